// A real lab from the inside: its nodes, its links and its daemons.

import { availableParallelism } from 'node:os';
import pLimit from 'p-limit';
import pMap from 'p-map';
import { randomSeed, seededRandom } from '#daemon/random.ts';
import { tableWithoutDaemon } from '#daemons/local-routes.ts';
import { LabClock } from '#lab/clock.ts';
import type { LabEvent, LabInfo, NodeReading } from '#lab/lab.ts';
import { pcapHeader, pcapRecord } from '#lab/pcap.ts';
import { ipInEach } from '#linux/netns.ts';
import { startTap } from '#linux/packet-tap.ts';
import { RouteMonitor } from '#linux/route-monitor.ts';
import { shape } from '#linux/shaper.ts';
import { followFault } from '#oracle/injected-routes.ts';
import type { Probe } from '#oracle/reachability.ts';
import type { Random } from '#rip/environment.ts';
import { deviceOf, subnetsOf } from '#topology/addresses.ts';
import { applyFault } from '#topology/faults.ts';
import type { Network } from '#topology/model.ts';
import { type Attachment, attachments, indexOf, qualityOf, ripRouters } from '#topology/network.ts';
import type { Fault, Sender } from '#topology/steps.ts';
import type { Unusable } from './api.ts';
import { Deliveries } from './deliveries.ts';
import { type FaultTarget, prepareFault } from './faults.ts';
import { makeNodes } from './make-nodes.ts';
import type { FabricNode } from './node.ts';
import { ping } from './ping.ts';
import { FabricRouter } from './router.ts';
import { configureNode, Wiring } from './wiring.ts';

const CONCURRENCY = { concurrency: 4 * availableParallelism() };
/** Small enough that a node's FIB is read soon after its RIB. */
const LARGEST_BATCH = 10;

export class Fabric implements FaultTarget {
  readonly clock: LabClock;
  readonly wiring = new Wiring((name) => this.node(name));
  private nodes = new Map<string, FabricNode>();
  private readonly routers: Map<string, FabricRouter>;
  private readonly random: Random;
  private monitor: RouteMonitor | undefined;
  private deliveries: Deliveries | undefined;
  private readonly queue = pLimit(1);

  constructor(
    private readonly info: LabInfo,
    public network: Network,
    private readonly publish: (event: LabEvent | Unusable) => void,
  ) {
    this.clock = new LabClock(info.speed);
    this.random = seededRandom(info.seed);
    this.routers = new Map(network.routers.map(({ name }) => [name, new FabricRouter(name, this.clock, this.emit)]));
  }

  async build(onFailure: (reason: string) => void): Promise<void> {
    const { network } = this;
    const nodes = await makeNodes(this.info.runtime, network);
    this.nodes = new Map(nodes.map((node) => [node.name, node]));
    this.monitor = new RouteMonitor(nodes, {
      subnetsOf: (node, device) =>
        indexOf(this.network)
          .attachmentsOf(node)
          .flatMap(({ end }) => (deviceOf(end) === device ? subnetsOf(end) : [])),
      deviceAt: (node, ifindex) =>
        indexOf(this.network)
          .attachmentsOf(node)
          .flatMap(({ end }) => (this.wiring.ifindexOf(end) === ifindex ? deviceOf(end) : []))[0],
      onChange: (node, prefix, nextHops, time) =>
        this.emit({ type: 'forwarding', time: this.clock.at(time), node, prefix, nextHops }),
      onFailure,
    });
    await this.monitor.start();

    await this.wiring.makeLinks(network.links);
    const outcomes = await inBatches(nodes, (some) => ipInEach(some, ({ name }) => configureNode(network, name)));
    for (const outcome of outcomes) if (outcome instanceof Error) throw outcome;
    await pMap(attachments(network), (attachment) => this.reshape(attachment), CONCURRENCY);
    await pMap(ripRouters(network), ({ name }) => this.launch(name, network), CONCURRENCY);
  }

  async start(): Promise<void> {
    this.clock.start();
    await Promise.all([...this.routers.values()].map((router) => router.start()));
  }

