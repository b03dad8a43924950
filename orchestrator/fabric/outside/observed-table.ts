// A router's RIB as it looks from outside: the next hops are its kernel's, and the metrics come from its packets.
//
// A daemon file's metrics are those that it advertises. A peer's follow from what its next hops offered, which is known
// sooner and for every route. That is an inference, so the peer is then asked to confirm it.

import type { RouteReport } from '#daemon/observed-engine.ts';
import { localTable } from '#daemons/local-routes.ts';
import type { LearnedRoute } from '#daemons/peer.ts';
import { monotonicNow } from '#linux/clock.ts';
import type { KernelRoute } from '#linux/kernel-table.ts';
import { isNeighbour, type Speaker } from '#oracle/neighbourhood.ts';
import { isSameData } from '#support/collections.ts';
import { hasCarrier, indexOf } from '#topology/network.ts';
import { infinityOf, timersOf } from '#topology/settings.ts';
import type { Launch } from '../adapters/adapter.ts';
import { staticRoutesIn } from '../wiring.ts';
import { AdvertisedRoutes, sendsUpdates, type Testimony } from './advertised-routes.ts';
import { HeardRoutes } from './heard-routes.ts';
import { speakersAt } from './wire.ts';

export type MetricSource = 'heard' | 'advertised' | 'none';

/** A daemon repeats what it knows within this many update periods, whatever its jitter. */
const REPEATS_WITHIN = 1.5;

/** What the topology says of the router, as far as its table depends on it. */
interface Surroundings {
  key: string;
  local: Map<string, RouteReport>;
  statics: Map<string, Omit<KernelRoute, 'exits'>>;
  infinity: number;
  /** In real milliseconds. */
  repeatTime: number;
  timeout: number;
}

export class ObservedTable {
  /** Since when it has had a route to take from a neighbour, and whether it ever put one into the kernel. */
  firstOfferAt: number | undefined;
  hasInstalled = false;
  private readonly heard = new HeardRoutes();
  private readonly advertised = new AdvertisedRoutes();
  private readonly inferred = new Map<string, RouteReport>();
  private readonly published = new Map<string, RouteReport>();
  /** The routes that are still listed as unusable: when the kernel lost each, and the next hops that it had. */
  private readonly lost = new Map<string, { time: number; via: string[] }>();
  private surroundings: Surroundings;
  private expiry: NodeJS.Timeout | undefined;

  constructor(
    private readonly launch: Launch,
    private readonly metrics: MetricSource,
    private readonly onChange: () => void,
  ) {
    this.surroundings = this.survey();
    launch.kernel.table.watcher = (prefix, time) => {
      this.advertised.reroute(prefix, this.speakers, launch.kernel.table.bestTo(prefix)?.nextHops);
      this.refresh(prefix, time);
    };
    this.refreshAll();
  }

  get speakers(): readonly Speaker[] {
    return speakersAt(this.launch.fabric.network, this.launch.router.name);
  }

  /** With the times at which each route was last heard and advertised. */
  routes(): RouteReport[] {
    this.refreshAll();
    return [...this.inferred.values()].map((route) => ({
      ...this.withHeardTimes(route),
      ...(route.usable && this.isTestified(route) && this.testimony(route)),
    }));
  }

  withHeardTimes(route: RouteReport): RouteReport {
    const nextHops = route.nextHops.map((hop) => ({ ...hop, heardAt: this.heard.heardAt(route.prefix, hop.address) }));
    return { ...route, nextHops };
  }

  hear(listener: Speaker, sender: string, payload: Buffer, time: number): void {
    const all = indexOf(this.launch.fabric.network).attachmentsOf(this.launch.router.name);
    for (const prefix of this.heard.observe(listener, all, sender, payload, time)) {
      if (this.metrics === 'heard') this.refresh(prefix, time);
      else if (!this.surroundings.local.has(prefix) && this.heard.best(prefix, this.speakers, time))
        this.firstOfferAt ??= time;
    }
  }

