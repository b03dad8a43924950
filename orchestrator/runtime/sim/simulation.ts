// A whole network in virtual time. Nothing here reads a real clock or an unseeded random source.

import type { RouterStatus } from '#daemon/observed-engine.ts';
import { randomSeed, seededRandom } from '#daemon/random.ts';
import { tableWithoutDaemon } from '#daemons/local-routes.ts';
import { type Address, address, formatAddress } from '#ip/address.ts';
import { Audience } from '#lab/audience.ts';
import type { NodeReading } from '#lab/lab.ts';
import { frameOf, pcapRecord } from '#lab/pcap.ts';
import { Forwarding } from '#oracle/forwarding.ts';
import { followFault } from '#oracle/injected-routes.ts';
import { reachability } from '#oracle/reachability.ts';
import type { Random } from '#rip/environment.ts';
import type { SavedState } from '#rip/fast/fast-profile.ts';
import { RIP_GROUP, RIP_PORT } from '#rip/packet.ts';
import { Numbering } from '#support/dense-map.ts';
import { deviceOf } from '#topology/addresses.ts';
import { fixedRoutesOf } from '#topology/fixed-routes.ts';
import type { Network } from '#topology/model.ts';
import { hasCarrier, indexOf, ripRouters } from '#topology/network.ts';
import type { Fault, RouterFault, Sender } from '#topology/steps.ts';
import { SimKernel } from './kernel.ts';
import { LinkModel } from './link-model.ts';
import { type Reach, Reaches } from './reach.ts';
import { DEVICE_INDEX, EPOCH, type SimNetwork, SimRouter } from './router.ts';
import { Scheduler } from './scheduler.ts';

export class Simulation implements SimNetwork {
  readonly scheduler = new Scheduler();
  readonly audience = new Audience();
  readonly saved = new Map<string, SavedState>();
  /** By a link's id. */
  readonly taps = new Map<string, (pcap: Buffer) => void>();
  private readonly routers = new Map<string, SimRouter>();
  private readonly kernels = new Map<string, SimKernel>();
  private readonly seeds: Random;
  private readonly linkModel: LinkModel;
  private reaches: Reaches;
  /** The node whose datagrams a step waits for, and when the last of them arrives. */
  private awaited: string | undefined;
  private lastArrival = 0;

  constructor(
    public network: Network,
    seed: number,
  ) {
    this.seeds = seededRandom(seed);
    this.linkModel = new LinkModel(seededRandom(randomSeed(this.seeds)));
    this.reaches = new Reaches(network);
    const prefixes = new Numbering();
    for (const node of indexOf(network).nodeNames) {
      const onChange = (prefix: string, nextHops: string[] | null): void =>
        this.audience.emit({ type: 'forwarding', time: this.scheduler.now, node, prefix, nextHops });
      this.kernels.set(node, new SimKernel(prefixes, onChange));
    }
  }

  start(): void {
    for (const node of this.kernels.keys()) this.syncFixedRoutes(node);
    for (const { name } of ripRouters(this.network)) this.launch(name);
  }

  apply(fault: Fault): void {
    this.network = followFault(this.network, fault, this.scheduler.now);
    this.reaches = new Reaches(this.network);
    this.audience.emit({ type: 'fault', time: this.scheduler.now, fault });
    const index = indexOf(this.network);
    if ('routers' in fault) {
      for (const name of fault.routers) this.applyToRouter(name, fault.verb);
    } else if (fault.verb === 'set') {
      for (const name of fault.names) this.routers.get(name)?.reconfigure();
    } else if ('statics' in fault) {
      this.syncFixedRoutes(fault.router);
      this.routers.get(fault.router)?.reconfigure();
    } else if (fault.verb === 'inject') {
      const source = index.attachmentOn(fault.link, fault.from)?.end.addresses[0].address;
      const payload = Buffer.from(fault.payload, 'hex');
      if (source !== undefined)
        this.untilDelivered(fault.from, () => this.transmit(fault.from, address(source), RIP_GROUP, RIP_PORT, payload));
    } else {
      const ends = 'stub' in fault ? fault.stub.ends : fault.targets.flatMap(({ link }) => index.endsOf({ link }));
      for (const node of new Set(ends.map((end) => end.node))) {
        const router = this.routers.get(node);
        this.syncFixedRoutes(node);
        // In the order that a real daemon sees these changes.
        if (fault.verb === 'add-network' || fault.verb === 'cost') router?.reconfigure();
        router?.syncInterfaces();
        if (fault.verb === 'remove-network') router?.reconfigure();
      }
    }
  }

