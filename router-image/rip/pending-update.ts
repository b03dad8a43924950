import type { Prefix } from '#ip/address.ts';
import type { Advertisements } from './advertiser.ts';
import { EncodedEntries, type Entry } from './entries.ts';
import { type Advertisement, destinationOf, toEntry } from './entry.ts';
import { UNREACHABLE } from './route.ts';

/** What is left to send of an update. */
export class PendingUpdate {
  private sent = 0;
  /** The routes that have changed since the entries were encoded. */
  private amendments: Advertisements | undefined;

  constructor(
    private readonly entries: EncodedEntries,
    readonly version: 1 | 2,
    private readonly infinity: number,
    private readonly subnet: Prefix,
  ) {}

  get isDone(): boolean {
    return this.sent === this.entries.length;
  }

  amend(changes: Advertisements): void {
    this.amendments ??= new Map();
    for (const [prefix, advertisement] of changes) this.amendments.set(prefix, advertisement);
  }

  /** The entries of the next packet. */
  take(limit: number): EncodedEntries {
    const next = this.entries.slice(this.sent, limit);
    this.sent += next.length;
    return this.amendments ? EncodedEntries.of(this.amended(next)) : next;
  }

  unsent(): Advertisement[] {
    return this.amended(this.entries.slice(this.sent)).flatMap((entry) => {
      const prefix = destinationOf(entry, this.subnet);
      const metric = entry.metric < this.infinity ? entry.metric : UNREACHABLE;
      return prefix === undefined ? [] : { prefix, metric, tag: entry.tag, nextHop: entry.nextHop };
    });
  }

  private amended(entries: EncodedEntries): Entry[] {
    return entries.decode().map((entry) => {
      const prefix = destinationOf(entry, this.subnet);
      const latest = prefix === undefined ? undefined : this.amendments?.get(prefix);
      return latest ? toEntry(latest, this.version, this.infinity) : entry;
    });
  }
}
