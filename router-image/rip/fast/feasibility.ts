// The feasibility condition: an offer cannot lead back to us if its metric is below every metric that a neighbour may
// still hold from us.

import { copied, roomFor } from '../columns.ts';
import { isAdvertised, type Offer, type Route, UNREACHABLE } from '../route.ts';
import { FormerNeighbours } from './former-neighbours.ts';

export class Feasibility {
  readonly former = new FormerNeighbours();
  private distances = new Uint16Array();

  distanceOf({ row }: Route): number {
    return this.distances[row] ?? UNREACHABLE;
  }

  setDistance({ row }: Route, distance: number): void {
    if (row >= this.distances.length)
      this.distances = copied(this.distances, new Uint16Array(roomFor(row + 1)).fill(UNREACHABLE));
    this.distances[row] = distance;
  }

  allows(route: Route, { advertisedMetric }: Offer): boolean {
    return advertisedMetric < Math.min(this.distanceOf(route), this.former.limitFor(route.prefix));
  }
}

/** A summary goes out with at least its own metric of 1. A floating static route gives way to any offer. */
export function advertisedMetricOf(route: Route): number {
  const { local } = route;
  if (!local) return route.metric;
  return local.source === 'summary' || (isAdvertised(route) && !local.floats) ? route.metric : UNREACHABLE;
}
