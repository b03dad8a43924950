import type { Program } from '#topology/program.ts';

/** The files in dist/ that run inside a lab. */
export const ASSETS = {
  agent: 'ripbed-agent.cjs',
  daemon: 'ripbed-ripd.cjs',
  node: 'ripbed-node.sh',
} as const;

/** Where ripbed-node.sh keeps its files, as the node sees it. */
export const NODE_DIRECTORY = '/run/ripbed';

/** Where a container has its copy of a daemon file's folder. */
export const PROGRAM_FOLDER = '/opt/daemon';

/**
 * PID 1 of a lab is this shell, and not the agent itself, because a shell reaps the orphans that it inherits.
 * The `exit` keeps it from replacing itself with the agent.
 */
export const asInit = (command: readonly string[]): string[] => ['sh', '-c', '"$@"; exit', 'ripbed-init', ...command];

/** Some daemons tell the format by the extension, so `ripd.yaml.liquid` gives `config.yaml`. */
export function configNameOf({ template }: Program): string {
  return `config${template ? (/\.\w+$/.exec(template.path.replace(/\.liquid$/, ''))?.[0] ?? '') : '.json'}`;
}
