// Every neighbour's latest offer of each route, in use or not, so that a lost route is replaced without waiting for the
// next update.

import { MAX_LISTED, NO_PATHS, PathColumn, type PathTimers } from '../columns.ts';
import type { Timers } from '../config.ts';
import { type Offer, type Path, pathFrom, type Route, UNREACHABLE } from '../route.ts';

/** The numbers that are kept of each offer. */
const FIELD = { heardAt: 0, advertisedMetric: 1, metric: 2, tag: 3 };

/** Whether its neighbour has repeated it in its last update. FRR's updates come up to a quarter late. */
export const isFresh = ({ path, heardAt }: Offer, { update, jitter, timeout }: Timers, now: number): boolean =>
  path.permanent || now - heardAt < Math.min(timeout, update + Math.max(jitter, update / 4));

export class KeptOffers {
  private readonly column = new PathColumn(Object.keys(FIELD).length);

  get timers(): PathTimers {
    return this.column;
  }

  get revision(): number {
    return this.column.revision;
  }

  has({ row }: Route, from: Path): boolean {
    return pathFrom(this.column.pathsAt(row), from) !== undefined;
  }

  hasAny({ row }: Route): boolean {
    return this.column.pathsAt(row).length > 0;
  }

  /** The best first. */
  of({ prefix, row }: Route): Offer[] {
    const { column } = this;
    const offers = column.pathsAt(row).map((path, at) => {
      // `| 0` keeps these as small integers, which V8 stores in an offer without an allocation.
      const whole = (field: number): number => column.get(row, at, field) | 0;
      const [advertisedMetric, metric, tag] = [whole(FIELD.advertisedMetric), whole(FIELD.metric), whole(FIELD.tag)];
      return { prefix, advertisedMetric, metric, tag, path, heardAt: column.heardAt(row, at) };
    });
    return offers.sort((a, b) => a.metric - b.metric);
  }

  keep(route: Route, { path, advertisedMetric, metric, tag, heardAt }: Offer): void {
    const { column } = this;
    const { row } = route;
    const known = pathFrom(column.pathsAt(row), path);
    if (metric === UNREACHABLE) {
      if (known) this.forget(route, (each) => each === known);
      return;
    }
    if (!known && column.pathsAt(row).length === MAX_LISTED && !this.evictWorseThan(route, metric)) return;
    const paths = column.pathsAt(row);
    const at = known ? paths.indexOf(known) : paths.length;
    if (known !== path) column.setPaths(row, paths.toSpliced(at, 1, path));
    column.set(row, at, FIELD.advertisedMetric, advertisedMetric);
    column.set(row, at, FIELD.metric, metric);
    column.set(row, at, FIELD.tag, tag);
    column.restart(row, at, heardAt);
  }

  forget({ row }: Route, isUnwanted: (path: Path) => boolean): void {
    const paths = this.column.pathsAt(row);
    if (paths.some(isUnwanted))
      this.column.setPaths(
        row,
        paths.filter((path) => !isUnwanted(path)),
      );
  }

  forgetAll({ row }: Route): void {
    this.column.setPaths(row, NO_PATHS);
  }

  private evictWorseThan(route: Route, metric: number): boolean {
    const worst = this.of(route).at(-1);
    if (!worst || worst.metric <= metric) return false;
    this.forget(route, (path) => path === worst.path);
    return true;
  }
}
