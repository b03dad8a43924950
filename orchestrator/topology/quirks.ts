// What the topology loader and the oracle need to know about daemons. The caller supplies it, so no daemon is named
// here.

import type { Program } from './program.ts';
import type { RouterSettings } from './schema/rip.ts';

/** What a daemon file says of its daemon. ripbed cannot ask such a daemon anything, and judges it from outside. */
export interface ExternalDaemon {
  protocol: 'rip' | 'other';
  /** The `rip` keys that it obeys, and `cost`. */
  honours: string[];
  /** Its settings where a topology gives none. */
  rip: RouterSettings;
}

/** How a daemon's correct tables differ from the RFC's. */
export interface Quirks {
  /** The daemon gives every connected network this metric, not the cost of its link. */
  connectedMetric?: number;
  /** The daemon cannot limit its equal-cost paths, and after a fault it may not use all of them. */
  hasLooseEcmp?: boolean;
  /** The daemon gives a route tag 0 if its equal-cost paths have different tags. */
  clearsMixedTags?: boolean;
  external?: ExternalDaemon;
}

/** Whether the daemon may use any number of its best next hops, from one up. */
export const choosesPaths = ({ external }: Quirks): boolean => external?.honours.includes('max-paths') === false;

export interface DaemonCatalogue {
  /** The daemon of routers that do not name one. */
  default: string;
  /** Every other daemon, by its name. */
  others: Record<string, Quirks>;
  /** For those that a daemon file describes. */
  programs?: Record<string, Program>;
}

/** For a router that forwards but runs no routing daemon. */
export const NO_DAEMON = 'none';

export const daemonNames = (daemons: DaemonCatalogue): string[] => [
  daemons.default,
  ...Object.keys(daemons.others),
  NO_DAEMON,
];
