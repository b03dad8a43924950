import type { Readable } from 'node:stream';

/**
 * Calls back with each whole line. Far lighter than readline, and a lab has several of these for every router. A line
 * that grows past `limit` without an end is passed on as it is.
 */
export function onLines(stream: Readable, listener: (line: string) => void, limit = Infinity): void {
  let partial = '';
  stream.setEncoding('utf8');
  stream.on('data', (chunk: string) => {
    const lines = chunk.split('\n');
    lines[0] = partial + (lines[0] ?? '');
    partial = (lines.at(-1) ?? '').length > limit ? '' : (lines.pop() ?? '');
    for (const line of lines) listener(line);
  });
}
