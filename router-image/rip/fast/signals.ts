// What `fast` routers tell each other, in ordinary RIP packets.
//
// In an update, a `fast` router names its own address as the next hop, which means the same as 0.0.0.0 to every router.
// A signal has the next hop 0.K.N.N, which no link can reach: K is its kind, and N a number of 16 bits.
//
//   hello      a request for the whole table, with the sender's incarnation as its tag, and no next hop
//   query      a request for named routes, each with the sender's own metric. N numbers the computation. A lost route has
//              tag 1 if it has failed at its origin.
//   check      like a query, but it only asks whether the receiver's route still leads to an origin
//   reply      a response with those routes, and the number of the query or check
//   welcome    like a hello. N is the receiver's incarnation: the sender knows it, and has forgotten any earlier one.
//   ready      a welcome that also asks for the table, since its sender will now take the receiver's offers
//   goodbye    like a hello, after the farewell
//
// Only a hello is ever sent to a router that is not known to be `fast`.

import { type Address, toAddress, UNSPECIFIED } from '#ip/address.ts';
import type { EncodedEntries, Entry } from '../entries.ts';
import { type RawPacket, wholeTableEntry } from '../packet.ts';

const KINDS = ['hello', 'query', 'reply', 'welcome', 'ready', 'goodbye', 'check'] as const;
export type Signal = (typeof KINDS)[number];
export type Greeting = Exclude<Signal, 'query' | 'check' | 'reply'>;

export const isQuestion = (signal: Signal | undefined): signal is 'query' | 'check' =>
  signal === 'query' || signal === 'check';

/** Counts from 1 to 65,535 and round again. Zero stands for none. */
export const nextNumber = (number: number): number => (number % 0xffff) + 1;

export const nextHopFor = (signal: Signal, number: number): Address =>
  toAddress((KINDS.indexOf(signal) << 16) | number);
export const numberIn = ({ nextHop }: Entry): number => nextHop & 0xffff;

export const greetingEntry = (greeting: Greeting, own: number, echoed: number, infinity: number): Entry => ({
  ...wholeTableEntry(infinity),
  tag: own,
  nextHop: nextHopFor(greeting, greeting === 'hello' ? 0 : echoed),
});

export function signalOf(command: RawPacket['command'], { family, tag, nextHop }: Entry): Signal | undefined {
  const kind = KINDS[nextHop >>> 16];
  if (kind === 'reply') return command === 'response' ? kind : undefined;
  if (command !== 'request') return undefined;
  return isQuestion(kind) || (family === 0 && tag !== 0) ? kind : undefined;
}

export const isSignal = (entries: EncodedEntries): boolean =>
  entries.length > 0 && (KINDS[entries.at(0).nextHop >>> 16] ?? 'hello') !== 'hello';

/** Whether a response is a `fast` router's. Undefined if each of its routes names a third router. */
export function isFromFastRouter({ entries }: RawPacket, source: Address): boolean | undefined {
  for (let position = 0; position < entries.length; position++) {
    const { nextHop } = entries.at(position);
    if (nextHop === source) return true;
    if (nextHop === UNSPECIFIED) return false;
  }
  return undefined;
}

/** An ordinary router answers a query as the RFC says: with the same entries, and its metrics without split horizon. */
export const isEchoedQuery = ({ command, entries }: RawPacket): boolean =>
  command === 'response' && isQuestion(KINDS[entries.at(0).nextHop >>> 16]);
