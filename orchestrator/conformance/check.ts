import type { StaticRoute } from '#topology/model.ts';
import type { EndSettings, RouterSettings } from '#topology/schema/rip.ts';
import type { Bench } from './bench.ts';

/** In seconds. None is below 5, the least that FRR takes. */
export interface Timers {
  update?: number;
  timeout?: number;
  garbage?: number;
}

export interface Check {
  /** It never changes. The check's router has it for a name. */
  id: string;
  rfc: 1058 | 2082 | 2091 | 2453 | 4822;
  section: string;
  level: 'MUST' | 'SHOULD';
  /** What a daemon has to do. */
  rule: string;
  /** The daemon's settings. The check is skipped if it does not honour them. */
  rip?: RouterSettings;
  /** The same, for the right link alone. */
  right?: EndSettings;
  /** Of the left link. */
  cost?: number;
  static?: StaticRoute[];
  /** The links are subnets of two classful networks. Otherwise each is a whole class C network. */
  isSubnetted?: boolean;
  /** Beyond a short update period, for a daemon that honours timers. `shortest` is its least timer. */
  timers?: Timers | ((shortest: number) => Timers);
  /** It uses what version 1 lacks. */
  needsVersion2?: boolean;
  /** How ripbed's own profiles depart from the rule on purpose. The check is skipped for those. */
  departures?: Partial<Record<NonNullable<RouterSettings['profile']>, string>>;
  /** It starts without first seeing the daemon learn a route. */
  isCold?: boolean;
  /** The check that fails if the daemon learns nothing with these settings. Default: `learn`. */
  basis?: string;
  /** Throws a Finding, unless the daemon passes. */
  run: (bench: Bench) => Promise<void>;
}

/** Routes expire within the minute. The two differ, so that a daemon cannot take one for the other. */
export const SHORT_LIVED: Timers = { timeout: 20, garbage: 35 };
/** Regular updates are rare enough to tell triggered ones from them. */
export const SLOW_UPDATES: Timers = { update: 30 };
