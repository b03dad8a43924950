// Wraps the engine and reports its activity as plain JSON events, for logs, labs and run records.

import type { DownReason, Phase } from '#bfd/engine.ts';
import type { State } from '#bfd/packet.ts';
import { type Address, formatAddress, formatPrefix } from '#ip/address.ts';
import type { InterfaceCounters, Neighbour } from '#rip/counters.ts';
import type { Engine } from '#rip/engine.ts';
import { arrivedOn, type DropReason, type SendReason } from '#rip/events.ts';
import type { Interface } from '#rip/interface.ts';
import { hidePasswords, INFINITY } from '#rip/packet.ts';
import { isUsable, type NextHop, type Route, type RouteSource, sourceOf } from '#rip/route.ts';
import type { Protocols, RouterEffect, RouterInput } from './protocols.ts';

export interface RouteReport extends RouteState {
  prefix: string;
}

/** A route without its prefix. A router has few distinct ones, so its events share them. Never change one. */
export interface RouteState {
  /** Null where it cannot be seen from outside, as is `tag`. */
  metric: number | null;
  /** False for a poisoned route. Use `isUsableReport`, because older records and labs leave it out. */
  usable?: boolean;
  source: RouteSource;
  tag: number | null;
  /** `heardAt` is when the neighbour last advertised the path. It is set only when the whole table is read. */
  nextHops: { address: string; interface: string; heardAt?: number }[];
  /** Set only for a connected route. */
  interface?: string;
  /** The neighbours of a route that is held down. Set only when the whole table is read. */
  heldDownVia?: string[];
  /**
   * For a daemon that is judged from outside: when it last advertised this metric, or null if it has yet to. Set only
   * when the whole table is read, and only if it must advertise the route.
   */
  advertisedAt?: number | null;
}

export const isUsableReport = ({ usable, metric }: RouteState): boolean => usable ?? (metric ?? 0) < INFINITY;

interface Message {
  interface: string;
  source: string;
  /** The UDP payload, in hex, with any password hidden. */
  payload: string;
}

export type RouterEvent<Route = RouteReport> = { time: number } & (
  | { type: 'route'; prefix: string; route: Route | null }
  /** Only our own daemon gives a reason. */
  | ({ type: 'sent'; destination: string; port: number; reason?: SendReason } & Message)
  | ({ type: 'received'; port: number } & Message)
  | { type: 'dropped'; interface: string; source: string; reason: DropReason; entry?: number }
  | { type: 'interface'; interface: string; address: string; up: boolean }
  | { type: 'bfd'; interface: string; neighbour: string; state: Phase; reason?: DownReason }
);

/** The event as logs, records and the control socket have it. */
export const inFull = <Event extends RouterEvent<RouteState>>(event: Event): Event & RouterEvent =>
  (event.type === 'route' && event.route
    ? { ...event, route: { prefix: event.prefix, ...event.route } }
    : event) as Event & RouterEvent;

export interface RouterStatus {
  routes: number;
  routeChanges: number;
  queries: number;
  /** It has an outdated update in its queue, an unacknowledged one, or an offer that it will consider later. */
  pending: boolean;
  drops: Partial<Record<DropReason, number>>;
  interfaces: ({ name: string; address: string } & InterfaceCounters)[];
  neighbours: ({ address: string } & Neighbour)[];
  /** Left out where there is none. `detectionMs` is 0 while the neighbour is not heard. */
  bfd?: { address: string; interface: string; state: State; intervalMs: number; detectionMs: number }[];
}

export interface Observer {
  /** Events of these two kinds are many, so they are made only while someone wants them. */
  wants(kind: 'routes' | 'messages'): boolean;
  onEvent(event: RouterEvent<RouteState>): void;
}

/** Any host on a link can cause a drop. Drops above this rate are still counted, but produce no event. */
const DROP_EVENTS_PER_SECOND = 100;

export class ObservedEngine {
  readonly engine: Engine;
  private labels: ReadonlyMap<string, string> = new Map();
  /** Those of learned routes, by their paths and then by their metric. */
  private states = new WeakMap<readonly NextHop[], (RouteState | undefined)[]>();
  private drops = { reported: 0, until: -Infinity };

  constructor(
    readonly protocols: Protocols,
    private readonly observer: Observer,
  ) {
    this.engine = protocols.rip;
  }

  /** Sets what reports call the interfaces, by the kernel's names. */
  setLabels(labels: ReadonlyMap<string, string>): void {
    this.labels = labels;
    this.states = new WeakMap();
  }

  handle(input: RouterInput, time: number): RouterEffect[] {
    const before = this.engine.interfaces;
    const effects = this.protocols.handle(input, time);
    if (input.type === 'interfaces') {
      this.observeInterfaces(before, this.engine.interfaces, false, time);
      this.observeInterfaces(this.engine.interfaces, before, true, time);
    } else if (input.type === 'datagram' && this.observer.wants('messages')) {
      const on = before.find((link) => arrivedOn(input, link));
      const { source, sourcePort: port, payload } = input;
      const isSuppressed =
        !this.mayReportDrop(time) &&
        effects.some(({ type }) => type === 'dropped') &&
        !effects.some(({ type }) => type === 'changed');
      if (on && !isSuppressed)
        this.observer.onEvent({ type: 'received', time, ...this.message(on, source, payload), port });
    }
    for (const effect of effects) this.observeEffect(effect, time);
    return effects;
  }

