// The routing table and the rules by which it changes: RFC 2453 §3.8 and §3.9.2, widened to equal-cost paths.

import type { Prefix } from './address.ts';
import type { Config } from './config.ts';
import type { Interface } from './events.ts';
import { INFINITY } from './packet.ts';
import { isUsable, type LocalRoute, type Path, type Route } from './route.ts';

/** A neighbour's advertisement, with the cost of the link added. */
export interface Offer {
  prefix: Prefix;
  metric: number;
  tag: number;
  path: Path;
}

export class RoutingTable {
  readonly routes = new Map<Prefix, Route>();
  /** No route times out or is collected before this. */
  sweepAt = Infinity;
  private changed = new Set<Route>();
  private locals: ReadonlyMap<Prefix, LocalRoute> = new Map();

  constructor(private config: Config) {}

  configure(config: Config, now: number): void {
    const before = this.config;
    this.config = config;
    const costOf = ({ interfaces }: Config, path: Path): number =>
      interfaces.get(path.interface.name)?.cost ?? INFINITY;
    for (const route of this.routes.values()) {
      if (before.updates === 'manual') this.restartTimers(route, now);
      this.reprice(route, (path) => costOf(config, path) - costOf(before, path), now);
    }
    this.sweep(now);
  }

  consider(offer: Offer): void {
    const route = this.routes.get(offer.prefix);
    if (!route || !isUsable(route)) {
      // More poison must not restart garbage collection.
      if (offer.metric < INFINITY) this.adopt(route ?? this.create(offer.prefix), offer, []);
      return;
    }
    if (route.local) return;

    const known = route.paths.find((path) => path.neighbour === offer.path.neighbour);
    if (offer.metric < route.metric) this.adopt(route, offer, []);
    else if (offer.metric > route.metric) this.considerWorse(route, offer, known);
    else this.considerEqual(route, offer, known);
  }

  /** Replaces the connected, static and summary routes. */
  originate(locals: ReadonlyMap<Prefix, LocalRoute>, now: number): void {
    for (const [prefix, old] of this.locals) {
      const route = this.routes.get(prefix);
      if (!route || locals.has(prefix)) continue;
      if (old.advertised) this.poison(route, now);
      else this.delete(route);
    }
    for (const [prefix, local] of locals) {
      const route = this.routes.get(prefix) ?? this.create(prefix);
      if (route.metric === local.metric && route.local && sameLocal(route.local, local)) continue;
      Object.assign(route, { local, metric: local.metric, tag: local.tag, paths: [], deleteAt: Infinity });
      this.changed.add(route);
    }
    this.locals = locals;
  }

  dropPathsThrough(lost: Interface, now: number): void {
    for (const route of this.routes.values()) {
      const others = route.paths.filter((path) => path.interface !== lost);
      this.keepPaths(route, others, now);
    }
  }

  sweep(now: number): void {
    const { timeout } = this.config.timers;
    this.sweepAt = Infinity;
    if (!this.ages) return;
    for (const route of this.routes.values()) {
      const alive = route.paths.filter((path) => path.heardAt + timeout > now);
      this.keepPaths(route, alive, now);
      if (route.deleteAt <= now) this.delete(route);
      else this.sweepBy(route.deleteAt);
      for (const path of alive) this.sweepBy(path.heardAt + timeout);
    }
  }

  clear(): void {
    for (const route of this.routes.values()) this.delete(route);
    this.locals = new Map();
    this.sweepAt = Infinity;
  }

  /** The routes that changed since the last call, deleted ones included. */
  takeChanges(): Set<Route> {
    const { changed } = this;
    this.changed = new Set();
    return changed;
  }

  private get ages(): boolean {
    return this.config.updates !== 'manual';
  }

  private restartTimers(route: Route, now: number): void {
    for (const path of route.paths) path.heardAt = now;
    if (!isUsable(route)) route.deleteAt = now + this.config.timers.garbage;
  }

  /** Keeps the paths that are best once their costs have changed. */
  private reprice(route: Route, change: (path: Path) => number, now: number): void {
    if (route.paths.length === 0) return;
    const least = Math.min(...route.paths.map(change));
    const best = route.metric + least < INFINITY ? route.paths.filter((path) => change(path) === least) : [];
    this.keepPaths(route, best.slice(0, this.config.maxPaths), now);
    if (least === 0 || best.length === 0) return;
    route.metric += least;
    this.changed.add(route);
  }

  /** Worse news counts only from a present next hop, and only the last of them takes the route along. */
  private considerWorse(route: Route, offer: Offer, known: Path | undefined): void {
    if (!known) return;
    const others = without(route.paths, known);
    if (others.length === 0 && offer.metric < INFINITY) this.adopt(route, offer, []);
    else this.keepPaths(route, others, offer.path.heardAt);
  }

  private considerEqual(route: Route, offer: Offer, known: Path | undefined): void {
    if (known) {
      // Equal paths may carry different tags. The first path's stands, or the tag would flap.
      const retagged = known === route.paths[0] && offer.tag !== route.tag;
      if (retagged || known.address !== offer.path.address) {
        route.paths = route.paths.map((path) => (path === known ? offer.path : path));
        if (retagged) route.tag = offer.tag;
        this.changed.add(route);
      } else known.heardAt = offer.path.heardAt;
    } else if (route.paths.length < this.config.maxPaths) {
      this.adopt(route, offer, route.paths);
    } else if (this.ages) {
      const halfway = offer.path.heardAt - this.config.timers.timeout / 2;
      const fading = route.paths.find((path) => path.heardAt <= halfway);
      if (fading) this.adopt(route, offer, without(route.paths, fading));
    }
  }

  private adopt(route: Route, offer: Offer, beside: readonly Path[]): void {
    route.local = undefined;
    route.metric = offer.metric;
    if (beside.length === 0) route.tag = offer.tag;
    route.paths = [...beside, offer.path];
    route.deleteAt = Infinity;
    this.changed.add(route);
    this.sweepBy(offer.path.heardAt + this.config.timers.timeout);
  }

  private keepPaths(route: Route, kept: readonly Path[], now: number): void {
    if (kept.length === route.paths.length) return;
    route.paths = kept;
    this.changed.add(route);
    if (kept.length === 0) this.poison(route, now);
  }

  private poison(route: Route, now: number): void {
    route.metric = INFINITY;
    route.deleteAt = now + this.config.timers.garbage;
    this.changed.add(route);
    this.sweepBy(route.deleteAt);
  }

  private create(prefix: Prefix): Route {
    const route: Route = {
      prefix,
      metric: INFINITY,
      tag: 0,
      local: undefined,
      paths: [],
      deleteAt: Infinity,
      installed: undefined,
    };
    this.routes.set(prefix, route);
    return route;
  }

  private delete(route: Route): void {
    this.routes.delete(route.prefix);
    this.changed.add(route);
  }

  private sweepBy(deadline: number): void {
    if (this.ages) this.sweepAt = Math.min(this.sweepAt, deadline);
  }
}

const without = (paths: readonly Path[], unwanted: Path): Path[] => paths.filter((path) => path !== unwanted);

const sameLocal = (a: LocalRoute, b: LocalRoute): boolean =>
  a.source === b.source &&
  a.tag === b.tag &&
  a.advertised === b.advertised &&
  a.interface === b.interface &&
  a.gateway === b.gateway;
