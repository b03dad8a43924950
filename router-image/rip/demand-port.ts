// A demand circuit (RFC 2091): only changes are sent, each until it is acknowledged, and what is learned does not age.
// It serves one peer, with one packet in flight, as §3.5 advises.

import type { Address, Prefix } from '#ip/address.ts';
import { type Advertisements, poisonedRoute } from './advertiser.ts';
import { type Advertisement, toEntry } from './entry.ts';
import type { SendReason } from './events.ts';
import type { Entry } from './entries.ts';
import { type Packet, type UpdateHeader, wholeTableEntry } from './packet.ts';
import { Port } from './port.ts';
import { UNREACHABLE } from './route.ts';

interface ReceivedRoute {
  neighbour: Address;
  advertisement: Advertisement;
  /** Infinity, until a flush marks the route as stale. */
  expiresAt: number;
}

const NO_UPDATE: UpdateHeader = { flush: false, sequence: 0 };

export class DemandPort extends Port {
  /** §3.2: the peer does not repeat its routes, so every one is kept, in use or not. */
  private readonly ribIn = new Map<Prefix, ReceivedRoute>();
  private expiresAt = Infinity;
  /** The usable routes that we have advertised to the peer. Undefined marks a stale one, as after a flush. */
  private readonly ribOut = new Map<Prefix, Advertisement | undefined>();
  private readonly changed = new Set<Prefix>();
  private unsent: Advertisements = new Map();
  private inFlight: { packet: Packet; firstSentAt: number; retransmitAt: number } | undefined;
  private requestAt = Infinity;
  private sequence = 0;
  /** §6.3: the peer has stopped acknowledging. */
  private isDown = false;

  get wakeAt(): number {
    return Math.min(this.queue.wakeAt, this.requestAt, this.inFlight?.retransmitAt ?? Infinity, this.expiresAt);
  }

  get hasPendingChanges(): boolean {
    // A packet that is never acknowledged takes the peer's routes with it.
    if (this.inFlight && this.inFlight.packet.entries.length + this.ribIn.size > 0) return true;
    const { routes } = this.context.table;
    return [...this.ribIn].some(([prefix, { expiresAt }]) => expiresAt < Infinity || routes.get(prefix)?.holdDown);
  }

  /** 5 s with the default timers, as in §6.3. */
  private get retransmitInterval(): number {
    return this.settings.router.timers.update / 6;
  }

  start(now: number): void {
    this.isDown = false;
    this.inFlight = undefined;
    this.requestAt = this.sendsUpdates ? now : Infinity;
    if (this.sendsUpdates) this.flush(now);
  }

  markChanged(prefix: Prefix): void {
    if (this.sendsUpdates && !this.isDown) this.changed.add(prefix);
  }

  reconcile(before: Advertisements, after: Advertisements, settingsChanged: boolean, now: number): void {
    for (const prefix of [...before.keys(), ...after.keys()]) this.markChanged(prefix);
    for (const prefix of this.ribIn.keys()) this.offerAgain(prefix, now);
    if (!settingsChanged) return;
    this.markRibInStale(now);
    this.start(now);
  }

  /** Offers a stored route again, because the table may now accept what it rejected before. */
  offerAgain(prefix: Prefix, now: number): void {
    const received = this.ribIn.get(prefix);
    if (received) this.offerFrom(received.neighbour, received.advertisement, now);
  }

  /** Handles the update header. Call it before passing the packet's entries to `learn`. */
  receive(command: Packet['command'], { flush, sequence }: UpdateHeader, now: number): void {
    if (this.isDown) this.start(now);
    if (command === 'update-request') {
      if (!this.inFlight?.packet.update?.flush) this.flush(now);
    } else if (command === 'update-acknowledge') {
      const awaited = this.inFlight?.packet.update;
      if (awaited?.sequence === sequence && awaited.flush === flush) this.inFlight = undefined;
    } else {
      this.send(
        { command: 'update-acknowledge', version: this.version, update: { flush, sequence }, entries: [] },
        'acknowledgement',
        now,
      );
      if (!flush) return;
      this.requestAt = Infinity;
      this.markRibInStale(now);
    }
  }

  /** Stores a received route and offers it to the table. False if the route limit is reached. */
  learn(neighbour: Address, advertisement: Advertisement, now: number): boolean {
    const { prefix, metric, tag, nextHop } = advertisement;
    const earlier = this.ribIn.get(prefix);
    if (!earlier && metric < UNREACHABLE && this.ribIn.size >= this.settings.router.maxRoutes) return false;
    if (earlier && earlier.neighbour !== neighbour) this.forget(prefix, now);
    if (metric < UNREACHABLE)
      this.ribIn.set(prefix, { neighbour, advertisement: { prefix, metric, tag, nextHop }, expiresAt: Infinity });
    else this.ribIn.delete(prefix);
    return this.offerFrom(neighbour, advertisement, now);
  }

  /**
   * BIRD keeps no alternative routes, despite §3.2. So if the peer advertises a route that is worse than the one we
   * sent it, we send ours again.
   */
  resendIfStale({ prefix, metric }: Advertisement): void {
    if (metric <= (this.ribOut.get(prefix)?.metric ?? UNREACHABLE) + 1) return;
    this.ribOut.set(prefix, undefined);
    this.markChanged(prefix);
  }

  /** Runs the timeouts that remove routes: those of an unacknowledged packet and of stale routes. */
  age(now: number): void {
    if (this.inFlight && now - this.inFlight.firstSentAt >= this.settings.router.timers.timeout) this.markPeerDown(now);
    if (this.expiresAt > now) return;
    this.expiresAt = Infinity;
    for (const [prefix, { expiresAt }] of this.ribIn) {
      if (expiresAt <= now) this.forget(prefix, now);
      else this.expiresAt = Math.min(this.expiresAt, expiresAt);
    }
  }

