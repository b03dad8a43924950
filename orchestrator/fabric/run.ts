import { execFile } from 'node:child_process';
import type { FabricNode } from './node.ts';

export class CommandFailed extends Error {
  constructor(
    message: string,
    readonly status: unknown,
  ) {
    super(message);
  }
}

/** Runs a program in a node's network namespace or in the fabric's, with no shell between, and returns what it printed. */
export function runIn(node: FabricNode | undefined, command: readonly string[]): Promise<string> {
  const [program = '', ...args] = [...(node?.enter ?? []), ...command];
  return new Promise((resolve, reject) => {
    execFile(program, args, { maxBuffer: Infinity }, (error, stdout, stderr) => {
      const what = `\`${command.join(' ')}\` failed in ${node?.name ?? 'the fabric'}`;
      if (error) reject(new CommandFailed(`${what}: ${stderr.trim() || error.message}`, error.code));
      else resolve(stdout);
    });
  });
}
