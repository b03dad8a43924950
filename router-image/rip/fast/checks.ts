// When a network vanishes at its origin, routers that have yet to hear of it still offer it. Taking such an offer is no loop,
// but it would send the dead route round again, with ever higher metrics. So a router first checks the offer. A check passes
// from successor to successor, until it meets the bad news or an origin that is left.

import type { Prefix } from '#ip/address.ts';
import type { Adjacency } from './adjacency.ts';
import { type Owed, OwedReplies } from './owed-replies.ts';

/** Other routers' checks that are passing through this one. */
export class Checks {
  readonly owed = new OwedReplies<Owed>();
  private readonly sureUntil = new Map<Prefix, number>();
  private readonly passedTo = new Map<Prefix, Adjacency>();

  /** A route that has just been checked needs no second check, or each router on the way would check the whole way again. */
  noteSure(prefix: Prefix, until: number): void {
    this.sureUntil.set(prefix, until);
  }

  isSure(prefix: Prefix, now: number): boolean {
    return now < (this.sureUntil.get(prefix) ?? -Infinity);
  }

  forget(prefix: Prefix): void {
    this.sureUntil.delete(prefix);
  }

  /** Passes them on, or replies. `successor` is undefined if the route is active, or does not come from a `fast` router. */
  advance(prefix: Prefix, successor: Adjacency | undefined, number: number): void {
    if (successor && successor !== this.passedTo.get(prefix)) {
      this.passedTo.set(prefix, successor);
      successor.ask(prefix, { signal: 'check', number, isGoneAtOrigin: false });
    } else if (!successor?.questions.has(prefix)) {
      this.passedTo.delete(prefix);
      for (const [asker, owed] of this.owed.of(prefix)) {
        this.owed.delete(prefix, asker);
        asker.replies.set(prefix, owed.number);
      }
    }
  }

  has(prefix: Prefix): boolean {
    return this.owed.has(prefix) || (this.passedTo.size > 0 && this.passedTo.has(prefix));
  }
}
