// The build puts a template into the bundle as text.
declare module '*.liquid' {
  const text: string;
  export default text;
}
