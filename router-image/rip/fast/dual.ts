// Loop-free route selection for `profile: fast`: DUAL (RFC 7868), with RIP's metrics. docs/fast.md has the argument.
//
// A route's feasible distance is at most any metric that a neighbour may hold from us. Only an offer below it is taken,
// so feasible distances fall along every forwarding path, and no path can be a loop. To take a worse offer, the route goes
// active: we tell every neighbour our metric in a query, and raise the feasible distance when all have replied. A
// neighbour replies only once its own feasible distance is above that metric, or it no longer routes through us.

import { covers, lengthOf, networkOf, type Prefix, toPrefix } from '#ip/address.ts';
import { copied, roomFor } from '../columns.ts';
import type { Timers } from '../config.ts';
import type { Rib } from '../rib.ts';
import { isAdvertised, isUsable, type Offer, type Path, pathFrom, type Route, UNREACHABLE } from '../route.ts';
import type { Adjacency } from './adjacency.ts';
import { FormerNeighbours } from './former-neighbours.ts';
import { KeptOffers } from './offers.ts';
import { nextNumber } from './signals.ts';
import { UnconfirmedPaths } from './unconfirmed.ts';

/** What DUAL asks of the routing table. */
export interface Selection {
  readonly routes: Rib;
  readonly timers: Timers;
  considerOffer(route: Route, offer: Offer, now: number): void;
  keepPaths(route: Route, kept: readonly Path[], now: number): void;
  sweepBy(deadline: number): void;
}

/** What it asks of the interfaces. */
export interface Neighbourhood {
  toQuery(): Adjacency[];
  isFast(path: Path): boolean;
  /** Requests an ordinary neighbour's table. False if this interface may not. */
  askForTable(path: Path, now: number): boolean;
}

interface Computation {
  startedAt: number;
  /** The lowest metric that we have had since it began. It becomes the feasible distance. */
  lowest: number;
  awaited: number;
  /** Ordinary neighbours do not reply, so they get time instead. */
  until: number;
  discards: boolean;
}

/**
 * A successor's query, which is answered only when our own computations are over. So bad news reaches all who depend on a
 * route before any of them takes a new one. The successor's feasible distance is below ours, so no circle can wait for itself.
 */
interface Withheld {
  number: number;
  since: number;
  /** Ours, at that time. */
  distance: number;
}

/** The time for an ordinary router to pass on a poison, and the most such hops that are waited for. */
const ordinaryHopTime = ({ update }: Timers): number => update / 60;
const MAX_ORDINARY_HOPS = 10;

export class Dual {
  readonly offers = new KeptOffers();
  readonly former = new FormerNeighbours();
  readonly unconfirmed = new UnconfirmedPaths();
  /** Until then, some neighbour counts as an ordinary router. */
  hasOrdinaryUntil = -Infinity;
  /** No computation's time is over before this. */
  wakeAt = Infinity;
  private distances = new Uint16Array();
  private readonly active = new Map<Prefix, Computation>();
  private readonly withheld = new Map<Prefix, Map<Adjacency, Withheld>>();
  private readonly due = new Set<Prefix>();
  private number = 0;

  constructor(
    private readonly table: Selection,
    private readonly neighbourhood: Neighbourhood,
  ) {}

  get isBusy(): boolean {
    return this.active.size > 0 || this.former.binding.size > 0;
  }

  /** Such a route must not be deleted yet, or its feasible distance would rise too early. */
  isAtWorkOn({ prefix }: Route): boolean {
    return this.active.has(prefix) || this.due.has(prefix);
  }

  /** While a neighbour may still send us a lost route's packets, a shorter prefix could lead them back to it. */
  discards(route: Route): boolean {
    return this.active.size > 0 && this.active.get(route.prefix)?.discards === true;
  }

  feasibleDistance({ row }: Route): number {
    return this.distances[row] ?? UNREACHABLE;
  }

  isFeasible(route: Route, { advertisedMetric }: Offer): boolean {
    return advertisedMetric < Math.min(this.feasibleDistance(route), this.former.limitFor(route.prefix));
  }

  /** Has the route's offers considered again. */
  markDue({ prefix }: Route): void {
    this.due.add(prefix);
  }

  keep(route: Route, offer: Offer): void {
    this.offers.keep(route, offer);
    if (this.active.size > 0 && this.active.has(route.prefix)) this.markDue(route);
  }

  /** A new route may cover some that are lost. */
  noteNewRoute({ prefix }: Route): void {
    for (const each of this.active.keys()) if (covers(prefix, each)) this.due.add(each);
  }