  send({ router, link }: Sender): void {
    const end = link === undefined ? undefined : indexOf(this.network).attachmentOn(link, router)?.end;
    this.untilDelivered(router, () =>
      this.routers.get(router)?.handle({ type: 'send', interface: end && deviceOf(end) }),
    );
  }

  read(): NodeReading[] {
    return [...this.kernels].map(([node, { fib }]) => ({
      node,
      routes: this.routers.get(node)?.table() ?? tableWithoutDaemon(this.network, node),
      pending: this.routers.get(node)?.hasPendingChanges,
      forwarding: [...fib],
    }));
  }

  readStalest(): NodeReading[] {
    return [...this.routers].map(([node, router]) => ({
      node,
      routes: router.stalestRoutes(),
      pending: router.hasPendingChanges,
      forwarding: [],
    }));
  }

  status(router: string): RouterStatus | undefined {
    return this.routers.get(router)?.status();
  }

  /** A kernel would hash the ping onto one of its equal paths. Here it needs them all. */
  ping(from: string, target: string, source?: string): boolean {
    const fibs = new Map([...this.kernels].map(([node, { fib }]) => [node, fib]));
    return !reachability(new Forwarding(this.network, fibs), { from, source, target }).lost;
  }

  transmit(node: string, source: Address, destination: Address, port: number, payload: Buffer): void {
    const reach = this.reaches.of(node, source, destination);
    if (!reach) return;
    const { receivers, from } = reach;
    const arrival =
      receivers.length > 0 ? this.linkModel.arrival(reach, payload.length, this.scheduler.now) : undefined;
    if (this.taps.size > 0)
      this.capture(reach, port, payload, receivers.length > 0 ? arrival === undefined : from.state.cut);
    if (arrival === undefined) return;
    const type = port === RIP_PORT ? 'datagram' : 'bfd-datagram';
    if (this.awaited === node && port === RIP_PORT) this.lastArrival = Math.max(this.lastArrival, arrival);
    for (const { node: receiver, local } of receivers) {
      this.scheduler.schedule(arrival, () =>
        this.routers.get(receiver)?.handle({ type, index: DEVICE_INDEX, local, source, sourcePort: RIP_PORT, payload }),
      );
    }
  }

  isCongested(node: string, source: Address): boolean {
    const reach = this.reaches.of(node, source, RIP_GROUP);
    return reach !== undefined && this.linkModel.isCongested(reach, this.scheduler.now);
  }

  setRoute(node: string, prefix: string, nextHops: string[] | null): void {
    this.kernels.get(node)?.setDaemonRoute(prefix, nextHops);
  }

  private capture(
    { from, source, destination, isToAllEnds }: Reach,
    port: number,
    payload: Buffer,
    isLost = false,
  ): void {
    // A capture listens at a cable's first end, so it hears that end even if the other does not.
    const isAtTap = from.link.ends.length === 2 && from.link.ends[0] === from.end;
    const tap = hasCarrier(from) && (isAtTap || !isLost) ? this.taps.get(from.link.id) : undefined;
    if (!tap) return;
    const bytes = frameOf(formatAddress(source), formatAddress(destination), isToAllEnds, port, payload);
    tap(pcapRecord({ time: EPOCH * 1000 + this.scheduler.now, bytes }));
  }

  private applyToRouter(name: string, verb: RouterFault['verb']): void {
    const router = this.routers.get(name);
    if (verb === 'start') {
      if (!router && indexOf(this.network).runsRip(name)) this.launch(name);
      return;
    }
    this.routers.delete(name);
    if (router && verb === 'stop') {
      this.untilDelivered(name, () => {
        router.handle({ type: 'shutdown' });
        while (!router.hasStopped && this.scheduler.step());
      });
    }
    router?.kill();
    this.kernels.get(name)?.clearDaemonRoutes();
  }

  private launch(name: string): void {
    const router = new SimRouter(name, this, randomSeed(this.seeds));
    this.routers.set(name, router);
    router.syncInterfaces();
  }

  private syncFixedRoutes(node: string): void {
    this.kernels.get(node)?.setFixedRoutes(fixedRoutesOf(this.network, node));
  }

  private untilDelivered(node: string, send: () => void): void {
    this.lastArrival = -Infinity;
    this.awaited = node;
    send();
    this.awaited = undefined;
    const until = this.lastArrival;
    while (this.scheduler.step(until));
  }
}
