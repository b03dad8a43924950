// Gives each prefix of a table a row: a small, dense number. It is a hash table in flat arrays. A Map would take four
// times the memory, and half of the time that an update takes.

import { hashOf, type Prefix } from '#ip/address.ts';
import { copied, roomFor } from './columns.ts';

export const NO_ROW = -1;
const REMOVED = -2;

export class Rows {
  size = 0;
  /** The rows in the order in which their prefixes came. Until `reuseRemoved`, the removed ones are still there. */
  inOrder: number[] = [];

  private prefixes = new Float64Array();
  /** The first row of each bucket, and the next row in the same bucket. */
  private first = new Int32Array(16).fill(NO_ROW);
  private next = new Int32Array();
  private readonly free: number[] = [];

  find(prefix: Prefix): number {
    let row = this.first[this.bucketOf(prefix)] ?? NO_ROW;
    while (row !== NO_ROW && this.prefixes[row] !== prefix) row = this.next[row] ?? NO_ROW;
    return row;
  }

  prefixAt(row: number): Prefix {
    return this.prefixes[row] as Prefix;
  }

  isInUse(row: number): boolean {
    return this.next[row] !== REMOVED;
  }

  add(prefix: Prefix): number {
    if (this.size++ === this.first.length) this.rehash();
    const row = this.free.pop() ?? this.inOrder.length;
    if (row === this.prefixes.length) {
      this.prefixes = copied(this.prefixes, new Float64Array(roomFor(row + 1)));
      this.next = copied(this.next, new Int32Array(roomFor(row + 1)));
    }
    this.prefixes[row] = prefix;
    this.link(row);
    this.inOrder.push(row);
    return row;
  }

  remove(row: number): void {
    const { first, next } = this;
    const bucket = this.bucketOf(this.prefixAt(row));
    let [links, at] = [first, bucket];
    while (links[at] !== row) [links, at] = [next, links[at] ?? NO_ROW];
    links[at] = next[row] ?? NO_ROW;
    next[row] = REMOVED;
    this.size--;
  }

  reuseRemoved(): void {
    if (this.inOrder.length === this.size) return;
    for (const row of this.inOrder) if (!this.isInUse(row)) this.free.push(row);
    this.inOrder = this.inOrder.filter((row) => this.isInUse(row));
  }

  private bucketOf(prefix: Prefix): number {
    // The hash's high bits are the well-mixed ones.
    return hashOf(prefix) >>> (Math.clz32(this.first.length) + 1);
  }

  private link(row: number): void {
    const bucket = this.bucketOf(this.prefixAt(row));
    this.next[row] = this.first[bucket] ?? NO_ROW;
    this.first[bucket] = row;
  }

  private rehash(): void {
    this.first = new Int32Array(2 * this.first.length).fill(NO_ROW);
    for (const row of this.inOrder) if (this.isInUse(row)) this.link(row);
  }
}
