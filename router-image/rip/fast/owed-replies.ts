// The replies that a router owes, and has yet to give.

import type { Prefix } from '#ip/address.ts';
import type { Adjacency } from './adjacency.ts';

export interface Owed {
  /** That of the question. */
  number: number;
  /** No reply waits longer, whatever loss may have done to the order that keeps routers from waiting in a circle. */
  until: number;
}

export class OwedReplies<Detail extends Owed> {
  private readonly byPrefix = new Map<Prefix, Map<Adjacency, Detail>>();

  has(prefix: Prefix): boolean {
    return this.byPrefix.size > 0 && this.byPrefix.has(prefix);
  }

  of(prefix: Prefix): [Adjacency, Detail][] {
    return [...(this.byPrefix.get(prefix) ?? [])];
  }

  add(prefix: Prefix, to: Adjacency, detail: Detail): void {
    this.byPrefix.set(prefix, (this.byPrefix.get(prefix) ?? new Map<Adjacency, Detail>()).set(to, detail));
  }

  /** The earlier question, if this one only repeats it. Any other is void now. */
  takeRepeated(prefix: Prefix, from: Adjacency, number: number): Detail | undefined {
    const earlier = this.byPrefix.get(prefix)?.get(from);
    if (earlier?.number === number) return earlier;
    this.delete(prefix, from);
    return undefined;
  }

  delete(prefix: Prefix, to: Adjacency): void {
    const all = this.byPrefix.get(prefix);
    if (all?.delete(to) && all.size === 0) this.byPrefix.delete(prefix);
  }

  cancel(to: Adjacency): void {
    for (const prefix of this.byPrefix.keys()) this.delete(prefix, to);
  }
}
