// The one place where the real runtimes differ, inside a lab: Docker has made the nodes, and for netns we make them.

import { availableParallelism, constants, getPriority, setPriority } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import pMap from 'p-map';
import { onLines } from '#linux/lines.ts';
import { spawnNode } from '#linux/new-node.ts';
import { commandLineOf, processIds, scheduleInBatches } from '#linux/processes.ts';
import { setOptionalSysctls } from '#linux/sysctls.ts';
import type { Network } from '#topology/model.ts';
import { indexOf, runsOtherProtocol } from '#topology/network.ts';
import type { RuntimeName } from '#topology/run-options.ts';
import { ASSETS } from './assets.ts';
import { FabricNode } from './node.ts';

const CONTAINER_TIMEOUT = 30_000;

/** All bundles are in one folder, in the image and in the package. */
export const bundlePath = (file: string): string => join(dirname(process.argv[1] ?? ''), file);

export async function makeNodes(runtime: RuntimeName, network: Network): Promise<FabricNode[]> {
  const { nodeNames, routers } = indexOf(network);
  await setOptionalSysctls();
  if (runtime === 'docker') return findContainers(nodeNames);
  const nodes = await pMap(nodeNames, (name) => unshareNode(network, name), { concurrency: 16 });
  const niceness = Math.min(getPriority() + nicenessFor(routers.size), constants.priority.PRIORITY_LOW);
  for (const { pid } of nodes) setPriority(pid, niceness);
  if (nicenessFor(routers.size) > 0) await scheduleInBatches(nodes.map(({ pid }) => pid));
  return nodes;
}

/**
 * Hundreds of busy daemons would starve the agent and its `ip monitor`, which would then stamp events late or lose
 * them. So the routers together get the scheduler weight of at most a few processes per core. Each step of niceness
 * lowers the weight by a fifth.
 */
const nicenessFor = (routers: number): number =>
  Math.max(0, Math.ceil(Math.log(routers / (4 * availableParallelism())) / Math.log(1.25)));

async function unshareNode(network: Network, name: string): Promise<FabricNode> {
  const kind = { forwards: indexOf(network).routers.has(name), hasIpv6: runsOtherProtocol(network, name) };
  const child = spawnNode(name, kind, ['sh', bundlePath(ASSETS.node), name]);
  const stderrLines: string[] = [];
  onLines(child.stderr, (line) => stderrLines.push(line));
  const failed = new Promise<never>((_resolve, reject) => {
    child
      .on('error', reject)
      .on('close', () => reject(new Error(`cannot make node ${name}: ${stderrLines.join(' ')}`)));
  });
  return Promise.race([failed, FabricNode.attach(name, child.pid ?? -1).catch(() => failed)]);
}

/** The containers share the fabric's PID namespace, so each shows as a process with its name on the command line. */
async function findContainers(names: readonly string[]): Promise<FabricNode[]> {
  for (let waited = 0; ; waited += 10) {
    const pids = new Map<string | undefined, number>();
    // Highest PID first, so that the shell's entry overwrites that of a short-lived fork of it.
    for (const pid of processIds().sort((a, b) => b - a)) {
      const [script = '', name] = commandLineOf(pid).slice(-3);
      if (basename(script) === ASSETS.node) pids.set(name, pid);
    }
    const missing = names.find((name) => !pids.has(name));
    if (missing === undefined) return Promise.all(names.map((name) => FabricNode.attach(name, pids.get(name) ?? -1)));
    if (waited > CONTAINER_TIMEOUT) throw new Error(`the container of ${missing} is not running`);
    await sleep(10);
  }
}
