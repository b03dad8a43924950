// Loop-free route selection for `profile: fast`: DUAL (RFC 7868), with RIP's metrics. docs/fast.md has the argument.
//
// A route's feasible distance is at most any metric that a neighbour may hold from us. Only an offer below it is taken,
// so feasible distances fall along every forwarding path, and no path can be a loop. To take a worse offer, the route goes
// active: we tell every neighbour our metric in a query, and raise the feasible distance when all have replied. A
// neighbour replies only once its own feasible distance is above that metric, or it no longer routes through us.

import { covers, lengthOf, networkOf, type Prefix, toPrefix } from '#ip/address.ts';
import { isUsable, type Offer, type Path, pathFrom, type Route, UNREACHABLE } from '../route.ts';
import { type Adjacency, answerLimit, type Question } from './adjacency.ts';
import { Checks } from './checks.ts';
import { advertisedMetricOf, Feasibility } from './feasibility.ts';
import { isFresh, KeptOffers } from './offers.ts';
import { OrdinaryNeighbours } from './ordinary.ts';
import { type Owed, OwedReplies } from './owed-replies.ts';
import type { Neighbourhood, Selection } from './selection.ts';
import { nextNumber } from './signals.ts';

interface Computation {
  startedAt: number;
  /** The lowest metric that we have had since it began. It becomes the feasible distance. */
  lowest: number;
  query: Question;
  awaited: Set<Adjacency>;
  /** The neighbours whose offers have been checked. */
  checked: Adjacency[];
  /** The end of the time that ordinary neighbours get. */
  until: number;
}

export class Dual {
  readonly offers = new KeptOffers();
  readonly feasibility = new Feasibility();
  readonly ordinary: OrdinaryNeighbours;
  /** No computation's time is over before this. */
  wakeAt = Infinity;
  private readonly active = new Map<Prefix, Computation>();
  /**
   * A successor's query waits until our own computations are over, so that bad news reaches all who depend on a route before
   * the first of them takes a new one. The successor's feasible distance stays below `distance`, so no circle waits for itself.
   */
  private readonly withheld = new OwedReplies<Owed & { distance: number }>();
  private readonly checks = new Checks();
  private readonly due = new Set<Prefix>();
  /** Those of them that their origin itself has withdrawn. */
  private readonly goneAtOrigin = new Set<Prefix>();
  private number = 0;

  constructor(
    private readonly table: Selection,
    private readonly neighbourhood: Neighbourhood,
  ) {
    this.ordinary = new OrdinaryNeighbours(table, neighbourhood, this.offers);
  }

  get isBusy(): boolean {
    return this.active.size > 0 || this.feasibility.former.binding.size > 0;
  }

  /** Such a route must not be deleted yet, or its feasible distance would rise too early. */
  isAtWorkOn({ prefix }: Route): boolean {
    return this.mayBeInUse(prefix) || this.due.has(prefix);
  }

  /** Whether a neighbour offers the route, or may hold it from us. */
  knowsOf(route: Route): boolean {
    return (
      this.offers.hasAny(route) || this.feasibility.distanceOf(route) < UNREACHABLE || this.active.has(route.prefix)
    );
  }

  /** While a neighbour may still send us a lost route's packets, a shorter prefix could lead them back to it. */
  discards(route: Route): boolean {
    return !isUsable(route) && this.mayBeInUse(route.prefix) && this.isCovered(route.prefix);
  }

  /** Has the route's offers considered again. */
  markDue({ prefix }: Route): void {
    this.due.add(prefix);
  }

  /** Call it after the table has considered the offer. */
  keep(route: Route, offer: Offer): void {
    const { prefix } = route;
    // Only its origin advertises a route with metric 1.
    const wasOrigin = ({ path, advertisedMetric }: Offer): boolean => path === offer.path && advertisedMetric === 1;
    if (offer.metric === UNREACHABLE && this.due.has(prefix) && this.offers.of(route).some(wasOrigin))
      this.goneAtOrigin.add(prefix);
    this.offers.keep(route, offer);
    if (this.computationOf(route) ?? this.checks.has(prefix)) this.due.add(prefix);
  }

  /** A new route may cover some that are lost. */
  noteNewRoute({ prefix }: Route): void {
    if (!this.isBusy) return;
    for (const each of [...this.active.keys(), ...this.feasibility.former.boundPrefixes()])
      if (covers(prefix, each)) this.due.add(each);
  }

  /** Call it before the route's metric can be advertised. */
  noteMetric(route: Route): void {
    const [metric, computation] = [advertisedMetricOf(route), this.computationOf(route)];
    if (metric < this.feasibility.distanceOf(route)) this.feasibility.setDistance(route, metric);
    if (computation) computation.lowest = Math.min(computation.lowest, metric);
  }

