// Standard RIP output: the whole table in periodic updates, and triggered updates in between. RFC 2453 §3.8 and §3.10.

import type { Prefix } from '#ip/address.ts';
import { type Advertisements, type Advertiser, isSameAdvertisement, poisonedRoute } from './advertiser.ts';
import type { SendReason } from './events.ts';
import { wholeTableEntry } from './packet.ts';
import { Port } from './port.ts';
import { UNREACHABLE } from './route.ts';
import type { Destination, PendingResponse } from './send-queue.ts';
import type { Update } from './update.ts';

/** While a link is congested, its list of changes is rid of repeats each time that it has grown by this much. */
const COMPACT_EVERY = 2 ** 16;

export class PeriodicPort extends Port {
  private updateAt = Infinity;
  private nextTriggeredAt = -Infinity;
  /** It may list a prefix twice. A set would take ten times the memory, on every port. */
  private changed: Prefix[] = [];
  /**
   * Prefixes that this interface stopped advertising, though the table may still hold them. Each is poisoned until the
   * given time.
   */
  private readonly withdrawn = new Map<Prefix, number>();

  get wakeAt(): number {
    const hasChanges = this.changed.length > 0 && !this.queue.has('triggered');
    return Math.min(this.updateAt, this.queue.wakeAt, hasChanges ? this.nextTriggeredAt : Infinity);
  }

  /** On a slow link a route can change while an update that has it still waits to be sent. */
  get hasPendingChanges(): boolean {
    return this.queue.composed().some((update) => {
      const current = this.settings.advertiser.inVersion(update.format.version).wholeTable();
      return update.unsent().some((old) => !isSameAdvertisement(old, current.get(old.prefix)));
    });
  }

  start(now: number): void {
    if (!this.sendsUpdates) return;
    this.request(now);
    this.enqueueTable('start', now);
    this.updateAt = now + this.updateInterval();
  }

  markChanged(prefix: Prefix): void {
    if (!this.sendsUpdates || this.settings.router.updates !== 'triggered') return;
    if (this.changed.push(prefix) % COMPACT_EVERY === 0) this.changed = [...new Set(this.changed)];
  }

  reconcile(before: Advertisements, settingsChanged: boolean, now: number): void {
    const { advertiser, router } = this.settings;
    const after = advertiser.wholeTable();
    for (const [prefix, { metric }] of after) if (before.get(prefix)?.metric !== metric) this.markChanged(prefix);
    for (const [prefix, { metric }] of before) {
      if (after.has(prefix) || metric === UNREACHABLE) continue;
      this.withdrawn.set(prefix, now + router.timers.garbage);
      this.markChanged(prefix);
    }

    if (settingsChanged || !this.sendsUpdates) {
      this.queue.clear();
      this.changed = [];
      this.updateAt = Infinity;
    }
    // A restart also requests the routes that the old settings rejected.
    if (this.updateAt === Infinity) this.start(now);
    else this.updateAt = Math.min(this.updateAt, now + router.timers.update + router.timers.jitter);
  }

  sendWhatIsDue(now: number, isBatching: boolean): void {
    if (this.updateAt <= now) {
      if (!this.queue.has('periodic')) this.enqueueTable('periodic', now);
      // Counted from when the update was due, so that load does not make the timer drift. Missed updates are skipped.
      const interval = this.updateInterval();
      this.updateAt = this.updateAt + interval > now ? this.updateAt + interval : now + interval;
    } else if (!isBatching && this.changed.length > 0 && this.nextTriggeredAt <= now && !this.queue.has('triggered')) {
      this.enqueueChanges(now);
    }
    this.queue.drain(now);
  }

  answer(requester: Destination, version: 1 | 2, now: number): void {
    const compose = (): Update => this.wholeTable(now, this.settings.advertiser.inVersion(version));
    this.queue.enqueue({ reason: 'answer', destinations: [requester], compose, update: undefined });
  }

  sendManualUpdate(now: number): void {
    this.queue.sendUnpaced(
      this.response('manual', () => this.wholeTable(now)),
      now,
    );
  }

  poisonAll(now: number): void {
    const { advertiser } = this.settings;
    const poisoned = new Map([...advertiser.wholeTable().keys()].map((prefix) => [prefix, poisonedRoute(prefix)]));
    this.queue.sendUnpaced(
      this.response('shutdown', () => advertiser.encode(poisoned)),
      now,
    );
  }

  private request(now: number): void {
    this.queue.sendPacket(
      { command: 'request', version: this.version, entries: [wholeTableEntry(this.settings.router.infinity)] },
      'request',
      this.destinations,
      now,
    );
  }

  private enqueueTable(reason: SendReason, now: number): void {
    this.queue.enqueue(this.response(reason, () => this.wholeTable(now)));
    this.changed = [];
  }

  private enqueueChanges(now: number): void {
    const changes = this.withWithdrawals(this.settings.advertiser.forPrefixes(this.changed), this.changed, now);
    this.changed = [];
    if (changes.size === 0) return;
    this.queue.amend(changes);
    this.queue.enqueue(this.response('triggered', () => this.settings.advertiser.encode(changes)));
    this.context.counters.of(this.link).triggeredUpdates++;
    const { timers } = this.settings.router;
    this.nextTriggeredAt = now + this.context.damping.damp(this.randomBetween(...timers.triggered), timers, now);
  }

  private response(reason: SendReason, compose: PendingResponse['compose']): PendingResponse {
    return { reason, destinations: this.destinations, compose, update: undefined };
  }

  private wholeTable(now: number, advertiser = this.settings.advertiser): Update {
    if (this.withdrawn.size === 0) return advertiser.encodedTable();
    return advertiser.encode(this.withWithdrawals(advertiser.wholeTable(), this.withdrawn.keys(), now, advertiser));
  }

  private withWithdrawals(
    update: Advertisements,
    prefixes: Iterable<Prefix>,
    now: number,
    advertiser: Advertiser = this.settings.advertiser,
  ): Advertisements {
    for (const prefix of this.withdrawn.size > 0 ? new Set(prefixes) : []) {
      const until = this.withdrawn.get(prefix);
      if (until === undefined) continue;
      if ((until <= now && this.sendsUpdates) || update.has(prefix)) this.withdrawn.delete(prefix);
      else if (advertiser.canEncode(prefix)) update.set(prefix, poisonedRoute(prefix));
    }
    return update;
  }

  private updateInterval(): number {
    const { update, jitter } = this.settings.router.timers;
    return this.randomBetween(update - jitter, update + jitter);
  }

  private randomBetween(min: number, max: number): number {
    return min + this.context.environment.random() * (max - min);
  }
}
