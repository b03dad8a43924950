// A network at rest sends the same responses again and again. If one only restarted timers the last time, and the table
// has not changed since, then the same bytes from the same neighbour can only restart the same timers. So that is all
// that is done with them.

import type { EncodedEntries } from './entries.ts';
import type { Path } from './route.ts';
import type { RoutingTable } from './table.ts';

interface Response {
  entries: EncodedEntries;
  /** The timers that it restarted: of the paths in use, and of the offers that `profile: fast` keeps. */
  paths: readonly number[];
  offers: readonly number[] | undefined;
}

/** Any host on a link can send responses. This many carry the largest table, and take about 10 MB. */
const MAX_RESPONSES = 16_000;

export class Repeats {
  /** By the path that they came by, and then by their first address. */
  private responses = new Map<Path, Map<number, Response>>();
  private count = 0;
  /** The table's revision for which they hold. */
  private revision = -1;
  private deferralsBefore = 0;

  constructor(private readonly table: RoutingTable) {}

  /** True if the response is a repeat, and is now dealt with. Otherwise process it, and then call `note`. */
  replay(from: Path, entries: EncodedEntries, now: number): boolean {
    const { table } = this;
    if (table.revision !== this.revision) this.forget();
    const known = this.responses.get(from)?.get(entries.firstAddress);
    if (known?.entries.equals(entries)) {
      table.routes.timers.restartAll(known.paths, now);
      table.dual?.offers.timers.restartAll(known.offers ?? [], now);
      return true;
    }
    this.deferralsBefore = table.deferrals;
    table.routes.timers.startRecording();
    table.dual?.offers.timers.startRecording();
    return false;
  }

  /** `wasClean` is false if an entry was dropped, since that must be counted each time. */
  note(from: Path, entries: EncodedEntries, wasClean: boolean): void {
    const { table } = this;
    const isIdle = wasClean && table.revision === this.revision && table.deferrals === this.deferralsBefore;
    const [paths, offers] = [table.routes.timers.endRecording(), table.dual?.offers.timers.endRecording()];
    if (!isIdle || this.count >= MAX_RESPONSES) return;
    const byAddress = this.responses.get(from) ?? new Map<number, Response>();
    this.count -= byAddress.size;
    byAddress.set(entries.firstAddress, { entries, paths: paths.slice(), offers: offers?.slice() });
    this.count += byAddress.size;
    this.responses.set(from, byAddress);
  }

  /** Call it when the settings or the interfaces change. */
  forget(): void {
    if (this.count > 0) this.responses = new Map();
    this.count = 0;
    this.revision = this.table.revision;
  }
}
