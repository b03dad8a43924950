// The rules that update the routing table: RFC 2453 §3.8 and §3.9.2, extended to equal-cost paths.

import type { Address, Prefix } from '#ip/address.ts';

import { NO_PATHS } from './columns.ts';
import type { Config, Timers } from './config.ts';
import { bestPathsUnder, metricUnder } from './costs.ts';
import type { Dual } from './fast/dual.ts';
import type { Selection } from './fast/selection.ts';
import { Rib } from './rib.ts';
import {
  isUsable,
  type LocalRoute,
  type Offer,
  type Path,
  pathFrom,
  type Route,
  sameLocal,
  sameNextHop,
  UNREACHABLE,
} from './route.ts';

const LARGE_TABLE = 1000;
const ROUTES_PER_MILLISECOND = 200;

export class RoutingTable implements Selection {
  readonly routes = new Rib();
  /** No route times out or is collected before this. */
  sweepAt = Infinity;
  /** Counts the offers that were refused, but that time alone can make acceptable. */
  deferrals = 0;
  private readonly holdDownEnded = new Set<Prefix>();
  /** The neighbours that have a path in use. Computed on demand, and cleared at any change. */
  private neighbours: Set<Address> | undefined;
  private locals: ReadonlyMap<Prefix, LocalRoute> = new Map();

  /** Only with `profile: fast`. */
  dual: Dual | undefined;

  constructor(private config: Config) {}

  get timers(): Timers {
    return this.config.timers;
  }

  /** It grows with each change to the routes or the kept offers, until the next `configure`. */
  get revision(): number {
    return this.routes.revision + (this.dual?.offers.revision ?? 0);
  }

  configure(config: Config, now: number): void {
    const before = this.config;
    this.config = config;
    for (const route of this.routes.all()) {
      if (before.updates === 'manual' || !this.timersRun) this.restartTimers(route, now);
      this.dual?.reprice(route, (offer) => metricUnder(config, offer));
      const { paths, metric } = bestPathsUnder(config, before, route);
      this.keepPaths(route, paths, now);
      if (paths.length === 0 || metric === route.metric) continue;
      route.metric = metric;
      this.markChanged(route);
    }
    this.sweep(now);
  }

  /** False if the table has no room for a new prefix. */
  consider(offer: Offer, now: number): boolean {
    let route = this.routes.get(offer.prefix);
    if (!route) {
      if (offer.metric === UNREACHABLE) return true;
      if (this.routes.size >= this.config.maxRoutes) return false;
      route = this.routes.create(offer.prefix);
      this.dual?.noteNewRoute(route);
      // DUAL may not take the offer yet, or ever.
      if (this.dual?.feasibility.allows(route, offer) === false)
        this.collectAt(route, now + this.config.timers.timeout);
    }
    this.considerOffer(route, offer, now);
    this.dual?.keep(route, offer);
    return true;
  }

  /** Whether this neighbour still advertises the route in version 2, as one that sends both versions does. */
  hasVersion2Path(prefix: Prefix, from: Path, now: number): boolean {
    const route = this.routes.get(prefix);
    const path = route && pathFrom(route.paths, from);
    return route !== undefined && path?.version === 2 && route.heardAt(path) > this.halfwayBefore(now);
  }

  /** Whether a kept offer is only waiting for a hold-down to end. */
  get hasHeldDownOffers(): boolean {
    const { dual } = this;
    return dual !== undefined && this.routes.all().some((route) => route.holdDown && dual.offers.hasAny(route));
  }

  hasRoutesFrom(neighbour: Address): boolean {
    this.neighbours ??= new Set(this.routes.all().flatMap(({ paths }) => paths.map((path) => path.neighbour)));
    return this.neighbours.has(neighbour);
  }

  /** Replaces the connected, static and summary routes. */
  originate(locals: ReadonlyMap<Prefix, LocalRoute>, now: number): void {
    const before = this.locals;
    this.locals = locals;
    for (const [prefix, old] of before) {
      const route = this.routes.get(prefix);
      if (!route?.local || locals.has(prefix)) continue;
      if (old.advertised) this.poison(route, now);
      else this.retire(route, now);
    }
    for (const [prefix, local] of locals) {
      const route = this.routes.get(prefix) ?? this.routes.create(prefix);
      if (route.metric === local.metric && route.local && sameLocal(route.local, local)) continue;
      if (local.floats && route.paths.length > 0) continue;
      this.useLocal(route, local);
      route.deleteAt = Infinity;
      route.holdDown = undefined;
    }
  }

