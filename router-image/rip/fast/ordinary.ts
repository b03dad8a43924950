// Neighbours that are not `fast`. They answer no query, so they get time instead. And under simple split horizon they come
// to route through us without a word, so a kept offer of theirs is confirmed by asking for their table.

import type { Prefix } from '#ip/address.ts';
import type { Interface } from '../interface.ts';
import { type Offer, type Path, pathFrom, type Route } from '../route.ts';
import { answerLimit } from './adjacency.ts';
import type { KeptOffers } from './offers.ts';
import type { Neighbourhood, Selection } from './selection.ts';

/** An ordinary router gets this share of the update time to pass on a poison: 500 ms with the default timers. */
const HOP_TIME = 1 / 60;
const MAX_HOPS = 10;

export class OrdinaryNeighbours {
  /** Until then there is one. */
  private presentUntil = -Infinity;
  /** The paths that are in use for these prefixes, and that their neighbours have been asked about. */
  private readonly unconfirmed = new Map<Path, Set<Prefix>>();

  constructor(
    private readonly table: Selection,
    private readonly neighbourhood: Neighbourhood,
    private readonly offers: KeptOffers,
  ) {}

  /** What a demand circuit has said stands until it says otherwise. */
  needsConfirming(path: Path): boolean {
    return !path.permanent && !this.neighbourhood.adjacencyOf(path);
  }

  /** An offer that is n + 1 above the feasible distance may have come from us through n other routers. */
  timeForPoison(best: Offer | undefined, feasibleDistance: number, now: number): number {
    if (!best || now >= this.presentUntil) return 0;
    return (
      Math.max(0, Math.min(best.advertisedMetric - feasibleDistance - 1, MAX_HOPS)) *
      HOP_TIME *
      this.table.timers.update
    );
  }

  confirm({ prefix }: Route, path: Path, now: number): void {
    if (this.needsConfirming(path) && this.neighbourhood.askForTable(path, now))
      this.unconfirmed.set(path, (this.unconfirmed.get(path) ?? new Set<Prefix>()).add(prefix));
  }

  /** Call it before an update is read. Its sender's unconfirmed paths time out soon, unless it repeats them. */
  noteUpdate(from: Path, now: number): void {
    if (this.neighbourhood.adjacencyOf(from)) return;
    const { routes, timers } = this.table;
    this.presentUntil = Math.max(this.presentUntil, from.permanent ? Infinity : now + timers.timeout);
    const expiry = now + answerLimit(timers);
    for (const [path, prefixes] of this.unconfirmed) {
      if (!pathFrom([path], from)) continue;
      this.unconfirmed.delete(path);
      this.table.sweepBy(expiry);
      for (const route of [...prefixes].map((prefix) => routes.get(prefix))) {
        if (!route?.paths.includes(path)) continue;
        route.refresh(path, Math.min(route.heardAt(path), expiry - timers.timeout));
        this.offers.forget(route, (each) => each === path);
      }
    }
  }

  forget(link: Interface): void {
    for (const path of this.unconfirmed.keys()) if (path.interface === link) this.unconfirmed.delete(path);
  }
}
