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

/** Runs a program in a node's network namespace, with no shell between, and returns what it printed. */
export function runIn(node: FabricNode, command: readonly string[], input?: string): Promise<string> {
  const [program = '', ...args] = [...node.enter, ...command];
  return new Promise((resolve, reject) => {
    const child = execFile(program, args, { maxBuffer: Infinity }, (error, stdout, stderr) => {
      if (!error) resolve(stdout);
      else
        reject(
          new CommandFailed(
            `\`${command.join(' ')}\` failed in ${node.name}: ${stderr.trim() || error.message}`,
            error.code,
          ),
        );
    });
    child.stdin?.on('error', () => undefined).end(input);
  });
}

/** Sends one ping, and waits that many seconds for its answer. */
export async function ping(
  node: FabricNode,
  source: string | undefined,
  target: string,
  seconds: number,
): Promise<boolean> {
  const from = source === undefined ? [] : ['-I', source];
  try {
    await runIn(node, ['ping', '-n', '-q', '-c', '1', '-W', seconds.toFixed(3), ...from, target]);
    return true;
  } catch (error) {
    // Status 1 is silence. Status 2 is an error, which counts as a verdict only if it is about the route.
    const isVerdict =
      error instanceof CommandFailed &&
      (error.status === 1 || /unreachable|No route|connect: Invalid argument/i.test(error.message));
    if (isVerdict) return false;
    throw error;
  }
}
