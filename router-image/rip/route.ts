import type { Address, Prefix } from '#ip/address.ts';
import type { Interface } from './interface.ts';

/** The metric of an unusable route, whatever stands for it on the wire. It is above any that can be configured. */
export const UNREACHABLE = 256;

/** `default` is a default route that the router advertises without having one. */
export type RouteSource = 'connected' | 'static' | 'summary' | 'default' | 'rip';

export interface NextHop {
  address: Address;
  interface: Interface;
}

/** A way through one neighbour. It is never changed, so all the routes that take it share one. */
export interface Path extends NextHop {
  /** The router that advertised the path. The next-hop field can make it differ from `address`. */
  neighbour: Address;
  /** Learned on a demand circuit, so it does not age. */
  permanent: boolean;
  version: 1 | 2;
}

/** A neighbour's advertisement. */
export interface Offer {
  prefix: Prefix;
  /** The metric as the neighbour sent it. */
  advertisedMetric: number;
  /** The metric with the cost of the link added. */
  metric: number;
  tag: number;
  path: Path;
  heardAt: number;
}

/** A route that the router originates. It is preferred to any route learned by RIP, unless it floats. */
export interface LocalRoute {
  source: Exclude<RouteSource, 'rip'>;
  metric: number;
  tag: number;
  advertised: boolean;
  /** The interface of a connected route. */
  interface?: Interface;
  /** The next hops of a static route. */
  gateways?: readonly NextHop[];
  /** A static route that is used only while RIP has none. */
  floats?: boolean;
}

/** A lost route's last metric, and the neighbours that advertised it. */
export interface HoldDown {
  until: number;
  metric: number;
  neighbours: readonly Address[];
}

export interface Route {
  readonly prefix: Prefix;
  /** Its place in the RIB's columns. */
  readonly row: number;
  metric: number;
  tag: number;
  local: LocalRoute | undefined;
  /** Equal-cost paths, each with a different next hop. Empty if the route is local or poisoned. */
  paths: readonly Path[];
  /** When garbage collection deletes a poisoned route, even one for which a floating static route stands in. */
  deleteAt: number;
  /** Set while a lost route is held down. */
  holdDown: HoldDown | undefined;
  /** The next hops that were last installed in the FIB. */
  installed: readonly NextHop[] | undefined;
  /** When its neighbour last advertised one of its paths. Each path times out on its own. */
  heardAt(path: Path): number;
  refresh(path: Path, time: number): void;
}

export const isUsable = (route: Readonly<Route>): boolean => route.metric < UNREACHABLE;
export const isAdvertised = (route: Readonly<Route>): boolean => route.local?.advertised !== false;
export const sourceOf = (route: Readonly<Route>): RouteSource => route.local?.source ?? 'rip';

/** The next hops to install in the FIB. Connected and static routes are there already. */
export function forwardingOf(route: Readonly<Route>): readonly NextHop[] | undefined {
  if (route.local) return route.local.source === 'summary' ? [] : undefined;
  return isUsable(route) ? route.paths : undefined;
}

export const sameNextHop = (a: NextHop, b: NextHop): boolean => a.address === b.address && a.interface === b.interface;

export function sameForwarding(a: readonly NextHop[] | undefined, b: readonly NextHop[] | undefined): boolean {
  if (a === b || !a || !b) return a === b;
  return a.length === b.length && a.every((x) => b.some((y) => sameNextHop(x, y)));
}

/** The path by the same neighbour and interface. */
export function pathFrom(paths: readonly Path[], { neighbour, interface: link }: Path): Path | undefined {
  for (const path of paths) if (path.neighbour === neighbour && path.interface === link) return path;
  return undefined;
}

export const sameLocal = (a: LocalRoute, b: LocalRoute): boolean =>
  a.source === b.source &&
  a.tag === b.tag &&
  a.advertised === b.advertised &&
  a.interface === b.interface &&
  a.floats === b.floats &&
  sameForwarding(a.gateways, b.gateways);
