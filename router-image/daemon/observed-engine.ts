// Wraps the engine and reports its activity as plain JSON events, for logs, labs and run records.

import { formatAddress, formatPrefix } from '#ip/address.ts';
import type { InterfaceCounters, Neighbour } from '#rip/counters.ts';
import type { Engine } from '#rip/engine.ts';
import type { DropReason, Effect, Input, SendReason } from '#rip/events.ts';
import type { Interface } from '#rip/interface.ts';
import { hidePasswords, INFINITY } from '#rip/packet.ts';
import { isUsable, type NextHop, type Route, type RouteSource, sourceOf } from '#rip/route.ts';

export interface RouteReport {
  prefix: string;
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

export const isUsableReport = ({ usable, metric }: RouteReport): boolean => usable ?? (metric ?? 0) < INFINITY;

interface Message {
  interface: string;
  source: string;
  /** The UDP payload, in hex, with any password hidden. */
  payload: string;
}

export type RouterEvent = { time: number } & (
  | { type: 'route'; prefix: string; route: RouteReport | null }
  /** Only our own daemon gives a reason. */
  | ({ type: 'sent'; destination: string; port: number; reason?: SendReason } & Message)
  | ({ type: 'received'; port: number } & Message)
  | { type: 'dropped'; interface: string; source: string; reason: DropReason; entry?: number }
  | { type: 'interface'; interface: string; address: string; up: boolean }
);

export interface RouterStatus {
  routes: number;
  routeChanges: number;
  queries: number;
  /** It has an outdated update in its queue, an unacknowledged one, or an offer that it will consider later. */
  pending: boolean;
  drops: Partial<Record<DropReason, number>>;
  interfaces: ({ name: string; address: string } & InterfaceCounters)[];
  neighbours: ({ address: string } & Neighbour)[];
}

export interface Observer {
  /** Events of these two kinds are many, so they are made only while someone wants them. */
  wants(kind: 'routes' | 'messages'): boolean;
  onEvent(event: RouterEvent): void;
}

/** Any host on a link can cause a drop. Drops above this rate are still counted, but produce no event. */
const DROP_EVENTS_PER_SECOND = 100;

export class ObservedEngine {
  private labels: ReadonlyMap<string, string> = new Map();
  private hopReports = new WeakMap<readonly NextHop[], RouteReport['nextHops']>();
  private drops = { reported: 0, until: -Infinity };

  constructor(
    readonly engine: Engine,
    private readonly observer: Observer,
  ) {}

  /** Sets what reports call the interfaces, by the kernel's names. */
  setLabels(labels: ReadonlyMap<string, string>): void {
    this.labels = labels;
    this.hopReports = new WeakMap();
  }

  handle(input: Input, time: number): Effect[] {
    const before = this.engine.interfaces;
    const effects = this.engine.handle(input, time);
    if (input.type === 'interfaces') {
      this.observeInterfaces(before, this.engine.interfaces, false, time);
      this.observeInterfaces(this.engine.interfaces, before, true, time);
    } else if (input.type === 'datagram' && this.observer.wants('messages')) {
      const on = before.find(({ address }) => address === input.local);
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
    return this.engine.routes.all().map((route) => this.reportRoute(route, true));
  }

  status(): RouterStatus {
    const { counters, routes, interfaces } = this.engine;
    return {
      routes: routes.size,
      routeChanges: counters.routeChanges,
      queries: counters.queries,
      pending: this.engine.hasPendingChanges,
      drops: Object.fromEntries(counters.drops),
      interfaces: interfaces
        .filter(({ loopback }) => !loopback)
        .map((each) => ({ name: this.labelOf(each.name), address: formatAddress(each.address), ...counters.of(each) })),
      neighbours: [...counters.neighbours].map(([address, neighbour]) => ({
        address: formatAddress(address),
        ...neighbour,
        interface: this.labelOf(neighbour.interface),
      })),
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

  private observeEffect(effect: Effect, time: number): void {
    if (effect.type === 'changed' && this.observer.wants('routes')) {
      const route = effect.route ? this.reportRoute(effect.route, false) : null;
      this.observer.onEvent({ type: 'route', time, prefix: route?.prefix ?? formatPrefix(effect.prefix), route });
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

  /** Routes share their lists of paths, so their reports can share these. */
  private reportHops(hops: readonly NextHop[]): RouteReport['nextHops'] {
    let report = this.hopReports.get(hops);
    if (!report) {
      report = hops.map((hop) => ({
        address: formatAddress(hop.address),
        interface: this.labelOf(hop.interface.name),
      }));
      this.hopReports.set(hops, report);
    }
    return report;
  }

  private reportRoute(route: Readonly<Route>, withAges: boolean): RouteReport {
    const { tag, local } = route;
    const usable = isUsable(route);
    const gateways = usable ? local?.gateways : undefined;
    const nextHops =
      withAges && !gateways
        ? route.paths.map((path) => ({
            address: formatAddress(path.address),
            interface: this.labelOf(path.interface.name),
            heardAt: route.heardAt(path),
          }))
        : this.reportHops(gateways ?? route.paths);
    const metric = usable ? route.metric : this.engine.infinity;
    const report = { prefix: formatPrefix(route.prefix), metric, usable, source: sourceOf(route), tag, nextHops };
    if (withAges && !usable && route.holdDown)
      return { ...report, heldDownVia: route.holdDown.neighbours.map(formatAddress) };
    return usable && local?.interface ? { ...report, interface: this.labelOf(local.interface.name) } : report;
  }
}
