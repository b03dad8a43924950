// The `fast` neighbours on one interface: who they are, and the signals that pass between them and DUAL.

import type { Address, Prefix } from '#ip/address.ts';

import type { Config } from '../config.ts';
import type { Entry } from '../entries.ts';
import { type Advertisement, destinationOf, toEntry } from '../entry.ts';
import type { Interface } from '../interface.ts';
import type { RawPacket } from '../packet.ts';
import { type Path, UNREACHABLE } from '../route.ts';
import { Adjacency, type Question } from './adjacency.ts';
import type { Dual } from './dual.ts';
import {
  type Greeting,
  greetingEntry,
  isEchoedQuery,
  isFromFastRouter,
  isQuestion,
  nextHopFor,
  numberIn,
  type Signal,
  signalOf,
} from './signals.ts';

/** What they ask of their interface. */
export interface SignallingPort {
  readonly link: Interface;
  router(): Config;
  maxEntries(): number;
  maySendTo(neighbour: Address): boolean;
  /** What the interface advertises for each of these prefixes. */
  announce(prefixes: Prefix[]): Advertisement[];
  sendSignal(to: Address, signal: Signal, entries: Entry[], now: number): void;
  sendTableAgain(now: number): void;
  learn(source: Address, packet: RawPacket, now: number): void;
  dropPaths(isLost: (path: Path) => boolean, now: number): void;
  forgetOffers(isLost: (path: Path) => boolean): void;
  onNeighboursChanged(): void;
}

/** Source addresses can be forged. Any further neighbour counts as an ordinary router. */
const MAX_NEIGHBOURS = 1024;
/** For the link's own subnet, so that a live neighbour replies at once. */
const PROBE: Question = { signal: 'check', number: 0, isGoneAtOrigin: false };

export class Adjacencies {
  readonly all = new Map<Address, Adjacency>();

  constructor(
    private readonly port: SignallingPort,
    private readonly dual: Dual,
    readonly incarnation: number,
  ) {}

  get hasMessages(): boolean {
    for (const each of this.all.values()) if (each.hasMessages) return true;
    return false;
  }

  get wakeAt(): number {
    let at = Infinity;
    for (const each of this.all.values()) at = Math.min(at, each.isAwaited ? each.wakeAt : this.quietAt(each));
    return at;
  }

  /** Starts to greet a neighbour. Undefined if it cannot be one. */
  add(address: Address, now: number): Adjacency | undefined {
    if (this.all.size >= MAX_NEIGHBOURS || !this.port.maySendTo(address)) return undefined;
    const adjacency = new Adjacency(this.port.link, address, now);
    this.all.set(address, adjacency);
    return adjacency;
  }

  remove(address: Address): void {
    const adjacency = this.all.get(address);
    if (!adjacency) return;
    this.dual.release(adjacency);
    this.all.delete(address);
    this.port.onNeighboursChanged();
  }

  /** False if the packet is to be processed as ordinary RIP. */
  receive(source: Address, packet: RawPacket, now: number): boolean {
    if (packet.entries.length === 0) return false;
    const first = packet.entries.at(0);
    const signal = signalOf(packet.command, first);
    const isFast = signal !== undefined || (packet.command === 'response' && isFromFastRouter(packet, source));
    const isEcho = isEchoedQuery(packet);
    if (isEcho || (packet.command === 'response' && isFast === false)) {
      this.remove(source);
      return isEcho;
    }
    const known = this.all.get(source);
    const from = known ?? (isFast ? this.add(source, now) : undefined);
    if (!from) return isQuestion(signal);
    const isGreeting = signal !== undefined && !isQuestion(signal) && signal !== 'reply';
    if (!isGreeting && (!known || from.state === 'lost')) from.greetAgain(this.port.router().timers, now);
    from.noteHeard(this.port.router().timers, now);

    if (isGreeting) this.receiveGreeting(from, signal, first, now);
    else if (signal === 'query') this.receiveQuery(from, packet, now);
    else if (signal === 'check') this.dual.receiveChecks(from, this.questionsIn(packet, signal), now);
    else if (signal === 'reply') this.receiveReply(from, packet, now);
    else return from.state === 'greeting' && packet.command === 'response';
    return true;
  }

  /** Gives up on those that have not answered, and probes those that have missed an update. */
  age(now: number): void {
    for (const each of this.all.values()) {
      if (each.hasTimedOut(now)) this.giveUp(each);
      if (each.isAwaited || this.quietAt(each) > now) continue;
      if (each.state === 'lost') this.remove(each.address);
      else each.ask(this.port.link.subnet, PROBE);
    }
  }

  runTimers(now: number): void {
    for (const each of this.all.values()) each.runTimers(this.port.router().timers, now);
  }

  /** Sends one packet. Its metrics are read only now, so that none is older than an update that went before it. */
  sendNext(now: number): void {
    const to = [...this.all.values()].find((each) => each.hasMessages);
    if (!to) return;
    const [greeting] = to.greetings;
    if (greeting) {
      to.greetings.delete(greeting);
      this.greet(to, greeting, now);
    } else if (to.hasQuestionsToSend) this.sendQuestions(to, now);
    else this.sendReplies(to, now);
  }

