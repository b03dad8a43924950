// The `fast` neighbours on one interface: who they are, and the signals that pass between them and DUAL.

import type { Address, Prefix } from '#ip/address.ts';
import type { Advertisements } from '../advertiser.ts';
import type { Config } from '../config.ts';
import type { Entry } from '../entries.ts';
import { destinationOf, toEntry } from '../entry.ts';
import type { Interface } from '../interface.ts';
import type { RawPacket } from '../packet.ts';
import type { Path } from '../route.ts';
import { Adjacency } from './adjacency.ts';
import type { Dual } from './dual.ts';
import {
  type Greeting,
  greetingEntry,
  isEchoedQuery,
  isFromFastRouter,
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
  announce(prefixes: Prefix[]): Advertisements;
  sendSignal(to: Address, signal: Signal, entries: Entry[], now: number): void;
  sendTableAgain(now: number): void;
  learn(source: Address, packet: RawPacket, now: number): void;
  dropPaths(isLost: (path: Path) => boolean, now: number): void;
  forgetOffers(isLost: (path: Path) => boolean): void;
  onNeighboursChanged(): void;
}

/** Source addresses can be forged. Any further neighbour counts as an ordinary router. */
const MAX_NEIGHBOURS = 1024;
/** The number of a query that only checks whether a neighbour is alive. */
const PROBE = 0;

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
    if (packet.command === 'response' && (isFast === false || isEchoedQuery(packet))) {
      this.remove(source);
      return isEchoedQuery(packet);
    }
    const known = this.all.get(source);
    const from = known ?? (isFast ? this.add(source, now) : undefined);
    if (!from) return signal === 'query';
    const isGreeting = signal !== undefined && signal !== 'query' && signal !== 'reply';
    if (!isGreeting && (!known || from.state === 'lost')) from.greetings.add('hello');
    from.heardAt = now;
    from.credit = Infinity;

    if (isGreeting) this.receiveGreeting(from, signal, first, now);
    else if (signal === 'query') this.receiveQuery(from, packet, now);
    else if (signal === 'reply') this.receiveReply(from, packet, now);
    else if (from.state === 'greeting' && packet.command === 'response') from.hold(packet, now);
    else return false;
    return true;
  }

  /** Gives up on those that have not answered, and probes those that have missed an update. */
  age(now: number): void {
    for (const each of this.all.values()) {
      if (each.hasTimedOut(now)) this.giveUp(each);
      if (each.isAwaited || this.quietAt(each) > now) continue;
      if (each.state === 'lost') this.remove(each.address);
      else each.query(this.port.link.subnet, PROBE);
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
    } else if (to.hasQueriesToSend) {
      to.credit--;
      this.sendRoutes(to, 'query', to.unsentQueries, to.queries, now);
    } else this.sendRoutes(to, 'reply', to.replies, to.replies, now);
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
    if (greeting === 'goodbye') return this.remove(from.address);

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
    from.held = [];
    from.noteProgress(port.router().timers, now);
  }

  private receiveQuery(from: Adjacency, packet: RawPacket, now: number): void {
    const learn = (): void => {
      if (from.state !== 'greeting') this.port.learn(from.address, packet, now);
    };
    this.dual.answer(from, this.numbersIn(packet), learn, now);
  }

  /** Before the welcome, a reply may be one to an earlier incarnation of ours. */
  private receiveReply(from: Adjacency, packet: RawPacket, now: number): void {
    if (from.state === 'greeting') return;
    this.port.learn(from.address, packet, now);
    from.noteProgress(this.port.router().timers, now);
    for (const [prefix, number] of this.numbersIn(packet))
      if (from.noteReply(prefix, number) && number !== PROBE) this.dual.noteReply(prefix);
  }

  private numbersIn({ entries }: RawPacket): Map<Prefix, number> {
    const numbers = new Map<Prefix, number>();
    for (const entry of entries.decode()) {
      const prefix = destinationOf(entry, this.port.link.subnet);
      if (prefix !== undefined) numbers.set(prefix, numberIn(entry));
    }
    return numbers;
  }

  /** Its routes stay until they time out, as with any router that falls silent. */
  private giveUp(adjacency: Adjacency): void {
    const { port } = this;
    const { held } = adjacency;
    this.dual.release(adjacency);
    adjacency.state = 'lost';
    port.forgetOffers((path) => adjacency.owns(path));
    port.onNeighboursChanged();
    for (const { packet, heardAt } of held) port.learn(adjacency.address, packet, heardAt);
  }

  private greet(to: Adjacency, greeting: Greeting, now: number): void {
    const entry = greetingEntry(greeting, this.incarnation, to.incarnation ?? 0, this.port.router().infinity);
    this.port.sendSignal(to.address, greeting, [entry], now);
  }

  private sendRoutes(
    to: Adjacency,
    signal: Signal,
    unsent: Set<Prefix> | Map<Prefix, number>,
    numbers: ReadonlyMap<Prefix, number>,
    now: number,
  ): void {
    const { port } = this;
    const prefixes: Prefix[] = [];
    for (const prefix of unsent.keys()) if (prefixes.push(prefix) === port.maxEntries()) break;
    const entries = [...port.announce(prefixes).values()].map((each) =>
      toEntry({ ...each, nextHop: nextHopFor(signal, numbers.get(each.prefix) ?? PROBE) }, 2, port.router().infinity),
    );
    for (const prefix of prefixes) unsent.delete(prefix);
    port.sendSignal(to.address, signal, entries, now);
  }
}