  /** Call it before the route's metric can be advertised. */
  noteMetric(route: Route): void {
    const metric = advertisedMetricOf(route);
    if (metric < this.feasibleDistance(route)) this.setDistance(route, metric);
    const computation = this.active.size > 0 ? this.active.get(route.prefix) : undefined;
    if (computation) computation.lowest = Math.min(computation.lowest, metric);
  }

  /** Gives the kept offers the metrics of new settings. */
  reprice(route: Route, metricOf: (offer: Offer) => number): void {
    for (const offer of this.offers.of(route)) this.offers.keep(route, { ...offer, metric: metricOf(offer) });
    this.markDue(route);
  }

  forget(route: Route): void {
    this.offers.forgetAll(route);
    this.setDistance(route, UNREACHABLE);
  }

  /** Selects each route that is due, and starts and ends computations. */
  run(now: number): void {
    if (this.wakeAt <= now) {
      this.wakeAt = Infinity;
      for (const [prefix, { until }] of this.active) if (until > -Infinity) this.due.add(prefix);
    }
    if (this.due.size === 0) return;
    this.number = nextNumber(this.number);
    for (const prefix of this.due) {
      const route = this.table.routes.get(prefix);
      if (route) this.select(route, now);
      this.due.delete(prefix);
      if (route && this.withheld.has(prefix)) this.releaseReplies(route, now);
      if (route && !this.active.has(prefix)) this.table.sweepBy(route.deleteAt);
    }
  }

  /** `learn` gives the table the metrics in the queries. */
  answer(from: Adjacency, queries: ReadonlyMap<Prefix, number>, learn: () => void, now: number): void {
    const { routes } = this.table;
    const asSuccessor = new Set([...queries.keys()].filter((prefix) => isSuccessor(from, routes.get(prefix))));
    learn();
    this.run(now);
    for (const [prefix, number] of queries) {
      const [route, all] = [routes.get(prefix), this.withheld.get(prefix) ?? new Map<Adjacency, Withheld>()];
      const earlier = all.get(from);
      // A repeated query gets a sign of life. The limit is for what loss may have done to the order of distances.
      if (earlier?.number === number && now < earlier.since + this.table.timers.update) from.greetings.add('welcome');
      else if (route && !earlier && asSuccessor.has(prefix) && this.dependsOn(from, route))
        this.withheld.set(prefix, all.set(from, { number, since: now, distance: this.feasibleDistance(route) }));
      else this.reply(prefix, from, number, now);
    }
  }

  noteReply(prefix: Prefix): void {
    const computation = this.active.get(prefix);
    if (computation && --computation.awaited === 0) this.due.add(prefix);
  }

  /** The neighbour has gone, or has forgotten all that we told it. */
  release(adjacency: Adjacency): void {
    for (const [prefix, number] of adjacency.queries) if (number !== 0) this.noteReply(prefix);
    for (const each of this.withheld.values()) each.delete(adjacency);
    adjacency.clear();
  }

  /** Drops those of the suspect paths that are not known to be feasible. */
  enforce(route: Route, isSuspect: (path: Path) => boolean, now: number): void {
    if (!route.paths.some(isSuspect)) return;
    const feasible = this.offers.of(route).flatMap((offer) => (this.isFeasible(route, offer) ? offer.path : []));
    this.table.keepPaths(
      route,
      route.paths.filter((path) => !isSuspect(path) || pathFrom(feasible, path)),
      now,
    );
  }

  /** Whether the route is active, and has found no other way than through this neighbour. */
  private dependsOn(neighbour: Adjacency, route: Route): boolean {
    return this.active.has(route.prefix) && (!isUsable(route) || isSuccessor(neighbour, route));
  }

  private reply(prefix: Prefix, to: Adjacency, number: number, now: number): void {
    const route = this.table.routes.get(prefix);
    if (route) this.enforce(route, (path) => to.owns(path), now);
    this.withheld.get(prefix)?.delete(to);
    to.replies.set(prefix, number);
  }

  private releaseReplies(route: Route, now: number): void {
    const all = this.withheld.get(route.prefix);
    for (const [to, { number, distance }] of all ?? [])
      if (!this.dependsOn(to, route) || this.feasibleDistance(route) < distance)
        this.reply(route.prefix, to, number, now);
    if (all?.size === 0) this.withheld.delete(route.prefix);
  }