  sayGoodbye(now: number): void {
    for (const each of this.all.values()) if (each.mustBeQueried) this.greet(each, 'goodbye', now);
  }

  /** When a neighbour is probed, or a lost one forgotten. */
  private quietAt({ state, heardAt }: Adjacency): number {
    const { update, jitter, timeout } = this.port.router().timers;
    return heardAt + (state === 'lost' ? timeout : update + Math.max(jitter, update / 2));
  }

  private receiveGreeting(from: Adjacency, greeting: Greeting, entry: Entry, now: number): void {
    const { port } = this;
    const isNew = from.incarnation !== entry.tag;
    if (greeting === 'goodbye' || (isNew && from.incarnation !== undefined)) {
      this.dual.release(from);
      port.dropPaths((path) => from.owns(path), now);
    }
    if (greeting === 'goodbye') {
      this.remove(from.address);
      return;
    }

    const wasUp = from.state === 'up' && !isNew;
    if (isNew || from.state === 'lost') port.onNeighboursChanged();
    from.incarnation = entry.tag;
    if (greeting === 'hello' || numberIn(entry) !== this.incarnation) {
      from.greetings.add('welcome');
      if (!wasUp && !isNew) from.greetings.add('hello');
      if (!wasUp) from.state = 'greeting';
      return;
    }
    if (!wasUp) from.greetings.add('ready');
    if (greeting === 'ready') port.sendTableAgain(now);
    from.state = 'up';

    from.noteProgress(port.router().timers, now);
  }

  private receiveQuery(from: Adjacency, packet: RawPacket, now: number): void {
    const learn = (): void => {
      if (from.state !== 'greeting') this.port.learn(from.address, packet, now);
    };
    this.dual.receiveQueries(from, this.questionsIn(packet, 'query'), learn, now);
  }

  /** Before the welcome, a reply may be one to an earlier incarnation of ours. */
  private receiveReply(from: Adjacency, packet: RawPacket, now: number): void {
    if (from.state === 'greeting') return;
    this.port.learn(from.address, packet, now);
    from.noteProgress(this.port.router().timers, now);
    for (const [prefix, entry] of this.entriesIn(packet))
      if (from.noteReply(prefix, numberIn(entry))) this.dual.noteReply(prefix, from);
  }

  private entriesIn({ entries }: RawPacket): [Prefix, Entry][] {
    return entries.decode().flatMap((entry): [Prefix, Entry][] => {
      const prefix = destinationOf(entry, this.port.link.subnet);
      return prefix === undefined ? [] : [[prefix, entry]];
    });
  }

  private questionsIn(packet: RawPacket, signal: Question['signal']): [Prefix, Question][] {
    return this.entriesIn(packet).map(([prefix, entry]) => {
      const isGoneAtOrigin = entry.metric >= this.port.router().infinity && entry.tag === 1;
      return [prefix, { signal, number: numberIn(entry), isGoneAtOrigin }];
    });
  }

  /** Its routes stay until they time out, as with any router that falls silent. */
  private giveUp(adjacency: Adjacency): void {
    const { port } = this;
    const wasGreeting = adjacency.state === 'greeting';
    this.dual.release(adjacency);
    adjacency.state = 'lost';
    port.forgetOffers((path) => adjacency.owns(path));
    port.onNeighboursChanged();
    // If it is an ordinary router after all, its answer counts this time.
    if (wasGreeting) adjacency.greetings.add('hello');
  }

  private greet(to: Adjacency, greeting: Greeting, now: number): void {
    const entry = greetingEntry(greeting, this.incarnation, to.incarnation ?? 0, this.port.router().infinity);
    this.port.sendSignal(to.address, greeting, [entry], now);
  }

  private sendQuestions(to: Adjacency, now: number): void {
    const { port } = this;
    const chosen = new Map<Prefix, Question>();
    let signal: Signal | undefined;
    for (const prefix of to.unsent) {
      const question = to.questions.get(prefix) ?? PROBE;
      if (question.signal !== (signal ??= question.signal)) continue;
      to.unsent.delete(prefix);
      if (chosen.set(prefix, question).size === port.maxEntries()) break;
    }
    const entries = port.announce([...chosen.keys()]).map((each) => {
      const { signal: kind, number, isGoneAtOrigin } = chosen.get(each.prefix) ?? PROBE;
      const tag = each.metric === UNREACHABLE ? Number(isGoneAtOrigin) : each.tag;
      return { ...each, tag, nextHop: nextHopFor(kind, number) };
    });
    to.credit--;
    port.sendSignal(
      to.address,
      signal ?? 'check',
      entries.map((each) => toEntry(each, 2, port.router().infinity)),
      now,
    );
  }

  private sendReplies(to: Adjacency, now: number): void {
    const { port } = this;
    const prefixes: Prefix[] = [];
    for (const prefix of to.replies.keys()) if (prefixes.push(prefix) === port.maxEntries()) break;
    const entries = port
      .announce(prefixes)
      .map((each) =>
        toEntry({ ...each, nextHop: nextHopFor('reply', to.replies.get(each.prefix) ?? 0) }, 2, port.router().infinity),
      );
    for (const prefix of prefixes) to.replies.delete(prefix);
    port.sendSignal(to.address, 'reply', entries, now);
  }
}
