export const LIMITS = {
  fileBytes: 16 * 2 ** 20,
  /** Values that YAML aliases may add to a file when they are expanded. */
  aliasedValues: 100_000,
  nesting: 32,
  /** Routers and hosts together. */
  nodes: 2000,
  /** Routers and hosts together, on docker and netns. */
  realNodes: 500,
  /** Links and stub networks together. */
  subnets: 200_000,
  nameLength: 63,
  coordinate: 1e9,
  durationHours: 720,
  /** In sim: how many of the shortest update period one wait may last. */
  periodsWaited: 10_000_000,
  problemsShown: 50,
  /** Of a daemon file's folder, where it is copied into containers. */
  daemonFolderBytes: 128 * 2 ** 20,
  daemonFolderFiles: 20_000,
} as const;
