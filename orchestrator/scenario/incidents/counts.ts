import { INFINITY } from '../../../router-image/rip/packet.ts';
import type { Count } from '../result.ts';

/** A router that tries ever longer real paths also sees its metric rise, but seldom this often. */
const RISES = 3;

interface Climb {
  from: number;
  to: number;
  rises: number;
  lastRise: number;
  isPoisoned: boolean;
}

/** Sees metrics climb. Poison between two rises does not end a climb: in a loop of three, it chases the route round. */
export class CountTracker {
  private climbs = new Map<string, Map<string, Climb>>();

  observe(router: string, prefix: string, before: number | undefined, metric: number): void {
    if (before === undefined || before === metric) return;
    const known = this.climbs.get(prefix)?.get(router);
    if (!known && metric < before) return;
    const climb = known ?? { from: before, to: before, rises: 0, lastRise: 0, isPoisoned: false };
    if (!known) this.climbs.set(prefix, (this.climbs.get(prefix) ?? new Map<string, Climb>()).set(router, climb));

    climb.isPoisoned = metric >= INFINITY;
    if (climb.isPoisoned) return;
    if (metric > climb.to) Object.assign(climb, { to: metric, rises: climb.rises + 1, lastRise: metric - climb.to });
    else if (metric < climb.to && climb.rises < RISES) this.climbs.get(prefix)?.delete(router);
  }

  /** The climbs since the last call that went on to 16, or that fed on a forwarding loop. */
  take(looped: ReadonlySet<string>, inOrder: (routers: Iterable<string>) => string[]): Count[] {
    const counts = [...this.climbs].flatMap(([prefix, byRouter]) => {
      const long = [...byRouter].filter(([, { rises }]) => rises >= RISES);
      const climbs = long.map(([, climb]) => climb);
      const reachedInfinity = climbs.some(({ to, lastRise, isPoisoned }) => isPoisoned && to + lastRise >= INFINITY);
      if (!reachedInfinity && !(climbs.length > 0 && looped.has(prefix))) return [];
      const fromMetric = Math.min(...climbs.map(({ from }) => from));
      const toMetric = reachedInfinity ? INFINITY : Math.max(...climbs.map(({ to }) => to));
      return [{ prefix, routers: inOrder(long.map(([router]) => router)), fromMetric, toMetric }];
    });
    this.climbs = new Map();
    return counts;
  }
}