  private select(route: Route, now: number): void {
    for (;;) {
      const computation = this.active.get(route.prefix);
      if (computation?.awaited === 0 && computation.until <= now) this.finish(route, computation, now);
      this.takeFeasibleOffers(route, computation?.startedAt ?? now, now);
      this.noteMetric(route);
      if (this.active.has(route.prefix) || !this.needsHigherDistance(route, now)) break;
      this.start(route, now);
    }
    const computation = this.active.get(route.prefix);
    if (!computation) return;
    if (computation.until > now) this.wakeAt = Math.min(this.wakeAt, computation.until);
    const discards = !isUsable(route) && this.isCovered(route.prefix);
    if (discards !== computation.discards) this.table.routes.markChanged(route);
    computation.discards = discards;
  }

  /**
   * An ordinary router may have come to route through us without a word. So it is asked to confirm an offer from before
   * `since`.
   */
  private takeFeasibleOffers(route: Route, since: number, now: number): void {
    const { table, neighbourhood } = this;
    for (const offer of this.offers.of(route)) {
      const { path } = offer;
      if (pathFrom(route.paths, path) || !this.isFeasible(route, offer) || !this.isFresh(offer, now)) continue;
      table.considerOffer(route, offer, now);
      if (!route.paths.includes(path) || path.permanent || neighbourhood.isFast(path)) continue;
      if (offer.heardAt < since && neighbourhood.askForTable(path, now)) this.unconfirmed.add(route, path);
    }
  }

  /** Whether its neighbour has repeated it in its last update. FRR's updates come up to a quarter late. */
  private isFresh({ path, heardAt }: Offer, now: number): boolean {
    const { update, jitter, timeout } = this.table.timers;
    return path.permanent || now - heardAt < Math.min(timeout, update + Math.max(jitter, update / 4));
  }

  private needsHigherDistance(route: Route, now: number): boolean {
    const distance = this.feasibleDistance(route);
    if (distance === UNREACHABLE) return false;
    if (advertisedMetricOf(route) === UNREACHABLE) return true;
    const isWanted = (offer: Offer): boolean => offer.metric <= route.metric && this.isFresh(offer, now);
    return !route.local && this.offers.of(route).some((offer) => offer.advertisedMetric >= distance && isWanted(offer));
  }

  private start(route: Route, now: number): void {
    const neighbours = this.neighbourhood.toQuery();
    for (const each of neighbours) each.query(route.prefix, this.number);
    // An offer that is n + 1 above the feasible distance may have come from us through n other routers.
    const [best] = now < this.hasOrdinaryUntil ? this.offers.of(route) : [];
    const hops = Math.min((best?.advertisedMetric ?? 0) - this.feasibleDistance(route) - 1, MAX_ORDINARY_HOPS);
    const until = hops > 0 ? now + hops * ordinaryHopTime(this.table.timers) : -Infinity;
    this.active.set(route.prefix, {
      startedAt: now,
      lowest: advertisedMetricOf(route),
      awaited: neighbours.length,
      until,
      discards: false,
    });
  }

  /** What ordinary routers offered before it may rest on our old route, so they are asked afresh. */
  private finish(route: Route, { startedAt, lowest, discards }: Computation, now: number): void {
    const { table, neighbourhood } = this;
    this.active.delete(route.prefix);
    const doubtful = this.offers
      .of(route)
      .filter((offer) => offer.heardAt < startedAt && !(this.isFeasible(route, offer) && this.isFresh(offer, now)))
      .map(({ path }) => path)
      .filter((path) => !path.permanent && !pathFrom(route.paths, path) && !neighbourhood.isFast(path));
    this.offers.forget(route, (path) => doubtful.includes(path));
    for (const path of doubtful) neighbourhood.askForTable(path, now);
    this.setDistance(route, Math.min(lowest, advertisedMetricOf(route)));

    if (discards) table.routes.markChanged(route);
  }

  private isCovered(prefix: Prefix): boolean {
    for (let length = 0; length < lengthOf(prefix); length++)
      if (this.table.routes.get(toPrefix(networkOf(prefix), length))) return true;
    return false;
  }

  private setDistance({ row }: Route, distance: number): void {
    if (row >= this.distances.length)
      this.distances = copied(this.distances, new Uint16Array(roomFor(row + 1)).fill(UNREACHABLE));
    this.distances[row] = distance;
  }
}

const isSuccessor = (neighbour: Adjacency, route: Route | undefined): boolean =>
  route?.paths.some((path) => neighbour.owns(path)) ?? false;

/** A summary goes out with its best member's metric. A floating static route gives way to any offer. */
function advertisedMetricOf(route: Route): number {
  const { local } = route;
  if (!local) return route.metric;
  return local.source === 'summary' || (isAdvertised(route) && !local.floats) ? route.metric : UNREACHABLE;
}
