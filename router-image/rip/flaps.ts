import type { Address } from './address.ts';

/** A link may fail twice in this time and have its news spread at once. */
const CALM = 10_000;
const FREE_FAILURES = 2;
/** RFC 2453's longest wait between triggered updates. */
const LONGEST_QUIET = 5000;

/** Slows the triggered updates of `profile: fast` while one of the router's own links flaps. */
export class Flaps {
  private readonly failures = new Map<Address, { count: number; at: number }>();

  noteFailure(link: Address, now: number): void {
    this.failures.set(link, { count: this.recent(link, now) + 1, at: now });
  }

  /** The quiet time grows fourfold with each further failure. */
  stretch(quiet: number, now: number): number {
    let worst = 0;
    for (const link of this.failures.keys()) worst = Math.max(worst, this.recent(link, now));
    return worst > FREE_FAILURES
      ? Math.max(quiet, Math.min(Math.max(quiet, 1) * 4 ** (worst - FREE_FAILURES), LONGEST_QUIET))
      : quiet;
  }

  private recent(link: Address, now: number): number {
    const { count = 0, at = -Infinity } = this.failures.get(link) ?? {};
    if (now - at < CALM) return count;
    this.failures.delete(link);
    return 0;
  }
}
