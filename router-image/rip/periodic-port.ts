// Standard RIP output: the whole table in periodic updates, and triggered updates in between. RFC 2453 §3.8 and §3.10.

import type { Address, Prefix } from '#ip/address.ts';
import { type Advertisements, type Advertiser, isSameAdvertisement, poisonedRoute } from './advertiser.ts';
import { signals } from './config.ts';
import type { SendReason } from './events.ts';
import type { Adjacencies } from './fast/adjacencies.ts';
import { signallingPort } from './signalling-port.ts';
import { RIP_PORT, wholeTableEntry } from './packet.ts';
import { Port } from './port.ts';
import { UNREACHABLE } from './route.ts';
import type { Destination, PendingResponse } from './send-queue.ts';
import { PendingUpdate, type Update } from './update.ts';

/** While a link is congested, its list of changes is rid of repeats each time that it has grown by this much. */
const COMPACT_EVERY = 2 ** 16;

export class PeriodicPort extends Port {
  /** With `profile: fast`, its neighbours that have it too. */
  adjacencies: Adjacencies | undefined;
  private updateAt = Infinity;
  private nextTriggeredAt = -Infinity;
  /** It may list a prefix twice. A set would take ten times the memory, on every port. */
  private changed: Prefix[] = [];
  /**
   * Prefixes that this interface stopped advertising, though the table may still hold them. Each is poisoned until the
   * given time.
   */
  private readonly withdrawn = new Map<Prefix, number>();
  /** The neighbours whose tables are to be requested, once our own news has gone. */
  private readonly toAsk = new Set<Address>();
  /** The routes that have changed in an update that is partly sent. */
  private outdated: Prefix[] = [];

  get wakeAt(): number {
    const hasNews = this.changed.length + this.toAsk.size > 0 && !this.queue.has('triggered');
    const signalAt = this.queue.isClosing ? Infinity : (this.adjacencies?.wakeAt ?? Infinity);
    return Math.min(this.updateAt, this.queue.wakeAt, hasNews ? this.nextTriggeredAt : Infinity, signalAt);
  }

  /** On a slow link a route can change while an update that has it still waits to be sent. */
  get hasPendingChanges(): boolean {
    return (
      this.toAsk.size > 0 ||
      this.queue.composed().some((update) => {
        const current = this.settings.advertiser.inVersion(update.format.version).wholeTable();
        return update.unsent().some((old) => !isSameAdvertisement(old, current.get(old.prefix)));
      })
    );
  }

  start(now: number): void {
    this.joinOrPart(now);
    if (!this.sendsUpdates) return;
    this.request(this.destinations, now);
    this.enqueueTable('start', now);
    this.updateAt = now + this.updateInterval();
  }

  markChanged(prefix: Prefix): void {
    if (!this.sendsUpdates || this.settings.router.updates !== 'triggered') return;
    if (this.adjacencies && this.queue.hasComposed) this.outdated.push(prefix);
    if (this.changed.push(prefix) % COMPACT_EVERY === 0) this.changed = [...new Set(this.changed)];
  }

  reconcile(before: Advertisements, after: Advertisements, settingsChanged: boolean, now: number): void {
    const { router } = this.settings;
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
    if (this.queue.isClosing) {
      this.continueFarewell(now);
      return;
    }
    // A metric that is older than a query must never follow it.
    if (this.outdated.length > 0) this.queue.amend(this.settings.advertiser.announce(this.outdated.splice(0)));
    this.adjacencies?.runTimers(now);
    const maySendNews = !isBatching && this.nextTriggeredAt <= now && !this.queue.has('triggered');
    if (this.updateAt <= now) {
      if (!this.queue.has('periodic')) this.enqueueTable('periodic', now);
      // Counted from when the update was due, so that load does not make the timer drift. Missed updates are skipped.
      const interval = this.updateInterval();
      this.updateAt = this.updateAt + interval > now ? this.updateAt + interval : now + interval;
    } else if (maySendNews && this.changed.length > 0) this.enqueueChanges(now);
    if (!isBatching || !this.adjacencies?.hasMessages) this.queue.drain(now);
    if (maySendNews && this.toAsk.size > 0 && !this.queue.has('triggered')) {
      this.request(
        [...this.toAsk].map((to) => ({ to, port: RIP_PORT })),
        now,
      );
      this.toAsk.clear();
    }
  }

  forgetNeighbour(neighbour: Address): void {
    this.adjacencies?.remove(neighbour);
  }

  ask(neighbour: Address): void {
    if (this.maySendTo(neighbour)) this.toAsk.add(neighbour);
  }

  /** For a neighbour that has ignored what it has had so far. One update serves all that are new to a LAN. */
  sendTableAgain(now: number): void {
    this.queue.clear('start');
    this.queue.enqueue(this.response('start', () => this.wholeTable(now)));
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

  sayFarewell(): void {
    const { advertiser } = this.settings;
    const poisoned = new Map([...advertiser.wholeTable().keys()].map((prefix) => [prefix, poisonedRoute(prefix)]));
    this.queue.clear();
    this.queue.urgent = undefined;
    this.queue.isClosing = true;
    this.queue.enqueue(this.response('shutdown', () => advertiser.encode(poisoned)));
    this.updateAt = Infinity;
    this.changed = [];
    this.toAsk.clear();
  }

  private continueFarewell(now: number): void {
    this.queue.drain(now);
    if (!this.queue.isEmpty) return;
    this.adjacencies?.sayGoodbye(now);
    this.adjacencies = undefined;
  }

  private joinOrPart(now: number): void {
    const { fast } = this.context;
    const wanted = signals(this.settings.router, this.settings.config);
    if (wanted) this.adjacencies ??= fast?.join(signallingPort(this, this.context), now);
    else if (this.adjacencies) {
      fast?.part(this.link);
      this.adjacencies = undefined;
    }
    this.queue.urgent = this.adjacencies;
  }

  /** With adjacencies, it is their hello too. */
  private request(destinations: readonly Destination[], now: number): void {
    const entry = { ...wholeTableEntry(this.settings.router.infinity), tag: this.adjacencies?.incarnation ?? 0 };
    this.queue.sendPacket(
      { command: 'request', version: this.version, entries: [entry] },
      'request',
      destinations,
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
    const update = this.settings.advertiser.encode(changes);
    this.queue.enqueue({ ...this.response('triggered', () => update), update: new PendingUpdate(update) });
    this.context.counters.of(this.link).triggeredUpdates++;
    this.nextTriggeredAt = now + this.randomBetween(...this.settings.router.timers.triggered);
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
