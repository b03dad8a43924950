import { isUsableReport, type RouteState } from '#daemon/observed-engine.ts';
import type { CountToInfinity } from '../result.ts';
import type { Tables } from '../tables.ts';

/** Fewer metric increases than this are ordinary rerouting, not a count to infinity. */
const MIN_RISES = 3;

interface Climb {
  from: number;
  to: number;
  rises: number;
  lastRise: number;
  isPoisoned: boolean;
  /** The route's last usable next hops. Neighbours may still use the route after it is poisoned. */
  nextHops: RouteState['nextHops'];
  /** The metric rose because the router's own advertisement came back to it. */
  isLoopedBack: boolean;
}

/**
 * Detects counts to infinity from rising metrics. A poison between two rises does not end a climb, because in a loop of
 * three routers the poison follows the route round the loop. A metric also rises as the neighbours of a dead router
 * time out one by one, but then no router receives its own advertisement back.
 */
export class CountToInfinityTracker {
  private climbs = new Map<string, Map<string, Climb>>();

  constructor(
    private readonly tables: Tables,
    private readonly ownerOf: (address: string) => string | undefined,
  ) {}

  /** Call it before the route is applied to the tables. */
  observe(router: string, prefix: string, route: RouteState): void {
    const { metric, nextHops } = route;
    const before = this.tables.ribs.get(router)?.get(prefix);
    const known = this.climbs.get(prefix)?.get(router);
    const earlier = before?.metric ?? known?.to;
    if (!before || metric === null || earlier === undefined) return;
    if (before.metric === metric && isUsableReport(before) === isUsableReport(route)) return;
    if (!known && metric < earlier) return;
    const climb = known ?? {
      from: earlier,
      to: earlier,
      rises: 0,
      lastRise: 0,
      isPoisoned: false,
      nextHops,
      isLoopedBack: false,
    };
    if (!known) this.climbs.set(prefix, (this.climbs.get(prefix) ?? new Map<string, Climb>()).set(router, climb));

    climb.isPoisoned = !isUsableReport(route);
    climb.nextHops = climb.isPoisoned ? before.nextHops : nextHops;
    if (climb.isPoisoned) return;
    if (metric > climb.to) {
      climb.rises++;
      climb.lastRise = metric - climb.to;
      climb.to = metric;
      climb.isLoopedBack ||= this.leadsBack(router, prefix, nextHops);
    } else if (metric < climb.to && climb.rises < MIN_RISES) this.climbs.get(prefix)?.delete(router);
  }

  /** The climbs since the last call that reached infinity through looped-back advertisements, or had a forwarding loop. */
  take(
    looped: ReadonlySet<string>,
    infinity: number,
    inOrder: (routers: Iterable<string>) => string[],
  ): CountToInfinity[] {
    const counts = [...this.climbs].flatMap(([prefix, byRouter]) => {
      const long = [...byRouter].filter(([, { rises }]) => rises >= MIN_RISES);
      const climbs = long.map(([, climb]) => climb);
      const isLoopedBack = [...byRouter.values()].some((climb) => climb.isLoopedBack);
      const reachedInfinity =
        isLoopedBack && climbs.some(({ to, lastRise, isPoisoned }) => isPoisoned && to + lastRise >= infinity);
      if (!reachedInfinity && !(climbs.length > 0 && looped.has(prefix))) return [];
      const fromMetric = Math.min(...climbs.map(({ from }) => from));
      const toMetric = reachedInfinity ? infinity : Math.max(...climbs.map(({ to }) => to));
      return [{ prefix, routers: inOrder(long.map(([router]) => router)), fromMetric, toMetric }];
    });
    this.climbs = new Map();
    return counts;
  }

  /** Whether a route with these next hops was learned, directly or through other routers, from the router itself. */
  private leadsBack(router: string, prefix: string, nextHops: RouteState['nextHops']): boolean {
    const sources = new Set(nextHops.map(({ address }) => this.ownerOf(address) ?? ''));
    for (const source of sources) {
      if (source === router) return true;
      const climb = this.climbs.get(prefix)?.get(source);
      const route = climb?.isPoisoned ? climb : this.tables.ribs.get(source)?.get(prefix);
      for (const { address } of route?.nextHops ?? []) sources.add(this.ownerOf(address) ?? '');
    }
    return false;
  }
}