  dropPaths(isLost: (path: Path) => boolean, now: number): void {
    this.routes.forEach((route) => {
      this.dual?.offers.forget(route, isLost);
      if (route.paths.some(isLost))
        this.keepPaths(
          route,
          route.paths.filter((path) => !isLost(path)),
          now,
        );
    });
  }

  sweep(now: number): void {
    this.sweepAt = Infinity;
    if (!this.timersRun) return;
    this.routes.forEach((route) => this.runTimers(route, now));
    // A large table is swept less often, so that sweeping never takes much of the time.
    if (this.routes.size > LARGE_TABLE)
      this.sweepAt = Math.max(this.sweepAt, now + this.routes.size / ROUTES_PER_MILLISECOND);
  }

  clear(): void {
    this.routes.forEach((route) => this.delete(route));
    this.locals = new Map();
    this.sweepAt = Infinity;
  }

  /** Calls back with each prefix for which a rejected offer might now be accepted. */
  takeRetries(offerAgain?: (prefix: Prefix) => void): void {
    if (offerAgain)
      for (const prefix of [...this.holdDownEnded, ...this.routes.changes.map((route) => route.prefix)])
        offerAgain(prefix);
    if (this.holdDownEnded.size > 0) this.holdDownEnded.clear();
  }

  private runTimers(route: Route, now: number): void {
    if (this.nextTimeout(route) <= now) {
      const alive = route.paths.filter((path) => this.expiryOf(path, route.heardAt(path)) > now);
      this.keepPaths(route, alive, now, 'timeout');
    }
    if (route.holdDown && Math.min(route.holdDown.until, route.deleteAt) <= now) {
      route.holdDown = undefined;
      this.holdDownEnded.add(route.prefix);
      this.dual?.markDue(route);
    }
    if (route.deleteAt <= now && route.local?.floats && isUsable(route)) route.deleteAt = Infinity;
    else if (route.deleteAt > now) this.sweepBy(Math.min(route.deleteAt, route.holdDown?.until ?? Infinity));
    else if (!this.dual?.isAtWorkOn(route)) this.delete(route);
    this.sweepBy(this.nextTimeout(route));
  }

  private nextTimeout(route: Route): number {
    let first = Infinity;
    for (const path of route.paths) first = Math.min(first, this.expiryOf(path, route.heardAt(path)));
    return first;
  }

  considerOffer(route: Route, offer: Offer, now: number): void {
    const { local, paths, metric } = route;
    if (local && isUsable(route) && !local.floats) return;
    const hasPaths = paths.length > 0;
    const known = pathFrom(paths, offer.path);
    // A repeated metric of 16 must not restart garbage collection.
    if (!known && offer.metric >= (hasPaths ? metric + 1 : UNREACHABLE)) return;

    if (!known && this.dual?.feasibility.allows(route, offer) === false) {
      this.dual.markDue(route);
      this.deferrals++;
    } else if (!known && !hasPaths && isHeldDown(route, offer)) this.deferrals++;
    else if (!hasPaths || offer.metric < metric) this.adopt(route, offer);
    else if (offer.metric === metric) this.considerEqual(route, offer, known);
    else if (known) this.considerWorse(route, offer, known, now);
  }

  private expiryOf({ permanent }: Path, heardAt: number): number {
    return permanent ? Infinity : heardAt + this.config.timers.timeout;
  }

  private get timersRun(): boolean {
    return this.config.updates !== 'manual';
  }

  private restartTimers(route: Route, now: number): void {
    for (const path of route.paths) route.refresh(path, now);
    route.holdDown = undefined;
    if (!isUsable(route)) route.deleteAt = now + this.config.timers.garbage;
  }

  /**
   * A worse metric is accepted only from a current next hop. It removes that path, or changes the route's metric if the
   * path is the only one.
   */
  private considerWorse(route: Route, offer: Offer, known: Path, now: number): void {
    if (route.paths.length > 1 || offer.metric === UNREACHABLE) {
      this.keepPaths(route, without(route.paths, known), now);
      return;
    }
    this.dual?.markDue(route);
    this.adopt(route, offer);
  }

  private considerEqual(route: Route, offer: Offer, known: Path | undefined): void {
    // Equal-cost paths may carry different tags. The first path's tag is used, or the tag would flap.
    const retagged = known === route.paths[0] && offer.tag !== route.tag;
    if (!known) this.addPath(route, offer);
    else if (known.address === offer.path.address && !retagged) route.refresh(known, offer.heardAt);
    else this.replacePath(route, offer, known, retagged);
  }

