import type { BfdSettings } from '#bfd/settings.ts';
import { type Address, contains, type Prefix } from '#ip/address.ts';
import { type Filter, listensTo, offsetFor, type Offsets, passes } from './filter.ts';
import type { Interface } from './interface.ts';

export const SPLIT_HORIZON_MODES = ['poison', 'simple', 'none'] as const;
export const PROFILES = ['rfc', 'fast', 'cisco'] as const;
export const UPDATE_MODES = ['triggered', 'periodic', 'manual'] as const;
/** RFC 2453 §5.1. */
export const SEND_MODES = [1, 2, '1-compatible', 'both', 'none'] as const;
export const RECEIVE_MODES = [1, 2, 'both', 'none'] as const;
export const AUTH_MODES = ['password', 'md5', 'hmac-sha1', 'hmac-sha256', 'hmac-sha384', 'hmac-sha512'] as const;
export const MAX_PATHS = 16;
export const MAX_INFINITY = 255;
/** Administrative distances. A static route that is further than RIP floats: it is used only while RIP has no route. */
export const DISTANCES = { static: 1, rip: 120, furthest: 254 };
/** In milliseconds: the least `update` and `timeout`. Both start work that repeats, and Node has no shorter timer. */
export const MIN_PERIOD = 1;

export type AuthMode = (typeof AUTH_MODES)[number];

export const maxSecretBytes = (mode: AuthMode): number => (mode === 'password' || mode === 'md5' ? 16 : 255);

/** In milliseconds. */
export interface Timers {
  update: number;
  /** Each update comes up to this much early or late. */
  jitter: number;
  timeout: number;
  garbage: number;
  holddown: number;
  /** The minimum and maximum delay between one triggered update and the next. */
  triggered: readonly [number, number];
}

interface Key {
  id: number;
  secret: Buffer;
}

export interface AuthConfig {
  mode: AuthMode;
  /** The first key signs our packets. Any of the keys can verify a received packet. */
  keys: readonly [Key, ...Key[]];
}

export interface InterfaceConfig {
  cost: number;
  send: (typeof SEND_MODES)[number];
  receive: (typeof RECEIVE_MODES)[number];
  splitHorizon: (typeof SPLIT_HORIZON_MODES)[number];
  autoSummary: boolean;
  summaries: readonly Prefix[];
  /** Sends to its `neighbours` only. */
  passive: boolean;
  neighbours: readonly Address[];
  auth: AuthConfig | undefined;
  filter: { in?: Filter; out?: Filter };
  offset: { in: Offsets; out: Offsets };
  demandCircuit: boolean;
  bfd: BfdSettings | undefined;
}

interface StaticRoute {
  to: Prefix;
  /** Without a gateway, this is a blackhole route. */
  via: Address | undefined;
  distance: number;
}

export interface Redistribution {
  metric: number;
  tag: number;
}

export interface Config {
  profile: (typeof PROFILES)[number];
  timers: Timers;
  /** The metric that means unreachable on the wire. */
  infinity: number;
  /** A `manual` router sends updates only on command, and its timers do not run. */
  updates: (typeof UPDATE_MODES)[number];
  maxPaths: number;
  /** New prefixes beyond this limit are dropped. */
  maxRoutes: number;
  /** The interfaces that run RIP, by name. RIP routes never override the connected networks of the other interfaces. */
  interfaces: ReadonlyMap<string, InterfaceConfig>;
  /** If set, RIP runs only on the addresses that these cover. */
  networks: readonly Prefix[] | undefined;
  static: readonly StaticRoute[];
  redistribute: { static?: Redistribution; connected?: Redistribution };
  originatesDefault: boolean;
}

/**
 * RFC 2453 §3.8 and §3.10.1. `fast` differs only in the delay between triggered updates. IOS's flush timer of 240 s
 * counts from the last update, which leaves 60 s after the timeout.
 */
export const defaultTimers = (profile: Config['profile'] = 'rfc'): Omit<Timers, 'jitter'> => ({
  update: 30_000,
  timeout: 180_000,
  garbage: profile === 'cisco' ? 60_000 : 120_000,
  holddown: profile === 'cisco' ? 180_000 : 0,
  triggered: profile === 'fast' ? [1, 2] : [1000, 5000],
});

export const interfaceDefaults = (
  profile: Config['profile'] = 'rfc',
): Pick<InterfaceConfig, 'send' | 'receive' | 'splitHorizon' | 'autoSummary'> =>
  profile === 'cisco'
    ? { send: 1, receive: 'both', splitHorizon: 'simple', autoSummary: true }
    : { send: 2, receive: 2, splitHorizon: 'poison', autoSummary: false };

/** IOS adds its hop when it sends, so it still uses a route of 15 hops, which the RFC would count as metric 16. */
export const maxMetricOf = ({ profile, infinity }: Pick<Config, 'profile' | 'infinity'>): number =>
  profile === 'cisco' ? infinity : infinity - 1;

/** Whether the interface has adjacencies with other `fast` routers. Their signals need version 2, in both directions. */
export const signals = (
  { profile, updates }: Config,
  { send, receive, demandCircuit, passive, neighbours }: InterfaceConfig,
): boolean =>
  profile === 'fast' &&
  updates === 'triggered' &&
  !demandCircuit &&
  (!passive || neighbours.length > 0) &&
  send !== 1 &&
  send !== 'none' &&
  (receive === 2 || receive === 'both');

/** The settings with which RIP runs on this address of an interface, if it does. */
export const ripOn = ({ interfaces, networks }: Config, { name, address }: Interface): InterfaceConfig | undefined =>
  networks?.some((network) => contains(network, address)) === false ? undefined : interfaces.get(name);

/** What an interface adds to the metric of this neighbour's route. Infinity if it is filtered. */
export const inboundCost = ({ cost, offset, filter }: InterfaceConfig, prefix: Prefix, neighbour: Address): number =>
  passes(filter.in, prefix) && listensTo(filter.in, neighbour) ? cost + offsetFor(offset.in, prefix) : Infinity;

export const DEFAULT_MAX_PATHS = 4;
export const DEFAULT_MAX_ROUTES = 250_000;
export const defaultJitter = (update: number): number => update / 6;
