import type { Prefix } from '#ip/address.ts';

export interface RightRoute {
  source: 'connected' | 'static' | 'summary' | 'default' | 'rip';
  metric: number;
  /** Every best next hop. */
  nextHops: readonly string[];
  /** How many of them must be in use. Which ones is the router's choice. */
  paths: number;
  /** The tag of each best path. The route may have any of them. */
  tags: readonly number[];
}

/** On a large LAN, every list of next hops may be another. Past this many, a list is not kept for reuse. */
const MOST_SHARED = 8;

/** A router's best next hops for a prefix. A network has few such lists and many routes, so the routes share them. */
export class BestPaths {
  /** How many of them must be in use. */
  readonly paths: number;
  private longer: Map<string, BestPaths> | undefined;
  /** By metric. */
  private readonly routes: (RightRoute | undefined)[] = [];

  constructor(
    private readonly maxPaths: number,
    readonly nextHops: readonly string[] = [],
    /** The horizon in which each next hop was learned. */
    readonly learnedOn: readonly Prefix[] = [],
  ) {
    this.paths = Math.min(nextHops.length, maxPaths);
  }

  with(nextHop: string, horizon: Prefix): BestPaths {
    const known = this.longer?.get(nextHop);
    if (known?.learnedOn.at(-1) === horizon) return known;
    const longer = new BestPaths(this.maxPaths, [...this.nextHops, nextHop], [...this.learnedOn, horizon]);
    if (this.nextHops.length < MOST_SHARED) (this.longer ??= new Map()).set(nextHop, longer);
    return longer;
  }

  /** The next hops that were learned in this horizon. */
  within(horizon: Prefix): string[] {
    return this.nextHops.filter((_, at) => this.learnedOn[at] === horizon);
  }

  /** The route through these next hops. */
  route(source: RightRoute['source'], metric: number, tags: readonly number[]): RightRoute {
    const known = this.routes[metric];
    if (known?.source === source && known.tags === tags) return known;
    return (this.routes[metric] = { source, metric, nextHops: this.nextHops, paths: this.paths, tags });
  }
}