  private addPath(route: Route, offer: Offer): void {
    const halfway = this.halfwayBefore(offer.heardAt);
    // A second neighbour that names the same next hop adds nothing, unless the first is halfway to its timeout.
    const twin = route.paths.find((path) => sameNextHop(path, offer.path));
    const stale = (twin ? [twin] : route.paths).find(
      (path) => this.timersRun && !path.permanent && route.heardAt(path) <= halfway,
    );
    if (!twin && route.paths.length < this.config.maxPaths) this.adopt(route, offer, route.paths);
    else if (stale) this.adopt(route, offer, without(route.paths, stale));
    else this.deferrals++;
  }

  private replacePath(route: Route, { path, heardAt, tag }: Offer, known: Path, retagged: boolean): void {
    // A neighbour that sends both versions repeats each route in version 1, without its tag and next hop.
    if (path.version < known.version && route.heardAt(known) > this.halfwayBefore(heardAt) && this.timersRun) {
      this.deferrals++;
      return;
    }
    route.paths = route.paths.flatMap((each) => (each === known ? path : sameNextHop(each, path) ? [] : each));
    route.refresh(path, heardAt);
    if (retagged) route.tag = tag;
    this.markChanged(route);
  }

  /** With a short timeout, a path must also have missed an update, or equal paths would take turns for ever. */
  private halfwayBefore(now: number): number {
    const { timeout, update, jitter } = this.config.timers;
    return now - Math.max(timeout / 2, update + jitter);
  }

  private adopt(route: Route, offer: Offer, otherPaths = NO_PATHS): void {
    route.local = undefined;
    route.metric = offer.metric;
    if (otherPaths.length === 0) route.tag = offer.tag;
    route.paths = [...otherPaths, offer.path];
    route.refresh(offer.path, offer.heardAt);
    route.deleteAt = Infinity;
    route.holdDown = undefined;
    this.markChanged(route);
    this.sweepBy(offer.heardAt + this.config.timers.timeout);
  }

  keepPaths(route: Route, kept: readonly Path[], now: number, cause?: 'timeout'): void {
    if (kept.length === route.paths.length) return;
    if (kept.length === 0) this.poison(route, now, cause);
    this.dual?.markDue(route);
    route.paths = kept;
    this.markChanged(route);
  }

  /** IOS holds a route down only after a timeout, and its flush timer ends the hold-down. */
  private poison(route: Route, now: number, cause?: 'timeout'): void {
    const { profile, timers } = this.config;
    const holddown = profile === 'cisco' && cause !== 'timeout' ? 0 : timers.holddown;
    if (holddown > 0 && this.timersRun) {
      route.holdDown = {
        until: now + holddown,
        metric: route.metric,
        neighbours: route.paths.map((path) => path.neighbour),
      };
      this.sweepBy(route.holdDown.until);
    }
    route.metric = UNREACHABLE;
    this.dual?.markDue(route);
    this.collectAt(route, now + Math.max(timers.garbage, profile === 'cisco' ? 0 : holddown));
    const floating = this.locals.get(route.prefix);
    if (floating) this.useLocal(route, floating);
  }

  /** Ends a local route that was never advertised. With `fast`, a kept offer may take its place. */
  private retire(route: Route, now: number): void {
    if (!this.dual?.knowsOf(route)) {
      this.delete(route);
      return;
    }
    route.local = undefined;
    route.metric = UNREACHABLE;
    this.dual.markDue(route);
    this.collectAt(route, now);
  }

  private collectAt(route: Route, time: number): void {
    route.deleteAt = time;
    this.markChanged(route);
    this.sweepBy(time);
  }

  private useLocal(route: Route, local: LocalRoute): void {
    this.dual?.markDue(route);
    route.local = local;
    route.metric = local.metric;
    route.tag = local.tag;
    route.paths = NO_PATHS;
    this.markChanged(route);
  }

  private markChanged(route: Route): void {
    this.routes.markChanged(route);
    this.neighbours = undefined;
  }

  private delete(route: Route): void {
    this.routes.delete(route);
    this.dual?.forget(route);
    this.markChanged(route);
  }

  sweepBy(deadline: number): void {
    if (this.timersRun) this.sweepAt = Math.min(this.sweepAt, deadline);
  }
}

/** After a loss, only its old next hops or a better metric can bring a route back. */
const isHeldDown = ({ holdDown }: Route, { metric, path }: Offer): boolean =>
  holdDown !== undefined && metric >= holdDown.metric && !holdDown.neighbours.includes(path.neighbour);

const without = (paths: readonly Path[], unwanted: Path): Path[] => paths.filter((path) => path !== unwanted);
