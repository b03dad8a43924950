// Loops, black holes, counts to infinity and message totals, from one converged state to the next.
//
// Where packets go depends on the forwarding tables and on the state of links and routers. A change of either marks the
// routers and destinations that it can affect. They are checked when the clock moves on, because a state that lasts no
// time affects no packet.

import type { WatchedEvent } from '#lab/lab.ts';
import { hasRouteTo } from '#oracle/black-holes.ts';
import { Destinations, type KnownDestination } from '#oracle/destinations.ts';
import { nextExpiry, withoutExpired } from '#oracle/expiry.ts';
import { Forwarding } from '#oracle/forwarding.ts';
import type { Oracle, RightTables } from '#oracle/right-tables.ts';
import type { Network } from '#topology/model.ts';
import { type Attachment, attachments, canSend, hasCarrier, indexOf, largestInfinity } from '#topology/network.ts';
import type { TransientReport } from '../result.ts';
import type { Tables } from '../tables.ts';
import { BlackHoleTracker } from './black-holes.ts';
import { CountToInfinityTracker } from './counts-to-infinity.ts';
import { LoopTracker } from './loops.ts';

export class Transients {
  private readonly destinations: Destinations;
  private readonly loops = new LoopTracker();
  private readonly blackHoles: BlackHoleTracker;
  private readonly counts: CountToInfinityTracker;
  private forwarding: Forwarding;
  private right: RightTables | undefined;
  /** The routers that changed at `time`, each with whether it had a route to the destination before. */
  private changed = new Map<KnownDestination, Map<string, boolean>>();
  private totals = { changes: 0, messages: 0, bytes: 0 };

  constructor(
    network: Network,
    private readonly tables: Tables,
    oracle: Oracle,
    private time = 0,
  ) {
    this.forwarding = new Forwarding(network, tables.fibs);
    this.destinations = new Destinations(network, tables.fibs);
    this.counts = new CountToInfinityTracker(tables, (address) => indexOf(this.network).ownerOf(address));
    this.blackHoles = new BlackHoleTracker((router) => (this.right ??= oracle.solve(this.network).tables).get(router));
    const routers = [...indexOf(network).routers.keys()].filter((name) => tables.fibs.get(name)?.size);
    this.mark(this.destinations.all(), routers);
  }

  private get network(): Network {
    return this.forwarding.network;
  }

  /** Call it before the event is applied to the tables. `network` is as the event leaves it. */
  observe(event: WatchedEvent, network: Network): void {
    switch (event.type) {
      case 'route':
        if (event.route) this.counts.observe(event.router, event.prefix, event.route);
        break;
      case 'traffic':
      case 'packet':
        this.totals.messages++;
        this.totals.bytes += event.bytes;
        break;
      case 'forwarding':
        if (!indexOf(network).routers.has(event.node)) break;
        this.totals.changes++;
        this.advanceTo(event.time);
        this.mark(this.destinationFor(event.prefix).affected, this.dependingOn(event.node));
        break;
      case 'fault':
        this.advanceTo(event.time);
        if (event.fault.verb === 'add-network') this.destinationFor(event.fault.stub.subnet);
        if (event.fault.verb === 'add-static') for (const { to } of event.fault.statics) this.destinationFor(to);
        this.changeNetwork(network);
        break;
      default:
    }
  }

  /** Returns the transients since the last call, and resets the totals. */
  take(now: number): TransientReport {
    this.advanceTo(now);
    this.checkChanges();
    const inOrder = (routers: Iterable<string>): string[] => indexOf(this.network).inFileOrder(routers);
    const loops = this.loops.incidents.take(now, inOrder);
    const blackHoles = this.blackHoles.incidents.take(now, inOrder);
    const countsToInfinity = this.counts.take(
      new Set(loops.incidents.map(({ prefix }) => prefix)),
      largestInfinity(this.network),
      inOrder,
    );
    const { totals } = this;
    this.totals = { changes: 0, messages: 0, bytes: 0 };
    return {
      ...totals,
      loopMs: loops.time,
      blackHoleMs: blackHoles.time,
      loops: loops.incidents,
      blackHoles: blackHoles.incidents,
      countsToInfinity,
    };
  }

  /** The right tables also change when an injected route times out. */
  private advanceTo(time: number): void {
    while (this.time < time) {
      this.checkChanges();
      const expiry = nextExpiry(this.network);
      this.time = Math.max(this.time, Math.min(time, expiry));
      if (expiry <= time) this.changeNetwork(withoutExpired(this.network, expiry));
    }
  }

  private checkChanges(): void {
    if (this.changed.size === 0) return;
    for (const [destination, routers] of this.changed) {
      this.loops.check(this.forwarding, destination, [...routers.keys()], this.time);
      this.blackHoles.check(this.forwarding, destination, routers, this.time);
    }
    // `clear` would chain each of the map's old tables to the next, and so keep them all until a full collection.
    this.changed = new Map();
  }

  private changeNetwork(network: Network): void {
    this.mark(this.destinations.all(), routersAffected(this.network, network));
    for (const [destination, routers] of this.blackHoles.open()) this.mark([destination], routers);
    this.forwarding = new Forwarding(network, this.tables.fibs);
    this.right = undefined;
  }

  /** A new prefix takes its addresses, and any loop or black hole that they are in, from the prefix that covers it. */
  private destinationFor(prefix: string): KnownDestination {
    if (this.destinations.has(prefix)) return this.destinations.get(prefix);
    const added = this.destinations.get(prefix);
    const [, parent] = added.covering;
    if (parent !== undefined)
      this.mark([added, this.destinations.get(parent)], [...indexOf(this.network).routers.keys()]);
    return added;
  }

  /** The routers whose state depends on this router's table. Those that send to a stopped router do too. */
  private dependingOn(router: string): string[] {
    const index = indexOf(this.network);
    if (index.stateOf(router).halted !== 'stopped') return [router];
    return [router, ...routersOn(this.network, index.attachmentsOf(router))];
  }

  private mark(destinations: Iterable<KnownDestination>, routers: readonly string[]): void {
    if (routers.length === 0) return;
    for (const destination of destinations) {
      let marked = this.changed.get(destination);
      if (!marked) this.changed.set(destination, (marked = new Map<string, boolean>()));
      for (const router of routers)
        if (!marked.has(router)) marked.set(router, hasRouteTo(this.forwarding, router, destination));
    }
  }
}

/** The routers on the links that a fault has changed for packets. */
function routersAffected(before: Network, after: Network): string[] {
  const stateIn = (network: Network, { end }: Attachment): string => {
    const index = indexOf(network);
    const found = index.attachmentAt(end.addresses[0].address, end.node);
    return found ? [hasCarrier(found), canSend(found), index.stateOf(found.end.node).halted].join() : 'absent';
  };
  const hasChanged = (each: Attachment): boolean => stateIn(before, each) !== stateIn(after, each);
  return routersOn(after, [before, after].flatMap(attachments).filter(hasChanged));
}

function routersOn(network: Network, ends: readonly Attachment[]): string[] {
  const links = new Set(ends.map(({ link }) => link));
  const nodes = new Set([...links].flatMap((link) => link.ends.map(({ node }) => node)));
  return [...nodes].filter((node) => indexOf(network).routers.has(node));
}