  table(): RouteReport[] {
    return this.engine.routes.all().map((route) => this.report(route));
  }

  /** For each next hop, the route through it that was heard longest ago. */
  stalestRoutes(): RouteReport[] {
    const stalest = new Map<Address, { route: Route; heardAt: number }>();
    this.engine.routes.forEach((route) => {
      for (const path of route.paths) {
        const heardAt = route.heardAt(path);
        if (heardAt < (stalest.get(path.address)?.heardAt ?? Infinity)) stalest.set(path.address, { route, heardAt });
      }
    });
    return [...stalest.values()].map(({ route }) => this.report(route));
  }

  status(now: number): RouterStatus {
    const { watches } = this.protocols.bfd;
    const { counters, routes, interfaces } = this.engine;
    return {
      routes: routes.size,
      routeChanges: counters.routeChanges,
      queries: counters.queries,
      pending: this.protocols.hasPendingChanges(now),
      drops: Object.fromEntries(counters.drops),
      interfaces: interfaces
        .filter(({ loopback }) => !loopback)
        .map((each) => ({ name: this.labelOf(each.name), address: formatAddress(each.address), ...counters.of(each) })),
      neighbours: [...counters.neighbours.values()]
        .flatMap((each) => [...each])
        .map(([address, neighbour]) => ({
          address: formatAddress(address),
          ...neighbour,
          interface: this.labelOf(neighbour.interface),
        })),
      ...(watches.length > 0 && {
        bfd: watches.map(({ on, neighbour, session }) => ({
          address: formatAddress(neighbour),
          interface: this.labelOf(on.name),
          state: session.state,
          intervalMs: session.transmitInterval,
          detectionMs: session.detectionTime,
        })),
      }),
    };
  }

  private mayReportDrop(time: number): boolean {
    if (time >= this.drops.until) this.drops = { reported: 0, until: time + 1000 };
    return this.drops.reported < DROP_EVENTS_PER_SECOND;
  }

  private observeInterfaces(these: readonly Interface[], notIn: readonly Interface[], up: boolean, time: number): void {
    for (const each of these) {
      if (notIn.includes(each)) continue;
      this.observer.onEvent({
        type: 'interface',
        time,
        interface: this.labelOf(each.name),
        address: formatAddress(each.address),
        up,
      });
    }
  }

  private observeEffect(effect: RouterEffect, time: number): void {
    if (effect.type === 'changed' && this.observer.wants('routes')) {
      const route = effect.route ? this.sharedState(effect.route) : null;
      this.observer.onEvent({ type: 'route', time, prefix: formatPrefix(effect.prefix), route });
    } else if (effect.type === 'send' && this.observer.wants('messages')) {
      const { from, to, port, payload, reason } = effect;
      const destination = formatAddress(to);
      this.observer.onEvent({
        type: 'sent',
        time,
        ...this.message(from, from.address, payload),
        destination,
        port,
        reason,
      });
    } else if (effect.type === 'bfd-changed') {
      const { on, neighbour, state, reason } = effect;
      this.observer.onEvent({
        type: 'bfd',
        time,
        interface: this.labelOf(on.name),
        neighbour: formatAddress(neighbour),
        state,
        ...(reason && { reason }),
      });
    } else if (effect.type === 'dropped' && this.mayReportDrop(time)) {
      this.drops.reported++;
      const { on, source, reason, entry } = effect;
      this.observer.onEvent({
        type: 'dropped',
        time,
        interface: this.labelOf(on.name),
        source: formatAddress(source),
        reason,
        entry,
      });
    }
  }

  private labelOf(name: string): string {
    return this.labels.get(name) ?? name;
  }

  private message(on: Interface, source: Interface['address'], payload: Buffer): Message {
    return {
      interface: this.labelOf(on.name),
      source: formatAddress(source),
      payload: hidePasswords(payload).toString('hex'),
    };
  }

  private sharedState(route: Readonly<Route>): RouteState {
    const { paths, metric } = route;
    if (paths.length === 0) return this.stateOf(route);
    let states = this.states.get(paths);
    if (!states) this.states.set(paths, (states = []));
    const known = states[metric];
    return known?.tag === route.tag ? known : (states[metric] = this.stateOf(route));
  }

  private stateOf(route: Readonly<Route>): RouteState {
    const { tag, local } = route;
    const usable = isUsable(route);
    const nextHops = ((usable && local?.gateways) || route.paths).map((hop) => this.reportHop(hop));
    const metric = usable ? route.metric : this.engine.infinity;
    const state = { metric, usable, source: sourceOf(route), tag, nextHops };
    return usable && local?.interface ? { ...state, interface: this.labelOf(local.interface.name) } : state;
  }

  /** With all that only a whole table has. */
  private report(route: Readonly<Route>): RouteReport {
    const { paths, holdDown } = route;
    const report = { prefix: formatPrefix(route.prefix), ...this.stateOf(route) };
    report.nextHops.forEach((hop, at) => {
      const path = paths[at];
      if (path) hop.heardAt = route.heardAt(path);
    });
    if (!report.usable && holdDown) report.heldDownVia = holdDown.neighbours.map(formatAddress);
    return report;
  }

  private reportHop({ address, interface: { name } }: NextHop): RouteState['nextHops'][number] {
    return { address: formatAddress(address), interface: this.labelOf(name) };
  }
}
