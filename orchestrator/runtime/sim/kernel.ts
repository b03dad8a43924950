// A node's forwarding table, as a kernel would keep it.

import { DenseMap, type Numbering } from '#support/dense-map.ts';
import { type FixedRoute, floats } from '#topology/fixed-routes.ts';

export class SimKernel {
  /** The routes that are in use. */
  readonly fib: DenseMap<string[]>;
  private fixed = new Map<string, FixedRoute>();
  /** The daemon's routes to the prefixes that have a fixed route too. Its others are just in the FIB. */
  private readonly rivals = new Map<string, string[]>();

  constructor(
    prefixes: Numbering,
    private readonly onChange: (prefix: string, nextHops: string[] | null) => void,
  ) {
    this.fib = new DenseMap(prefixes);
  }

  setDaemonRoute(prefix: string, nextHops: string[] | null): void {
    const fixed = this.fixed.get(prefix);
    if (fixed && nextHops) this.rivals.set(prefix, nextHops);
    else if (this.rivals.size > 0) this.rivals.delete(prefix);
    const isFixed = fixed && !(floats(fixed) && nextHops);
    const effective = isFixed ? fixed.gateways.map(({ address }) => address).sort() : nextHops;
    if (sameHops(this.fib.get(prefix), effective)) return;
    this.fib.set(prefix, effective ?? undefined);
    this.onChange(prefix, effective);
  }

  clearDaemonRoutes(): void {
    for (const prefix of this.fib.keys()) this.setDaemonRoute(prefix, null);
  }

  setFixedRoutes(routes: readonly FixedRoute[]): void {
    const before = this.fixed;
    this.fixed = new Map(routes.map((route) => [route.prefix, route]));
    for (const prefix of new Set([...before.keys(), ...this.fixed.keys()]))
      this.setDaemonRoute(prefix, (before.has(prefix) ? this.rivals : this.fib).get(prefix) ?? null);
  }
}

const sameHops = (a: readonly string[] | undefined, b: readonly string[] | null): boolean =>
  a && b ? a.length === b.length && a.every((hop, at) => hop === b[at]) : !a && !b;
