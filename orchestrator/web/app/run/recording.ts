// One run, indexed so that the page can show any moment of it without replaying the rest.
// A position is a number of events: those that have happened.

import { nextExpiry, withoutExpired } from '#oracle/expiry.ts';
import type { RecordedEvent, RunEntry, RunHeader } from '#record/format.ts';
import type { StepResult } from '#scenario/result.ts';
import { Tables } from '#scenario/tables.ts';
import { applyFault, withInjected } from '#topology/faults.ts';
import type { Network } from '#topology/model.ts';
import { topologyFromJson } from '#topology/network-json.ts';
import type { Fault } from '#topology/steps.ts';
import type { Topology } from '#topology/topology.ts';

export type Message = Extract<RecordedEvent, { payload: string }>;

export interface PlacedStep extends StepResult {
  /** The position at which the step ended. */
  position: number;
}

export interface Epoch {
  position: number;
  time: number;
  network: Network;
  fault?: Fault;
}

/** How many of these ascending numbers are below the limit, by binary search. */
export function countBelow(length: number, numberAt: (at: number) => number | undefined, limit: number): number {
  let [low, high] = [0, length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((numberAt(middle) ?? Infinity) < limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

export const before = (places: readonly number[] | undefined = [], position: number): number[] =>
  places.slice(
    0,
    countBelow(places.length, (at) => places[at], position),
  );

const KNOWN = new Set(['fault', 'route', 'forwarding', 'sent', 'received', 'dropped', 'interface', 'bfd', 'died']);

export class Recording {
  readonly topology: Topology;
  readonly events: RecordedEvent[] = [];
  readonly steps: PlacedStep[] = [];
  /** The network at the start, and after each fault. */
  readonly epochs: [Epoch, ...Epoch[]];
  /** Indexes into `events`: table changes by node and by prefix, then messages by router and all messages. */
  readonly changesOf = new Map<string, number[]>();
  readonly changesTo = new Map<string, number[]>();
  readonly messagesOf = new Map<string, number[]>();
  readonly messages: number[] = [];
  /** By router: the changes of its BFD sessions, and its crashes. */
  readonly sessionsOf = new Map<string, number[]>();
  /** The times of the RIB changes. */
  readonly changeTimes: number[] = [];
  /** Undefined if the record ends before the run did. */
  ok: boolean | undefined;
  isTooLong = false;
  /** The current time of a live lab. */
  clock = 0;
  private indexed = 0;
  private readonly expired = new WeakMap<Network, Network>();

  constructor(readonly header: RunHeader) {
    this.topology = topologyFromJson(header.topology);
    this.epochs = [{ position: 0, time: 0, network: this.topology.network }];
  }

  get start(): number {
    return this.events[0]?.time ?? 0;
  }

  get end(): number {
    return Math.max(this.clock, this.events.at(-1)?.time ?? 0, this.steps.at(-1)?.endMs ?? 0);
  }

  /** Call `index` or `putInOrder` after adding the last line. */
  add(line: RunEntry | { type: 'too-long' }): void {
    if (line.type === 'step') this.steps.push({ ...line, position: this.events.length });
    else if (line.type === 'end') this.ok = line.ok;
    else if (line.type === 'too-long') this.isTooLong = true;
    else if (KNOWN.has(line.type)) this.events.push(line);
  }

  /** Sorts and indexes the events, because those from real routers arrive out of order. */
  putInOrder(): void {
    if (this.header.runtime !== 'sim') this.events.sort((a, b) => a.time - b.time);
    this.index();
  }

  index(): void {
    const note = (lists: Map<string, number[]>, key: string): void => {
      if (!lists.get(key)?.push(this.indexed)) lists.set(key, [this.indexed]);
    };
    for (let event; (event = this.events[this.indexed]); this.indexed++) {
      // Live events are not sorted, so clamp their times to keep them ascending.
      event.time = Math.max(event.time, this.events[this.indexed - 1]?.time ?? 0);
      if (event.type === 'fault') {
        const { time, fault, hearsay, displaced, bfdUpAt } = event;
        const faulty = applyFault(this.epochAt(Infinity).network, fault);
        const network = bfdUpAt ? { ...faulty, faults: { ...faulty.faults, bfdUpAt } } : faulty;
        if (fault.verb === 'crash') for (const router of fault.routers) note(this.sessionsOf, router);
        this.epochs.push({
          position: this.indexed + 1,
          time,
          fault,
          network: hearsay ? withInjected(network, hearsay, displaced) : network,
        });
      } else if (event.type === 'bfd') note(this.sessionsOf, event.router);
      else if ('prefix' in event) {
        note(this.changesOf, event.type === 'route' ? event.router : event.node);
        note(this.changesTo, event.prefix);
        if (event.type === 'route') this.changeTimes.push(event.time);
      } else if ('payload' in event) {
        note(this.messagesOf, event.router);
        this.messages.push(this.indexed);
      }
    }
  }

  /** The position just after the last event at or before `time`. */
  positionAt(time: number): number {
    return countBelow(this.events.length, (at) => this.events[at]?.time, time + 0.0005);
  }

  timeAt(position: number): number {
    return this.events[position - 1]?.time ?? this.start;
  }

  epochAt(position: number): Epoch {
    return this.epochs.findLast((epoch) => epoch.position <= position) ?? this.epochs[0];
  }

  /** Returns the same object as long as the network does not change. */
  networkAt(position: number, time: number): Network {
    let { network } = this.epochAt(position);
    while (nextExpiry(network) <= time) {
      const later = this.expired.get(network) ?? withoutExpired(network, nextExpiry(network));
      this.expired.set(network, later);
      network = later;
    }
    return network;
  }

  /** The tables at a position, limited to these routers' whole tables and every node's routes to these prefixes. */
  tablesAt(position: number, routers: readonly string[], prefixes: readonly string[] = []): Tables {
    const lists = [
      ...routers.map((router) => this.changesOf.get(router)),
      ...prefixes.map((prefix) => this.changesTo.get(prefix)),
      this.epochs.map((epoch) => epoch.position - 1),
    ];
    const tables = new Tables();
    for (const place of Int32Array.from(lists.flatMap((places) => before(places, position))).sort()) {
      const event = this.events[place];
      if (event) tables.apply(event);
    }
    return tables;
  }
}
