// The core of `profile: fast`: every neighbour's offer is kept, so that a lost route is replaced without waiting for
// the next update.
//
// An offer may loop back through this router. It cannot if its advertised metric is below our feasible distance, the
// lowest metric that we have recently advertised: that is the feasibility condition of EIGRP and Babel. An offer that
// is n above the feasible distance can have looped through at most n routers. If it depends on our old route, its
// update will therefore arrive within n + 1 hop times. The offer is not used until that time has passed.

import type { Address, Prefix } from '#ip/address.ts';
import { MAX_LISTED, NO_PATHS, PathColumn, type PathTimers } from './columns.ts';
import type { Config } from './config.ts';
import type { Interface } from './interface.ts';
import type { Rib } from './rib.ts';
import { type Offer, pathFrom, type Route, UNREACHABLE } from './route.ts';

interface FeasibleDistance {
  /** The lowest metric that other routers may still have from us. */
  metric: number;
  worsenedAt: number;
}

/** In milliseconds. No real router passes an update on faster, however its timers are scaled. */
const MIN_HOP_TIME = 4;
/** The numbers that are kept of each offer. */
const FIELD = { heardAt: 0, advertisedMetric: 1, metric: 2, tag: 3 };

/** The hop time is the triggered-update delay, plus about as long again to send and process the update. */
export const alternativesFor = ({ profile, updates, timers, infinity }: Config): Alternatives | undefined =>
  profile === 'fast' && updates !== 'manual'
    ? new Alternatives(Math.max(MIN_HOP_TIME, 2 * timers.triggered[1]), infinity)
    : undefined;

export class Alternatives {
  /** No waiting offer becomes feasible before this time. */
  wakeAt = Infinity;
  private readonly offers = new PathColumn(Object.keys(FIELD).length);
  private readonly feasibleDistances = new Map<Prefix, FeasibleDistance>();
  private readonly due = new Set<Prefix>();
  private readonly waiting = new Set<Prefix>();

  /** `hopTime` is the time allowed for an update to cross one router and one link. */
  constructor(
    private readonly hopTime: number,
    private readonly infinity: number,
  ) {}

  get timers(): PathTimers {
    return this.offers;
  }

  get revision(): number {
    return this.offers.revision;
  }

  has({ row }: Route, neighbour: Address): boolean {
    return pathFrom(this.offers.pathsAt(row), neighbour) !== undefined;
  }

  hasAny({ row }: Route): boolean {
    return this.offers.pathsAt(row).length > 0;
  }

  remember({ row }: Route, { path, advertisedMetric, metric, tag, heardAt }: Offer): void {
    const { offers } = this;
    const paths = offers.pathsAt(row);
    const known = pathFrom(paths, path.neighbour);
    const at = known ? paths.indexOf(known) : paths.length;
    if (metric === UNREACHABLE) {
      if (known) offers.setPaths(row, paths.toSpliced(at, 1));
    } else if (at < MAX_LISTED) {
      if (known !== path) offers.setPaths(row, paths.toSpliced(at, 1, path));
      offers.set(row, at, FIELD.advertisedMetric, advertisedMetric);
      offers.set(row, at, FIELD.metric, metric);
      offers.set(row, at, FIELD.tag, tag);
      offers.restart(row, at, heardAt);
    }
  }

  forget({ prefix, row }: Route): void {
    this.offers.setPaths(row, NO_PATHS);
    this.feasibleDistances.delete(prefix);
  }

  forgetThrough(lost: Interface): void {
    for (let row = 0; row < this.offers.rows; row++) {
      const paths = this.offers.pathsAt(row);
      const others = paths.filter((path) => path.interface !== lost);
      if (others.length < paths.length) this.offers.setPaths(row, others);
    }
  }

  /** Has the prefix's offers considered again, because its route can take another path. */
  markDue(prefix: Prefix): void {
    this.due.add(prefix);
  }

  /** Updates the feasible distance when a route gets worse or is lost. `metric` is the route's old metric. */
  noteWorseMetric(prefix: Prefix, metric: number, now: number): void {
    const earlier = this.feasibleDistances.get(prefix);
    const isRecent = earlier && now < earlier.worsenedAt + this.infinity * this.hopTime;
    this.feasibleDistances.set(prefix, {
      metric: isRecent ? Math.min(earlier.metric, metric) : metric,
      worsenedAt: now,
    });
    this.due.add(prefix);
  }

  /** An offer that is not feasible yet is returned by `takeDue` when its wait is over. */
  isFeasible({ prefix, advertisedMetric, metric }: Offer, now: number): boolean {
    const distance = this.feasibleDistances.get(prefix);
    const feasibleAt =
      distance && metric < UNREACHABLE
        ? distance.worsenedAt + (advertisedMetric - distance.metric + 1) * this.hopTime
        : -Infinity;
    if (feasibleAt <= now) return true;
    this.waiting.add(prefix);
    this.wakeAt = Math.min(this.wakeAt, feasibleAt);
    return false;
  }

  /** The offers to consider again, the best first for each prefix. */
  takeDue(now: number, routes: Rib): [Route, Offer][] {
    if (this.wakeAt <= now) {
      for (const prefix of this.waiting) this.due.add(prefix);
      this.waiting.clear();
      this.wakeAt = Infinity;
    }
    if (this.due.size === 0) return [];
    const dueRoutes = [...this.due].flatMap((prefix) => routes.get(prefix) ?? []);
    this.due.clear();
    return dueRoutes.flatMap((route) => this.offersFor(route).map((offer): [Route, Offer] => [route, offer]));
  }

  private offersFor({ prefix, row }: Route): Offer[] {
    const offers = this.offers.pathsAt(row).map((path, at) => {
      // `| 0` keeps these as small integers, which V8 stores in an offer without an allocation.
      const whole = (field: number): number => this.offers.get(row, at, field) | 0;
      const [advertisedMetric, metric, tag] = [whole(FIELD.advertisedMetric), whole(FIELD.metric), whole(FIELD.tag)];
      return { prefix, advertisedMetric, metric, tag, path, heardAt: this.offers.heardAt(row, at) };
    });
    return offers.sort((a, b) => a.metric - b.metric);
  }
}
