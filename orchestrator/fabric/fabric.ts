// A real lab from the inside: its nodes, its wires and its daemons.

import { availableParallelism } from 'node:os';
import pMap from 'p-map';
import { drawSeed, seededRandom } from '../../router-image/shared/random.ts';
import type { LabEvent, LabInfo, NodeReading } from '../runtime/lab.ts';
import type { Fault, Network } from '../topology/model.ts';
import { applyFault, indexOf } from '../topology/network.ts';
import { LabClock } from './clock.ts';
import { KernelWatcher, readForwarding } from './kernel-watcher.ts';
import { makeNodes } from './make-nodes.ts';
import { type FabricNode, Ip } from './node.ts';
import { FabricRouter } from './router.ts';
import { ping } from './run.ts';
import { configureNode, fixedRoutes, setLink, Wiring } from './wiring.ts';

const AT_ONCE = { concurrency: 4 * availableParallelism() };
/** The kernel forwards a ping and answers it in one go, so the wait need not allow for load. */
const PING_SECONDS = 0.2;

export class Fabric {
  readonly clock: LabClock;
  private nodes = new Map<string, FabricNode>();
  private readonly routers: Map<string, FabricRouter>;
  private readonly wiring = new Wiring((name) => this.node(name).pid);
  /** Faults from different commands take turns. */
  private lastFault: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly info: LabInfo,
    public network: Network,
    private readonly emit: (event: LabEvent) => void,
  ) {
    this.clock = new LabClock(info.speed);
    this.routers = new Map(network.routers.map(({ name }) => [name, new FabricRouter(name, this.clock, emit)]));
  }

  async build(onFailure: (reason: string) => void): Promise<void> {
    const { network, info } = this;
    const nodes = await makeNodes(info.runtime, network);
    this.nodes = new Map(nodes.map((node) => [node.name, node]));
    await new KernelWatcher(nodes, {
      subnetOf: (node, device) =>
        indexOf(this.network)
          .attachmentsOf(node)
          .find(({ end }) => end.interface === device)?.link.subnet,
      onChange: (node, prefix, nextHops, time) =>
        this.emit({ type: 'forwarding', time: this.clock.at(time), node, prefix, nextHops }),
      onFailure,
    }).start();

    await Ip.run(
      undefined,
      network.links.flatMap((link) => this.wiring.makeLink(link)),
    );
    await pMap(nodes, (node) => Ip.run(node, configureNode(network, node.name)), AT_ONCE);
    const random = seededRandom(info.seed);
    const launches = network.routers.map((router) => ({
      node: this.node(router.name),
      network,
      router,
      seed: drawSeed(random),
      speed: info.speed,
    }));
    await pMap(launches, (launch) => this.router(launch.router.name).launch(launch), AT_ONCE);
  }

  async start(): Promise<void> {
    this.clock.start();
    await Promise.all([...this.routers.values()].map((router) => router.start()));
  }

  apply(fault: Fault): Promise<void> {
    const applied = this.lastFault.then(() => this.inject(fault));
    this.lastFault = applied.catch(() => undefined);
    return applied;
  }

  read(): Promise<NodeReading[]> {
    return pMap(
      this.nodes.values(),
      async (node) => {
        const daemon = await this.routers.get(node.name)?.read();
        // A node that is gone has no table, and its daemon's silence says why.
        const forwarding = await readForwarding(node).catch((error: unknown) => {
          if (daemon?.silence === undefined) throw error;
          return [];
        });
        return { node: node.name, ...daemon, forwarding };
      },
      AT_ONCE,
    );
  }

  ping(from: string, address: string): Promise<boolean> {
    return ping(this.node(from), indexOf(this.network).routers.get(from)?.loopback?.address, address, PING_SECONDS);
  }

  node(name: string): FabricNode {
    return this.nodes.get(name) ?? missing(name);
  }

  router(name: string): FabricRouter {
    return this.routers.get(name) ?? missing(name);
  }

  private async inject(fault: Fault): Promise<void> {
    const after = applyFault(this.network, fault);
    const ends = fault.targets.flatMap((target) => indexOf(after).endsOf(target));
    const work = [...new Set(ends.map(({ node }) => node))].map((node) => ({
      ip: new Ip(this.node(node)),
      commands: [
        ...ends.filter((end) => end.node === node).map((end) => setLink(end, fault.verb)),
        ...fixedRoutes(after, node),
      ],
    }));
    try {
      // Each `ip` is running before the stopwatch starts.
      await Promise.all(work.map(({ ip }) => ip.run([])));
      this.network = after;
      this.emit({ type: 'fault', time: this.clock.now(), fault });
      await Promise.all(work.map(({ ip, commands }) => ip.run(commands)));
    } finally {
      for (const { ip } of work) ip.close();
    }
    await Promise.all([...this.routers.values()].map((router) => router.notice(after)));
  }
}

function missing(name: string): never {
  throw new Error(`the lab has no node ${name}`);
}