  say(speaker: Speaker, payload: Buffer, time: number): void {
    // What a peer says matters only for how long a lost route stays listed.
    if (this.metrics === 'heard' && this.lost.size === 0) return;
    for (const prefix of this.advertised.observe(speaker, payload, time))
      if (this.metrics === 'advertised' || this.inferred.get(prefix)?.usable !== true) this.refresh(prefix, time);
  }

  /** Call it after each fault. */
  follow(): void {
    const before = this.surroundings.key;
    this.surroundings = this.survey();
    if (this.surroundings.key !== before) this.refreshAll();
  }

  /** Puts a peer's own metrics and tags in place of inferred ones. Returns whether any differs. */
  correct(learned: readonly LearnedRoute[]): boolean {
    const time = monotonicNow();
    let differs = false;
    for (const { prefix, metric, tag, nextHops } of learned) {
      const route = this.inferred.get(prefix);
      if (route?.source !== 'rip' || !route.usable || nextHops.length === 0) continue;
      const isAsInferred = route.metric === metric && route.tag === tag;
      differs ||= !isAsInferred;
      this.publish(prefix, isAsInferred ? route : { ...route, metric, tag }, time);
    }
    return differs;
  }

  /** Ends all reports but those of `withdraw`. */
  close(): void {
    this.launch.kernel.table.watcher = undefined;
    clearTimeout(this.expiry);
  }

  withdraw(): void {
    for (const prefix of this.published.keys()) this.publish(prefix, undefined, monotonicNow());
  }

  private survey(): Surroundings {
    const { fabric, router, speed } = this.launch;
    const { network } = fabric;
    const own = indexOf(network).router(router.name);
    const ends = indexOf(network).attachmentsOf(router.name);
    const { update, timeout } = timersOf(own.rip);
    const statics = staticRoutesIn(network, router.name).map(({ prefix, priority, gateways }) => ({
      prefix,
      priority,
      nextHops: gateways.map(({ address }) => address).sort(),
    }));
    return {
      key: JSON.stringify([own, ends.map((each) => [each.end, hasCarrier(each)])]),
      local: new Map(localTable(network, router.name).map((route) => [route.prefix, route])),
      statics: new Map(statics.map((route) => [route.prefix, route])),
      infinity: infinityOf(own.rip),
      repeatTime: (REPEATS_WITHIN * update) / speed,
      timeout: timeout / speed,
    };
  }

  private refreshAll(): void {
    const time = monotonicNow();
    const { local } = this.surroundings;
    for (const prefix of new Set([...local.keys(), ...this.launch.kernel.table.prefixes, ...this.inferred.keys()]))
      this.refresh(prefix, time);
  }

  private refresh(prefix: string, time: number): void {
    const before = this.inferred.get(prefix);
    const usable = this.usableRoute(prefix, time);
    if (usable) this.lost.delete(prefix);
    else if (before?.usable && this.metrics !== 'none')
      this.lost.set(prefix, { time, via: before.nextHops.map(({ address }) => address) });
    const route = usable ?? this.lostRoute(prefix, time);
    if (route) this.inferred.set(prefix, route);
    else {
      this.inferred.delete(prefix);
      this.lost.delete(prefix);
      if (before) this.advertised.forget(prefix);
    }
    if (isSameData(before, route)) return;
    this.publish(prefix, route, time);
    this.onChange();
  }

