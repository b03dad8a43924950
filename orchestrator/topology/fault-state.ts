// What faults have done to a network. A topology file cannot set any of this.

import type { Quality } from './quality.ts';

export interface FaultState {
  /** By name. A router with nothing to report has no entry. */
  routers: Record<string, RouterState>;
  /** By `endKey`. An end with nothing to report has no entry. */
  ends: Record<string, EndState>;
  /** The routes from `inject` steps that routers still use. Left out before the first such step. */
  injected?: InjectedRoute[];
  /** Those that have met a better route. A router may still have one, or come back to it, until it times out. */
  displaced?: InjectedRoute[];
  /** The authentication sequence numbers that routers have had from `inject` steps. */
  sequences?: HeardSequences[];
  /** When each BFD session came up, or will, by its two addresses. Left out while all are taken to have. */
  bfdUpAt?: Record<string, number>;
}

export interface RouterState {
  /** Set while its daemon does not run. A crashed router also forwards nothing. */
  halted?: 'stopped' | 'crashed';
  /** The router changed its settings, or stopped behind a lossy link, so its demand circuits may keep stale routes. */
  mayLeaveStaleRoutes?: boolean;
}

export interface EndState {
  /** Set down with `ip link`. */
  down?: boolean;
  /** Everything that this end sends is dropped. */
  cut?: boolean;
  /** Applies to what this end sends, on top of its link's quality. */
  impairment?: Quality;
}

export interface InjectedRoute {
  router: string;
  link: string;
  /** The address of the host that sent it. */
  from: string;
  prefix: string;
  /** The metric as the host sent it. */
  metric: number;
  tag: number;
  nextHop: string;
  heardAt: number;
  /** Its datagram names the host as a next hop, so a `fast` router takes the host for one of its kind, and greets it first. */
  mayBeIgnored?: boolean;
  /** The host's latest authentication sequence number, if it has one. */
  sequence?: number;
}

export interface HeardSequences {
  router: string;
  /** The host's address. */
  from: string;
  /** The latest for each key, by its id. */
  byKey: Record<string, number>;
  heardAt: number;
}

export const endKey = (link: string, node: string): string => `${link} ${node}`;

export const NO_FAULTS: FaultState = { routers: {}, ends: {} };

/** Leaves out the keys that are not set, and the entries that have none, so that equal states are equal JSON. */
export function statesFrom<State extends object>(entries: Iterable<[string, State]>): Record<string, State> {
  const states = [...new Map(entries)].flatMap(([key, state]) => {
    const set = Object.entries(state).filter(([, value]) => value !== undefined);
    return set.length > 0 ? [[key, Object.fromEntries(set) as State] as const] : [];
  });
  return Object.fromEntries(states);
}