  /** Gives the kept offers the metrics of new settings. */
  reprice(route: Route, metricOf: (offer: Offer) => number): void {
    for (const offer of this.offers.of(route)) this.offers.keep(route, { ...offer, metric: metricOf(offer) });
    this.markDue(route);
  }

  forget(route: Route): void {
    this.offers.forgetAll(route);
    this.checks.forget(route.prefix);
    this.feasibility.setDistance(route, UNREACHABLE);
  }

  /** Selects each route that is due, starts and ends computations, and gives the replies that need wait no longer. */
  run(now: number): void {
    if (this.wakeAt <= now) {
      this.wakeAt = Infinity;
      for (const [prefix, { startedAt, until }] of this.active) if (until > startedAt) this.due.add(prefix);
    }
    if (this.due.size === 0) return;
    this.number = nextNumber(this.number);
    for (const prefix of this.due) {
      const route = this.table.routes.get(prefix);
      if (route) this.select(route, now);
      this.due.delete(prefix);
      this.goneAtOrigin.delete(prefix);
      if (route && this.withheld.has(prefix)) this.releaseReplies(route, now);
      if (!this.checks.has(prefix)) continue;
      const path = this.active.has(prefix) || this.checks.isSure(prefix, now) ? undefined : route?.paths[0];
      this.checks.advance(prefix, path && this.neighbourhood.adjacencyOf(path), this.number);
    }
  }

  /** `learn` gives the table the metrics in the queries. */
  receiveQueries(from: Adjacency, queries: readonly [Prefix, Question][], learn: () => void, now: number): void {
    const { routes, timers } = this.table;
    const wasSuccessor = queries.map(([prefix]) => isSuccessor(from, routes.get(prefix)));
    for (const [prefix] of queries) this.checks.owed.delete(prefix, from);
    learn();
    this.run(now);
    queries.forEach(([prefix, { number, isGoneAtOrigin }], at) => {
      const [route, computation] = [routes.get(prefix), this.active.get(prefix)];
      if (computation && isGoneAtOrigin) computation.query.isGoneAtOrigin = true;
      const earlier = this.withheld.takeRepeated(prefix, from, number);
      if (earlier && now < earlier.until) from.showSignOfLife();
      else if (route && !earlier && wasSuccessor[at] && this.dependsOn(from, route))
        this.withheld.add(prefix, from, {
          number,
          until: now + timers.update,
          distance: this.feasibility.distanceOf(route),
        });
      else this.reply(prefix, from, number, now);
    });
  }

  receiveChecks(from: Adjacency, checks: readonly [Prefix, Question][], now: number): void {
    for (const [prefix, { number }] of checks) {
      const earlier = this.checks.owed.takeRepeated(prefix, from, number);
      if (!earlier) this.checks.owed.add(prefix, from, { number, until: now + this.table.timers.update });
      else if (now < earlier.until) from.showSignOfLife();
      else this.checks.advance(prefix, undefined, number);
      this.due.add(prefix);
    }
  }

  noteReply(prefix: Prefix, from: Adjacency): void {
    this.active.get(prefix)?.awaited.delete(from);
    this.due.add(prefix);
  }

  /** The neighbour has gone, or has forgotten all that we told it. */
  release(adjacency: Adjacency): void {
    for (const prefix of adjacency.questions.keys()) this.noteReply(prefix, adjacency);
    this.checks.owed.cancel(adjacency);
    this.withheld.cancel(adjacency);
    adjacency.clear();
  }

  /** Drops those of the suspect paths that are not known to be feasible. */
  enforce(route: Route, isSuspect: (path: Path) => boolean, now: number): void {
    if (!route.paths.some(isSuspect)) return;
    const feasible = this.offers
      .of(route)
      .flatMap((offer) => (this.feasibility.allows(route, offer) ? offer.path : []));
    this.table.keepPaths(
      route,
      route.paths.filter((path) => !isSuspect(path) || pathFrom(feasible, path)),
      now,
    );
  }

  /** Whether a neighbour may still forward by what we offered before. */
  private mayBeInUse(prefix: Prefix): boolean {
    return this.active.has(prefix) || this.feasibility.former.limitFor(prefix) < UNREACHABLE;
  }

  private computationOf(route: Route): Computation | undefined {
    return this.active.size > 0 ? this.active.get(route.prefix) : undefined;
  }

  /** Whether the route is active, and has found no other way than through this neighbour. */
  private dependsOn(neighbour: Adjacency, route: Route): boolean {
    return this.active.has(route.prefix) && (!isUsable(route) || isSuccessor(neighbour, route));
  }

  private reply(prefix: Prefix, to: Adjacency, number: number, now: number): void {
    const route = this.table.routes.get(prefix);
    if (route) this.enforce(route, (path) => to.owns(path), now);
    this.withheld.delete(prefix, to);
    to.replies.set(prefix, number);
  }

