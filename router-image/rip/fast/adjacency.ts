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

export interface Question {
  signal: 'query' | 'check';
  number: number;
  /** The route has failed at its origin, so there may be no way to it at all. */
  isGoneAtOrigin: boolean;
}

export class Adjacency {
  /**
   * `greeting`: it may not know us yet, so its offers are held back. `up`: it will ask us before it relies on a worse
   * metric. `lost`: it has not answered in time, and counts as an ordinary router.
   */
  state: 'greeting' | 'up' | 'lost' = 'greeting';
  /** It changes whenever the neighbour, or its interface, starts again. */
  incarnation: number | undefined;
  readonly greetings = new Set<Greeting>();
  /** Those that it has yet to answer. A later one replaces an earlier. */
  readonly questions = new Map<Prefix, Question>();
  readonly unsent = new Set<Prefix>();
  readonly replies = new Map<Prefix, number>();
  /** The updates that came while we were greeting it. They count if it turns out not to be `fast`. */
  held: { packet: RawPacket; heardAt: number }[] = [];
  heardAt: number;
  /** The packets of questions that it may be sent before it is heard again. */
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

  get hasQuestionsToSend(): boolean {
    return this.unsent.size > 0 && this.credit > 0;
  }

  get hasMessages(): boolean {
    return this.greetings.size > 0 || this.replies.size > 0 || this.hasQuestionsToSend;
  }

  get isAwaited(): boolean {
    return this.state === 'greeting' || this.questions.size > 0;
  }

  get wakeAt(): number {
    return Math.min(this.retryAt, this.giveUpAt);
  }

  owns({ neighbour, interface: link }: Path): boolean {
    return neighbour === this.address && link === this.link;
  }

  ask(prefix: Prefix, question: Question): void {
    this.questions.set(prefix, question);
    this.unsent.add(prefix);
  }

  /** False for a reply that is late or repeated. */
  noteReply(prefix: Prefix, number: number): boolean {
    if (this.questions.get(prefix)?.number !== number) return false;
    this.unsent.delete(prefix);
    return this.questions.delete(prefix);
  }

  /** For a neighbour that repeats a question whose reply has to wait. */
  showSignOfLife(): void {
    this.greetings.add('welcome');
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
    if (!this.hasQuestionsToSend) for (const prefix of this.questions.keys()) this.unsent.add(prefix);
    this.retryAt = now + retryInterval(timers);
    this.credit = UNHEARD_PACKETS;
  }

  clear(): void {
    for (const each of [this.greetings, this.questions, this.unsent, this.replies]) each.clear();
    this.held = [];
    this.retryAt = this.giveUpAt = Infinity;
  }
}
