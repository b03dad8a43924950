// What `profile: fast` asks of the rest of the engine.

import type { Timers } from '../config.ts';
import type { Rib } from '../rib.ts';
import type { Offer, Path, Route } from '../route.ts';
import type { Adjacency } from './adjacency.ts';

/** The routing table, with RIP's own rules of selection. */
export interface Selection {
  readonly routes: Rib;
  readonly timers: Timers;
  considerOffer(route: Route, offer: Offer, now: number): void;
  keepPaths(route: Route, kept: readonly Path[], now: number): void;
  sweepBy(deadline: number): void;
}

export interface Neighbourhood {
  toQuery(): Adjacency[];
  /** Undefined if the path comes from an ordinary router. */
  adjacencyOf(path: Path): Adjacency | undefined;
  /** Requests an ordinary neighbour's table. False if this interface may not. */
  askForTable(path: Path, now: number): boolean;
}
