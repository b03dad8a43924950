import type { Address, Prefix } from './address.ts';
import type { Interface } from './events.ts';
import { INFINITY } from './packet.ts';

export type RouteSource = 'connected' | 'static' | 'summary' | 'rip';

export interface NextHop {
  address: Address;
  interface: Interface;
}

/** One neighbour's way to a destination. Each path times out on its own. */
export interface Path extends NextHop {
  /** Who advertised it, which the next-hop field can make different from `address`. */
  neighbour: Address;
  heardAt: number;
}

/** A route that the router has of itself. It beats any that RIP offers. */
export interface LocalRoute {
  source: Exclude<RouteSource, 'rip'>;
  metric: number;
  tag: number;
  advertised: boolean;
  /** The interface of a connected route, or of a static one's gateway. */
  interface?: Interface;
  gateway?: Address;
}

export interface Route {
  readonly prefix: Prefix;
  metric: number;
  tag: number;
  local: LocalRoute | undefined;
  /** All of one metric. Empty if the route is local or poisoned. */
  paths: readonly Path[];
  /** When garbage collection takes a poisoned route. */
  deleteAt: number;
  /** What the kernel was last told. */
  installed: readonly NextHop[] | undefined;
}

export const isUsable = (route: Readonly<Route>): boolean => route.metric < INFINITY;
export const sourceOf = (route: Readonly<Route>): RouteSource => route.local?.source ?? 'rip';

/** Two neighbours can name the same next hop; it counts once. */
export const distinctPaths = ({ paths }: Readonly<Route>): readonly Path[] =>
  paths.length < 2 ? paths : paths.filter((path, at) => paths.findIndex((p) => p.address === path.address) === at);

/** What the daemon wants in the kernel. Connected and static routes are there already. */
export function forwardingOf(route: Readonly<Route>): readonly NextHop[] | undefined {
  if (route.local) return route.local.source === 'summary' ? [] : undefined;
  return isUsable(route) ? distinctPaths(route) : undefined;
}

export function sameForwarding(a: readonly NextHop[] | undefined, b: readonly NextHop[] | undefined): boolean {
  if (!a || !b) return a === b;
  return a.length === b.length && a.every((x) => b.some((y) => x.address === y.address && x.interface === y.interface));
}