  private releaseReplies(route: Route, now: number): void {
    for (const [to, { number, distance }] of this.withheld.of(route.prefix))
      if (!this.dependsOn(to, route) || this.feasibility.distanceOf(route) < distance)
        this.reply(route.prefix, to, number, now);
  }

  private select(route: Route, now: number): void {
    for (;;) {
      const last = this.computationOf(route);
      if (last?.awaited.size === 0 && last.until <= now && !this.checkBestOffer(route, last, now))
        this.finish(route, last, now);
      this.takeFeasibleOffers(route, last?.startedAt ?? now, now);
      this.noteMetric(route);
      if (this.computationOf(route) || !this.needsHigherDistance(route, now)) break;
      this.start(
        route,
        last?.query.isGoneAtOrigin ?? (route.local !== undefined || this.goneAtOrigin.has(route.prefix)),
        now,
      );
    }
    const computation = this.computationOf(route);
    if (computation && computation.until > now) this.wakeAt = Math.min(this.wakeAt, computation.until);
    if (!this.mayBeInUse(route.prefix)) this.table.sweepBy(route.deleteAt);
    if (!isUsable(route) && this.discards(route) !== (route.installed !== undefined))
      this.table.routes.markChanged(route);
  }

  /** An ordinary router must confirm an offer from before `since`. */
  private takeFeasibleOffers(route: Route, since: number, now: number): void {
    for (const offer of this.freshOffers(route, now)) {
      if (pathFrom(route.paths, offer.path) || !this.feasibility.allows(route, offer)) continue;
      this.table.considerOffer(route, offer, now);
      if (offer.heardAt < since && route.paths.includes(offer.path)) this.ordinary.confirm(route, offer.path, now);
    }
  }

  private freshOffers(route: Route, now: number): Offer[] {
    return this.offers.of(route).filter((offer) => isFresh(offer, this.table.timers, now));
  }

  private needsHigherDistance(route: Route, now: number): boolean {
    const distance = this.feasibility.distanceOf(route);
    if (distance === UNREACHABLE) return false;
    if (advertisedMetricOf(route) === UNREACHABLE) return true;
    return (
      !route.local &&
      this.freshOffers(route, now).some((offer) => offer.advertisedMetric >= distance && offer.metric <= route.metric)
    );
  }

  private start(route: Route, isGoneAtOrigin: boolean, now: number): void {
    this.checks.forget(route.prefix);
    const query: Question = { signal: 'query', number: this.number, isGoneAtOrigin };
    const awaited = new Set(this.neighbourhood.toQuery());
    for (const each of awaited) each.ask(route.prefix, query);
    const until = now + this.ordinary.timeForPoison(this.offers.of(route)[0], this.feasibility.distanceOf(route), now);
    this.active.set(route.prefix, {
      startedAt: now,
      lowest: advertisedMetricOf(route),
      query,
      awaited,
      checked: [],
      until,
    });
  }

  /** True if the computation must wait for a check. */
  private checkBestOffer(route: Route, { query, awaited, checked }: Computation, now: number): boolean {
    const [best] = query.isGoneAtOrigin && !(route.local && isUsable(route)) ? this.freshOffers(route, now) : [];
    const neighbour = best && !this.feasibility.allows(route, best) && this.neighbourhood.adjacencyOf(best.path);
    if (!neighbour || checked.includes(neighbour)) return false;
    neighbour.ask(route.prefix, { ...query, signal: 'check', number: this.number });
    awaited.add(neighbour);
    checked.push(neighbour);
    return true;
  }

  /** What ordinary routers offered before it began may rest on our old route, so they are asked afresh. */
  private finish(route: Route, { startedAt, lowest, checked }: Computation, now: number): void {
    this.active.delete(route.prefix);
    if (checked.length > 0) this.checks.noteSure(route.prefix, now + answerLimit(this.table.timers));
    for (const offer of this.offers.of(route)) {
      const { path, heardAt } = offer;
      if (heardAt >= startedAt || pathFrom(route.paths, path) || !this.ordinary.needsConfirming(path)) continue;
      this.offers.forget(route, (each) => each === path);
      // Answers alone must not keep alive a route that no update repeats.
      if (isFresh(offer, this.table.timers, now)) this.neighbourhood.askForTable(path, now);
    }
    this.feasibility.setDistance(route, Math.min(lowest, advertisedMetricOf(route)));
  }

  isCovered(prefix: Prefix): boolean {
    for (let length = 0; length < lengthOf(prefix); length++)
      if (this.table.routes.get(toPrefix(networkOf(prefix), length))) return true;
    return false;
  }
}

const isSuccessor = (neighbour: Adjacency, route: Route | undefined): boolean =>
  route?.paths.some((path) => neighbour.owns(path)) ?? false;
