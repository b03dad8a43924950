import type { Timers } from '../config.ts';
import { type Interface, keyOf } from '../interface.ts';

/** A link may fail this many times within the decay time before it is damped. */
const UNDAMPED_FAILURES = 2;

/** A link's failures are forgotten after this long without another: 10 s with the default timers. */
export const flapDecayTime = ({ update }: Timers): number => update / 3;
/** With the default timers, this is RFC 2453's longest delay between triggered updates. */
const maxDelay = ({ update }: Timers): number => update / 6;

/** Keeps a flapping link out of RIP for a while after it returns. Bad news is never held back, nor that of other links. */
export class FlapDamping {
  /** When the next link may be used again. */
  wakeAt = Infinity;
  private readonly failures = new Map<string, { count: number; until: number }>();
  private readonly suppressed = new Map<Interface, number>();

  isSuppressed(link: Interface): boolean {
    return this.suppressed.has(link);
  }

  /** The delay is 4 ms, and grows fourfold with each further failure. */
  follow(before: readonly Interface[], after: readonly Interface[], timers: Timers, now: number): void {
    for (const [key, { until }] of this.failures) if (until <= now) this.failures.delete(key);
    const countOf = (link: Interface): number => this.failures.get(keyOf(link))?.count ?? 0;
    for (const link of before.filter((each) => !after.includes(each)))
      this.failures.set(keyOf(link), { count: countOf(link) + 1, until: now + flapDecayTime(timers) });
    for (const link of after.filter((each) => !before.includes(each) && countOf(each) > UNDAMPED_FAILURES))
      this.suppressed.set(link, now + Math.min(4 ** (countOf(link) - UNDAMPED_FAILURES), maxDelay(timers)));
    for (const [link, until] of this.suppressed)
      if (until <= now || !after.includes(link)) this.suppressed.delete(link);
    this.wakeAt = Math.min(...this.suppressed.values());
  }
}
