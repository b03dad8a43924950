// An interface's output queue. It signs packets and paces them, so that a large table is not partly lost in a small
// receive buffer or on a slow link.

import type { Address } from '#ip/address.ts';
import type { Advertisements } from './advertiser.ts';
import { blankAuthentication, sign } from './authentication.ts';
import type { AuthConfig } from './config.ts';
import type { Environment } from './environment.ts';
import type { Effect, SendReason } from './events.ts';
import type { Interface } from './interface.ts';
import { decodePacket, maxEntriesIn, type Packet, type UpdateHeader } from './packet.ts';
import { PendingUpdate, Update } from './update.ts';

export interface Destination {
  to: Address;
  port: number;
}

/** A response of any length. It is composed when it reaches the head of the queue, so that its routes are current. */
export interface PendingResponse {
  reason: SendReason;
  destinations: readonly Destination[];
  compose: () => Update;
  /** What is left to send, once it is composed. */
  update: PendingUpdate | undefined;
}

/** Packets that go before every response. Each is made only when its turn comes. */
export interface Urgent {
  readonly hasMessages: boolean;
  sendNext(now: number): void;
}

/** FRR's receive buffer holds about 60 packets. */
const PACE = { burst: 16, packetsPerMillisecond: 0.5, resumeAt: 8 };
const CONGESTION_POLL = 20;
const MAX_QUEUED_ANSWERS = 32;
const PRIORITY: Partial<Record<SendReason, number>> = { triggered: 0, answer: 2 };

export class SendQueue {
  auth: AuthConfig | undefined;
  urgent: Urgent | undefined;
  /** A farewell must end, so it does not wait for a congested link. */
  isClosing = false;

  private resumeAt = -Infinity;

  private responses: PendingResponse[] = [];
  private tokens = PACE.burst;
  private tokensAt = -Infinity;

  constructor(
    private readonly link: Interface,
    private readonly environment: Environment,
    private readonly emit: (effect: Effect) => void,
  ) {}

  get isEmpty(): boolean {
    return this.responses.length === 0 && !this.urgent?.hasMessages;
  }

  get wakeAt(): number {
    return this.isEmpty ? Infinity : this.resumeAt;
  }

  /** A poisoned route that is already encoded would read as usable under a larger infinity, so it is encoded again. */
  setInfinity(infinity: number): void {
    for (const response of this.responses) {
      const { update } = response;
      if (update && update.format.infinity !== infinity)
        response.update = new PendingUpdate(Update.of({ ...update.format, infinity }, update.unsent()));
    }
  }

  maxEntries(update?: UpdateHeader): number {
    return maxEntriesIn({ update, authentication: blankAuthentication(this.auth, 0) });
  }

  has(reason: SendReason): boolean {
    return this.responses.some((response) => response.reason === reason);
  }

  get hasComposed(): boolean {
    return this.responses.some(({ update }) => update);
  }

  /** The responses that are composed but not yet sent. */
  composed(): PendingUpdate[] {
    return this.responses.flatMap(({ update }) => update ?? []);
  }

  /** Any host can send requests, so answers have the lowest priority and their number is limited. */
  get canQueueAnswer(): boolean {
    return this.responses.length < MAX_QUEUED_ANSWERS;
  }

  enqueue(response: PendingResponse): void {
    this.responses.push(response);
    this.responses.sort((a, b) => (PRIORITY[a.reason] ?? 1) - (PRIORITY[b.reason] ?? 1));
  }

  /**
   * A triggered update overtakes other responses. This updates their unsent routes, so that none is sent stale after
   * it.
   */
  amend(changes: Advertisements): void {
    for (const { update } of this.responses) update?.amend(changes.values());
  }

  /** Drops the responses that have this reason, or all. */
  clear(reason?: SendReason): void {
    this.responses = this.responses.filter((response) => response.reason !== (reason ?? response.reason));
    if (!reason) this.resumeAt = -Infinity;
  }

  /** Sends as much as the pace allows. */
  drain(now: number): void {
    if (now < this.resumeAt || this.isEmpty) return;
    this.tokens = Math.min(PACE.burst, this.tokens + (now - this.tokensAt) * PACE.packetsPerMillisecond);
    this.tokensAt = now;
    const isCongested = !this.isClosing && this.environment.isCongested(this.link);
    for (; !isCongested && this.tokens >= 1 && this.urgent?.hasMessages; this.tokens--) this.urgent.sendNext(now);
    for (let response; !isCongested && this.tokens >= 1 && (response = this.responses[0]);) {
      const update = this.compose(response);
      if (this.sendNext(response, update, now)) this.tokens--;
      if (update.isDone) this.responses.shift();
    }
    const pause = isCongested ? CONGESTION_POLL : (PACE.resumeAt - this.tokens) / PACE.packetsPerMillisecond;
    this.resumeAt = this.responses.length > 0 || this.urgent?.hasMessages ? now + pause : -Infinity;
  }

  /** For a manual update, which must be over when its step is. */
  sendUnpaced(response: PendingResponse, now: number): void {
    while (this.sendNext(response, this.compose(response), now));
  }

  sendPacket(packet: Packet, reason: SendReason, destinations: readonly Destination[], now: number): void {
    this.send(sign(packet, this.auth, this.environment.unixTime(now), this.environment.hashes), reason, destinations);
  }

  private compose(response: PendingResponse): PendingUpdate {
    return (response.update ??= new PendingUpdate(response.compose()));
  }

  private sendNext({ reason, destinations }: PendingResponse, update: PendingUpdate, now: number): boolean {
    if (update.isDone) return false;
    const payload = update.takePacket();
    const toSign = this.auth && decodePacket(payload);
    if (typeof toSign === 'object') this.sendPacket(toSign, reason, destinations, now);
    else this.send(payload, reason, destinations);
    return true;
  }

  private send(payload: Buffer, reason: SendReason, destinations: readonly Destination[]): void {
    for (const { to, port } of destinations) this.emit({ type: 'send', from: this.link, to, port, payload, reason });
  }
}
