// What one interface says of the table: split horizon, next hops, summaries, and withdrawals.

import { covers, type Prefix, UNSPECIFIED } from './address.ts';
import type { InterfaceConfig } from './config.ts';
import type { Advertisement } from './entry.ts';
import type { Interface } from './events.ts';
import { INFINITY } from './packet.ts';
import type { Route } from './route.ts';

export type Advertisements = Map<Prefix, Advertisement>;

export const poisonFor = (prefix: Prefix): Advertisement => ({
  prefix,
  metric: INFINITY,
  tag: 0,
  nextHop: UNSPECIFIED,
});

export class Advertiser {
  constructor(
    private readonly routes: ReadonlyMap<Prefix, Route>,
    private readonly exit: Interface,
    private readonly config: InterfaceConfig,
    readonly summaries: readonly Prefix[],
  ) {}

  wholeTable(): Advertisements {
    const all: Advertisements = new Map();
    for (const route of this.routes.values()) {
      const advertisement = this.advertise(route);
      if (!advertisement) continue;
      const summary = this.summaryOf(route.prefix);
      if (summary === undefined) all.set(route.prefix, advertisement);
      else if (advertisement.metric <= (all.get(summary)?.metric ?? INFINITY)) {
        all.set(summary, { ...poisonFor(summary), metric: advertisement.metric });
      }
    }
    return all;
  }

  /** The part of the whole table that speaks of these prefixes. */
  only(prefixes: Iterable<Prefix>): Advertisements {
    const some: Advertisements = new Map();
    let whole: Advertisements | undefined;
    for (const prefix of prefixes) {
      const summary = this.summaryOf(prefix);
      const route = this.routes.get(prefix);
      const advertisement =
        summary === undefined ? route && this.advertise(route) : (whole ??= this.wholeTable()).get(summary);
      if (advertisement) some.set(advertisement.prefix, advertisement);
    }
    return some;
  }

  private summaryOf(prefix: Prefix): Prefix | undefined {
    return this.summaries.find((summary) => covers(summary, prefix));
  }

  private advertise(route: Route): Advertisement | undefined {
    if (route.local?.advertised === false) return undefined;
    const { prefix, metric, tag } = route;
    const learnedHere = route.paths.find((path) => path.interface === this.exit);
    if (!learnedHere) return { prefix, metric, tag, nextHop: UNSPECIFIED };

    switch (this.config.splitHorizon) {
      case 'simple':
        return undefined;
      case 'poison':
        return { prefix, metric: INFINITY, tag, nextHop: UNSPECIFIED };
      case 'none':
        return { prefix, metric, tag, nextHop: learnedHere.address };
    }
  }
}
