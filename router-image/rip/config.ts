import type { Address, Prefix } from './address.ts';

export const SPLIT_HORIZON_MODES = ['poison', 'simple', 'none'] as const;
export const UPDATE_MODES = ['triggered', 'periodic', 'manual'] as const;
export const MOST_PATHS = 16;

/** In milliseconds. */
export interface Timers {
  update: number;
  /** Each update comes up to this much early or late. */
  jitter: number;
  timeout: number;
  garbage: number;
  /** The least and the most quiet time after a triggered update. */
  triggered: readonly [number, number];
}

export interface InterfaceConfig {
  cost: number;
  splitHorizon: (typeof SPLIT_HORIZON_MODES)[number];
  autoSummary: boolean;
  passive: boolean;
}

export interface StaticRoute {
  to: Prefix;
  /** Without one, the route discards. */
  via: Address | undefined;
}

export interface Config {
  timers: Timers;
  /** A manual router speaks only when told to, and its timers stand still. */
  updates: (typeof UPDATE_MODES)[number];
  maxPaths: number;
  /** The interfaces that run RIP, by name. The networks of the others are neither advertised nor overridden. */
  interfaces: ReadonlyMap<string, InterfaceConfig>;
  static: readonly StaticRoute[];
}

/** RFC 2453 §3.8 and §3.10.1. */
export const DEFAULT_TIMERS = { update: 30_000, timeout: 180_000, garbage: 120_000, triggered: [1000, 5000] } as const;
export const DEFAULT_MAX_PATHS = 4;
export const defaultJitter = (update: number): number => update / 6;