  apply(fault: Fault): Promise<void> {
    return this.enqueue('routers' in fault && fault.verb === 'stop' ? fault.routers : [], async (deliveries) => {
      const trigger = await prepareFault(this, fault, applyFault(this.network, fault), deliveries);
      const time = this.clock.now();
      this.network = followFault(this.network, fault, time);
      this.emit({ type: 'fault', time, fault });
      await trigger();
      await Promise.all([...this.routers.values()].map((router) => router.follow(this.network)));
    });
  }

  send({ router, link }: Sender): Promise<void> {
    const end = link === undefined ? undefined : indexOf(this.network).attachmentOn(link, router)?.end;
    return this.enqueue([router], () => this.router(router).send(end && deviceOf(end)));
  }

  read(): Promise<NodeReading[]> {
    return inBatches([...this.nodes.values()], async (nodes) => {
      const daemons = await pMap(nodes, async ({ name }) =>
        indexOf(this.network).runsRip(name) ? this.router(name).read() : undefined,
      );
      const kernels = (await this.monitor?.readForwarding(nodes)) ?? [];
      return nodes.map(({ name }, at) => {
        const [daemon, kernel = []] = [daemons[at], kernels[at]];
        // A node that is gone has no FIB. That is no error here, because `silence` already gives the reason.
        if (kernel instanceof Error && daemon?.silence === undefined) throw kernel;
        const forwarding = kernel instanceof Error ? [] : kernel;
        return { node: name, routes: tableWithoutDaemon(this.network, name), ...daemon, forwarding };
      });
    });
  }

  ping(probe: Probe): Promise<boolean> {
    return ping(this.network, this.node(probe.from), probe, this.info.speed);
  }

  /** Returns a function that stops the capture. */
  capture(link: string, onData: (bytes: Buffer) => void): Promise<() => Promise<void>> {
    const { netns, index } = this.wiring.tapOf(link);
    onData(pcapHeader());
    return startTap(netns, index, (frame) => onData(pcapRecord(frame)));
  }

  node(name: string): FabricNode {
    return this.nodes.get(name) ?? missing(name);
  }

  router(name: string): FabricRouter {
    return this.routers.get(name) ?? missing(name);
  }

  launch(name: string, network: Network): Promise<void> {
    const router = indexOf(network).router(name);
    return this.router(name).launch({
      node: this.node(name),
      kernel: this.monitor?.viewOf(this.node(name)) ?? missing(name),
      network,
      fabric: this,
      router,
      seed: randomSeed(this.random),
      speed: this.info.speed,
      runtime: this.info.runtime,
      onUnusable: (problem) => this.publish({ type: 'unusable', ...problem }),
    });
  }

  /** Does nothing for a host. */
  async reconfigure(name: string, network = this.network): Promise<void> {
    await this.routers.get(name)?.reconfigure(network);
  }

  /** Applies an end's loss, delay and rate, replacing those that it had in `before`. */
  reshape(attachment: Attachment, before?: Network): Promise<void> {
    const { link, end } = attachment;
    const old = before && indexOf(before).attachmentOn(link.id, end.node);
    const near = { netns: this.node(end.node), name: deviceOf(end) };
    return shape(near, this.wiring.farEndOf(end), old ? qualityOf(old) : {}, qualityOf(attachment), this.info.speed);
  }

  /** Queues work from different commands. Each item ends when the datagrams from `senders` have been processed. */
  private enqueue(senders: readonly string[], work: (deliveries: Deliveries) => Promise<void>): Promise<void> {
    return this.queue(async () => {
      const deliveries = (this.deliveries = new Deliveries(this.network, senders, this.info.speed));
      try {
        await work(deliveries);
        await deliveries.done();
      } finally {
        this.deliveries = undefined;
      }
    });
  }

  private readonly emit = (event: LabEvent): void => {
    this.deliveries?.observe(event);
    this.publish(event);
  };
}

async function inBatches<T>(nodes: readonly FabricNode[], work: (some: FabricNode[]) => Promise<T[]>): Promise<T[]> {
  const size = Math.min(LARGEST_BATCH, Math.ceil(nodes.length / availableParallelism()));
  const batches = nodes.flatMap((_, at) => (at % size === 0 ? [nodes.slice(at, at + size)] : []));
  return (await pMap(batches, work, CONCURRENCY)).flat();
}

function missing(name: string): never {
  throw new Error(`the lab has no node ${name}`);
}