  private usableRoute(prefix: string, time: number): RouteReport | undefined {
    const { local, statics, timeout } = this.surroundings;
    const [own, fixed, best] = [local.get(prefix), statics.get(prefix), this.launch.kernel.table.bestTo(prefix)];
    if (best && best.priority === fixed?.priority && isSameData(best.nextHops, fixed.nextHops))
      return own && this.metrics !== 'heard' ? { ...own, ...UNKNOWN } : own;
    const index = indexOf(this.launch.fabric.network);
    // Only a route of the kernel's metric 0 can displace a connected one. One through the router itself does the same job.
    const isConnected =
      own?.source === 'connected' &&
      (best?.priority !== 0 || best.nextHops.every((hop) => index.owns(this.launch.router.name, hop)));
    if (!best || isConnected || best.nextHops.length === 0) {
      if (!own || own.source === 'static') return undefined;
      if (this.metrics === 'heard') return own;
      const { metric, tag } = this.isTestified(own) ? this.testimony(own) : UNKNOWN;
      return { ...own, metric, tag };
    }

    this.hasInstalled = true;
    const nextHops = best.nextHops.map((address) => ({
      address,
      interface: index.attachmentTo(this.launch.router.name, address)?.end.interface ?? '',
    }));
    const route: RouteReport = { prefix, ...UNKNOWN, usable: true, source: 'rip', nextHops };
    if (this.metrics === 'none') return route;
    // A withdrawal is heard a moment before the route leaves the kernel.
    const last = this.inferred.get(prefix);
    const { metric, tag } =
      this.metrics === 'advertised'
        ? this.testimony(route)
        : (this.heard.best(prefix, this.speakers, time - timeout, best.nextHops) ??
          (last?.usable && isSameData(last.nextHops, nextHops) ? last : UNKNOWN));
    return { ...route, metric, tag };
  }

  /** It is listed while the router calls it unreachable, and until an update could have shown that. */
  private lostRoute(prefix: string, now: number): RouteReport | undefined {
    const lost = this.lost.get(prefix);
    if (!lost) return undefined;
    const { repeatTime, infinity } = this.surroundings;
    const poisonedAt = this.advertised.poisonedAt(prefix);
    const repeats = this.speakers.some((each) => sendsUpdates(each) && !each.settings['demand-circuit']);
    if (repeats && Math.max(lost.time, poisonedAt) + repeatTime < now) return undefined;
    if (repeats) this.expiry ??= setTimeout(() => this.expire(), repeatTime / 4);
    // On the route's own link, poisoned reverse says the same of a route that the daemon still believes in.
    const exits = this.speakers.filter((each) => lost.via.some((hop) => isNeighbour(each, hop)));
    const isPoisoned = this.metrics === 'heard' || this.advertised.poisonedAt(prefix, exits) > -Infinity;
    return { prefix, metric: isPoisoned ? infinity : null, usable: false, source: 'rip', tag: null, nextHops: [] };
  }

  private expire(): void {
    this.expiry = undefined;
    for (const prefix of this.lost.keys()) this.refresh(prefix, monotonicNow());
  }

  /** Whether the route is one that the router advertises, and whose metric is taken from that. */
  private isTestified({ source, prefix }: RouteReport): boolean {
    if (this.metrics !== 'advertised' || source === 'static') return false;
    const { loopbacks, rip } = indexOf(this.launch.fabric.network).router(this.launch.router.name);
    return (
      source !== 'connected' ||
      this.speakers.some(({ subnet }) => subnet === prefix) ||
      (!rip.network && loopbacks.some(({ subnet }) => subnet === prefix))
    );
  }

  private testimony({ prefix, nextHops }: RouteReport): Testimony {
    const hops = nextHops.map(({ address }) => address);
    const oldest = monotonicNow() - 2 * this.surroundings.repeatTime;
    const offeredOn = (speaker: Speaker): number => this.heard.best(prefix, [speaker], oldest)?.metric ?? Infinity;
    return this.advertised.testimony(prefix, this.speakers, hops, { oldest, offeredOn });
  }

  private publish(prefix: string, route: RouteReport | undefined, time: number): void {
    // A crash empties the table by itself, a moment before the process is gone.
    const hasCrashed = indexOf(this.launch.fabric.network).stateOf(this.launch.router.name).halted === 'crashed';
    if (hasCrashed || isSameData(this.published.get(prefix), route)) return;
    if (route) this.published.set(prefix, route);
    else this.published.delete(prefix);
    this.launch.emit({ type: 'route', time, prefix, route: route ?? null });
  }
}

const UNKNOWN = { metric: null, tag: null };
