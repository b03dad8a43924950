// What a router knows of one `fast` neighbour, and what it still has to tell it.

import type { Address, Prefix } from '#ip/address.ts';
import type { Timers } from '../config.ts';
import type { Interface } from '../interface.ts';
import type { RawPacket } from '../packet.ts';
import type { Path } from '../route.ts';
import type { Greeting } from './signals.ts';

/** A neighbour that leaves us without an answer for this long is given up: 5 s with the default timers. */
export const answerLimit = ({ update }: Timers): number => update / 6;
const retryInterval = (timers: Timers): number => answerLimit(timers) / 10;
/** Packets for a dead neighbour wait for ARP, and would fill the socket. So it gets this many until it is heard. */
const UNHEARD_PACKETS = 2;
const MAX_HELD = 64;

export class Adjacency {
  /**
   * `greeting`: it may not know us yet, so its offers are held back. `up`: it will ask us before it relies on a worse
   * metric. `lost`: it has not answered in time, and counts as an ordinary router.
   */
  state: 'greeting' | 'up' | 'lost' = 'greeting';
  /** It changes whenever the neighbour, or its interface, starts again. */
  incarnation: number | undefined;
  readonly greetings = new Set<Greeting>();
  /** The numbers of the queries that it has yet to answer. */
  readonly queries = new Map<Prefix, number>();
  readonly unsentQueries = new Set<Prefix>();
  readonly replies = new Map<Prefix, number>();
  /** The updates that came while we were greeting it. They count if it turns out not to be `fast`. */
  held: { packet: RawPacket; heardAt: number }[] = [];
  heardAt: number;
  /** The packets of queries that it may be sent before it is heard again. */
  credit = Infinity;
  private retryAt = Infinity;
  private giveUpAt = Infinity;

  constructor(
    readonly link: Interface,
    readonly address: Address,
    now: number,
  ) {
    this.heardAt = now;
  }

  /** It may be using our offers, so each computation must wait for its reply. */
  get mustBeQueried(): boolean {
    return this.incarnation !== undefined && this.state !== 'lost';
  }

  get hasQueriesToSend(): boolean {
    return this.unsentQueries.size > 0 && this.credit > 0;
  }

  get hasMessages(): boolean {
    return this.greetings.size > 0 || this.replies.size > 0 || this.hasQueriesToSend;
  }

  get isAwaited(): boolean {
    return this.state === 'greeting' || this.queries.size > 0;
  }

  get wakeAt(): number {
    return Math.min(this.retryAt, this.giveUpAt);
  }

  owns({ neighbour, interface: link }: Path): boolean {
    return neighbour === this.address && link === this.link;
  }

  query(prefix: Prefix, number: number): void {
    this.queries.set(prefix, number);
    this.unsentQueries.add(prefix);
  }

  /** False for a reply that is late or repeated. */
  noteReply(prefix: Prefix, number: number): boolean {
    if (this.queries.get(prefix) !== number) return false;
    this.unsentQueries.delete(prefix);
    return this.queries.delete(prefix);
  }

  hold(packet: RawPacket, heardAt: number): void {
    if (this.held.length < MAX_HELD) this.held.push({ packet, heardAt });
  }

  /** It has heard us, so it is alive and at work, however long its replies take. */
  noteProgress(timers: Timers, now: number): void {
    if (this.giveUpAt < Infinity) this.giveUpAt = now + answerLimit(timers);
  }

  hasTimedOut(now: number): boolean {
    return this.giveUpAt <= now;
  }

  /** Starts or stops the timers, and repeats what is still unanswered. */
  runTimers(timers: Timers, now: number): void {
    if (!this.isAwaited) {
      this.retryAt = this.giveUpAt = Infinity;
      return;
    }
    if (this.giveUpAt === Infinity) this.giveUpAt = now + answerLimit(timers);
    else if (this.retryAt > now) return;
    else if (this.state === 'greeting') this.greetings.add('hello');
    if (!this.hasQueriesToSend) for (const prefix of this.queries.keys()) this.unsentQueries.add(prefix);
    this.retryAt = now + retryInterval(timers);
    this.credit = UNHEARD_PACKETS;
  }

  clear(): void {
    for (const each of [this.greetings, this.queries, this.unsentQueries, this.replies]) each.clear();
    this.held = [];
    this.retryAt = this.giveUpAt = Infinity;
  }
}
