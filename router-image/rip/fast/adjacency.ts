// What a router knows of one `fast` neighbour, and what it still has to tell it.

import type { Address, Prefix } from '#ip/address.ts';
import type { Timers } from '../config.ts';
import type { Interface } from '../interface.ts';

import type { Path } from '../route.ts';
import type { Greeting } from './signals.ts';

/** A neighbour that leaves us without an answer for this long is given up: 5 s with the default timers. */
export const answerLimit = ({ update }: Timers): number => update / 6;
/** The first wait for an answer is this share of that. */
const FIRST_RETRY = 1 / 10;
const QUESTIONS_PER_PACKET = 20;
/** Packets for a dead neighbour wait for ARP, and would fill the socket. So it gets this many until it is heard. */
const UNHEARD_PACKETS = 2;

export interface Question {
  signal: 'query' | 'check';
  number: number;
  /** The route has failed at its origin, so there may be no way to it at all. */
  isGoneAtOrigin: boolean;
}

export class Adjacency {
  /**
   * `greeting`: it may not know us yet, so its offers are ignored. `up`: it will ask us before it relies on a worse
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

  heardAt: number;
  /** The packets of questions that it may be sent before it is heard again. */
  credit = Infinity;
  private greetedAt = -Infinity;
  /** On a slow link a repeated question only lengthens the queue. So the waits grow, and few are repeated at first. */
  private retry = { at: Infinity, wait: 0, questions: 0 };
  private waitingSince = Infinity;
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
    return Math.min(this.retry.at, this.giveUpAt);
  }

  owns({ neighbour, interface: link }: Path): boolean {
    return neighbour === this.address && link === this.link;
  }

  ask(prefix: Prefix, question: Question): void {
    this.questions.set(prefix, question);
    this.unsent.add(prefix);
  }

  /** False for a reply that is late or repeated, which shows that questions were repeated too soon. */
  noteReply(prefix: Prefix, number: number): boolean {
    const isAwaited = this.questions.get(prefix)?.number === number;
    if (isAwaited) for (const each of [this.unsent, this.questions]) each.delete(prefix);
    else this.retry.questions = QUESTIONS_PER_PACKET;
    return isAwaited;
  }

  /** An ordinary router answers a hello with its table, which must not bring it the next hello. */
  greetAgain({ update }: Timers, now: number): void {
    if (now < this.greetedAt + update / 2) return;
    this.greetedAt = now;
    this.greetings.add('hello');
  }

  /** For a neighbour that repeats a question whose reply has to wait. */
  showSignOfLife(): void {
    this.greetings.add('welcome');
  }

  /** It has heard us, so it is alive and at work, however long its replies take. */
  noteProgress(timers: Timers, now: number): void {
    if (this.giveUpAt === Infinity) return;
    this.waitingSince = now;
    this.giveUpAt = now + answerLimit(timers);
    this.retry.at = now + this.retry.wait;
  }

  /** Its answer may be queued behind what we hear. But it may also be unable to hear us, so that counts only for a while. */
  noteHeard(timers: Timers, now: number): void {
    this.heardAt = now;
    this.credit = Infinity;
    if (this.giveUpAt < Infinity && this.incarnation !== undefined)
      this.giveUpAt = Math.max(this.giveUpAt, Math.min(now + answerLimit(timers), this.waitingSince + timers.update));
  }

  hasTimedOut(now: number): boolean {
    return this.giveUpAt <= now;
  }

  /** Starts or stops the timers, and repeats what is still unanswered. */
  runTimers(timers: Timers, now: number): void {
    if (!this.isAwaited) this.retry.at = this.giveUpAt = Infinity;
    else if (this.giveUpAt === Infinity) {
      const wait = FIRST_RETRY * answerLimit(timers);
      this.retry = { at: now + wait, wait, questions: QUESTIONS_PER_PACKET };
      this.waitingSince = now;
      this.giveUpAt = now + answerLimit(timers);
      this.credit = UNHEARD_PACKETS;
    } else if (this.retry.at <= now) this.repeat(timers, now);
  }

  clear(): void {
    for (const each of [this.greetings, this.questions, this.unsent, this.replies]) each.clear();

    this.retry.at = this.giveUpAt = Infinity;
  }

  /** The questions take turns, since those at the front may be ones whose replies are withheld. */
  private repeat(timers: Timers, now: number): void {
    const { questions, unsent, retry } = this;
    if (this.state === 'greeting') this.greetings.add('hello');
    for (const [prefix, question] of unsent.size === 0 ? [...questions].slice(0, retry.questions) : []) {
      questions.delete(prefix);
      this.ask(prefix, question);
    }
    this.credit = 1;
    const wait = Math.min(2 * retry.wait, answerLimit(timers) / 4);
    this.retry = { at: now + wait, wait, questions: 2 * retry.questions };
  }
}