  forgetNeighbour(_neighbour: Address, now: number): void {
    this.markPeerDown(now);
  }

  ask(_neighbour: Address, now: number): void {
    this.start(now);
  }

  sendWhatIsDue(now: number): void {
    if (this.queue.isClosing) {
      this.queue.drain(now);
      return;
    }
    if (this.requestAt <= now) {
      // BIRD requires the whole-table entry. The RFC does not specify it.
      this.send(
        {
          command: 'update-request',
          version: this.version,
          update: NO_UPDATE,
          entries: [wholeTableEntry(this.settings.router.infinity)],
        },
        'request',
        now,
      );
      this.requestAt = now + (this.isDown ? 2 * this.settings.router.timers.update : this.retransmitInterval);
    }
    if (!this.inFlight) this.sendChanges(now);
    else if (this.inFlight.retransmitAt <= now) {
      this.send(this.inFlight.packet, 'retransmission', now);
      this.inFlight.retransmitAt = now + this.retransmitInterval;
    }
  }

  sayFarewell(): void {
    const { infinity } = this.settings.router;
    const prefixes = new Set([...this.ribOut.keys(), ...this.unsent.keys()]);
    const entries = [...prefixes].map((prefix) => toEntry(poisonedRoute(prefix), this.version, infinity));
    // The packet in flight may hold poisoned routes that the peer has not received.
    entries.push(...(this.inFlight?.packet.entries ?? []).map((entry) => ({ ...entry, metric: infinity })));
    const perPacket = this.queue.maxEntries(NO_UPDATE);
    this.inFlight = undefined;
    this.requestAt = this.expiresAt = Infinity;
    this.queue.isClosing = true;
    this.queue.urgent = {
      get hasMessages() {
        return entries.length > 0;
      },
      sendNext: (now) => this.send(this.response(false, entries.splice(0, perPacket)), 'shutdown', now),
    };
  }

  /** §4.2: an empty flush, and once that is acknowledged the whole table. */
  private flush(now: number): void {
    const { advertiser } = this.settings;
    for (const prefix of [...this.ribOut.keys(), ...this.unsent.keys()]) this.ribOut.set(prefix, undefined);
    for (const prefix of [...this.ribOut.keys(), ...advertiser.wholeTable().keys()]) this.changed.add(prefix);
    this.unsent.clear();
    this.sendReliably(this.response(true, []), 'start', now);
  }

  private sendChanges(now: number): void {
    if (this.unsent.size === 0 && this.changed.size > 0) {
      this.unsent = this.takeChanges();
      if (this.unsent.size > 0) this.context.counters.of(this.link).triggeredUpdates++;
    }
    if (this.unsent.size === 0) return;
    const limit = this.queue.maxEntries(NO_UPDATE);
    const entries: Entry[] = [];
    for (const [prefix, advertisement] of this.unsent) {
      this.unsent.delete(prefix);
      entries.push(toEntry(advertisement, this.version, this.settings.router.infinity));
      if (entries.length === limit) break;
    }
    this.sendReliably(this.response(false, entries), 'triggered', now);
  }

  /** The changed routes that have not been advertised to the peer yet. */
  private takeChanges(): Advertisements {
    const { advertiser } = this.settings;
    const current = advertiser.forPrefixes(this.changed);
    const changes: Advertisements = new Map();
    for (const prefix of new Set([...this.changed].flatMap((each) => [each, advertiser.sentAs(each) ?? each]))) {
      const [latest, before] = [current.get(prefix), this.ribOut.get(prefix)];
      if (latest && latest.metric < UNREACHABLE) {
        if (latest.metric !== before?.metric || latest.tag !== before.tag) changes.set(prefix, latest);
        this.ribOut.set(prefix, latest);
      } else if (this.ribOut.delete(prefix) && advertiser.canEncode(prefix)) changes.set(prefix, poisonedRoute(prefix));
    }
    this.changed.clear();
    return changes;
  }

  private markPeerDown(now: number): void {
    for (const prefix of this.ribIn.keys()) this.forget(prefix, now);
    this.isDown = true;
    this.inFlight = undefined;
    this.unsent.clear();
    this.changed.clear();
    this.requestAt = now;
  }

  /** §6.1: stale routes time out unless the peer advertises them again. */
  private markRibInStale(now: number): void {
    const deadline = now + this.settings.router.timers.timeout;
    for (const received of this.ribIn.values()) received.expiresAt = Math.min(received.expiresAt, deadline);
    if (this.ribIn.size > 0) this.expiresAt = Math.min(this.expiresAt, deadline);
  }

  private forget(prefix: Prefix, now: number): void {
    const received = this.ribIn.get(prefix);
    this.ribIn.delete(prefix);
    if (received) this.offerFrom(received.neighbour, { ...received.advertisement, metric: UNREACHABLE }, now);
  }

  private offerFrom(neighbour: Address, advertisement: Advertisement, now: number): boolean {
    return this.offer(this.pathFrom(neighbour, this.version, true), advertisement, now);
  }

  private response(flush: boolean, entries: Entry[]): Packet {
    this.sequence = (this.sequence + 1) & 0xffff;
    return { command: 'update-response', version: this.version, update: { flush, sequence: this.sequence }, entries };
  }

  private sendReliably(packet: Packet, reason: SendReason, now: number): void {
    this.inFlight = { packet, firstSentAt: now, retransmitAt: now + this.retransmitInterval };
    this.send(packet, reason, now);
  }

  private send(packet: Packet, reason: SendReason, now: number): void {
    this.queue.sendPacket(packet, reason, this.destinations, now);
  }
}
