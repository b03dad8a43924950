// Converts between route entries on the wire and advertisements.

import {
  type Address,
  DEFAULT_ROUTE,
  HOST_LENGTH,
  type InterfaceAddress,
  isBroadcastOf,
  isRoutable,
  lengthOf,
  maskLength,
  maskOf,
  networkOf,
  type Prefix,
  toPrefix,
  UNSPECIFIED,
} from '#ip/address.ts';
import { inferPrefix } from './classful.ts';
import { EncodedEntries, type Entry } from './entries.ts';
import { FAMILY_IP, INFINITY } from './packet.ts';
import { UNREACHABLE } from './route.ts';

export interface Advertisement {
  prefix: Prefix;
  metric: number;
  tag: number;
  /** UNSPECIFIED means "through the sender". */
  nextHop: Address;
}

export type BadEntry = 'bad-family' | 'bad-metric' | 'bad-mask' | 'bad-destination';

export const toEntry = (
  { prefix, metric, tag, nextHop }: Advertisement,
  version: 1 | 2,
  infinity = INFINITY,
): Entry => ({
  family: FAMILY_IP,
  tag,
  address: networkOf(prefix),
  mask: version === 1 ? UNSPECIFIED : maskOf(lengthOf(prefix)),
  nextHop,
  metric: Math.min(metric, infinity),
});

export function encodeAll(
  advertisements: ReadonlyMap<Prefix, Advertisement>,
  version: 1 | 2,
  infinity: number,
): EncodedEntries {
  const entries = EncodedEntries.withRoomFor(advertisements.size);
  for (const advertisement of advertisements.values()) entries.push(toEntry(advertisement, version, infinity));
  return entries;
}

/** The checks of §3.9.2, for an entry that came in on `subnet`. */
export function readEntry(
  entry: Entry,
  subnet: Prefix,
  own: readonly InterfaceAddress[],
  infinity: number,
): Advertisement | BadEntry {
  if (entry.family !== FAMILY_IP) return 'bad-family';
  if (entry.metric < 1 || entry.metric > infinity) return 'bad-metric';
  const prefix = destinationOf(entry, subnet);
  if (prefix === undefined) return 'bad-mask';

  const isUnicast =
    isRoutable(entry.address) &&
    isRoutable(networkOf(prefix)) &&
    !isBroadcastOf(prefix, entry.address) &&
    !(lengthOf(prefix) === HOST_LENGTH && own.some((each) => isBroadcastOf(each.subnet, entry.address)));
  if (!isUnicast && (prefix !== DEFAULT_ROUTE || entry.address !== UNSPECIFIED)) return 'bad-destination';
  return {
    prefix,
    metric: entry.metric < infinity ? entry.metric : UNREACHABLE,
    tag: entry.tag,
    nextHop: entry.nextHop,
  };
}

/** The prefix that an entry names, or undefined if its mask is not contiguous. */
export function destinationOf({ address, mask }: Entry, subnet: Prefix): Prefix | undefined {
  if (mask === UNSPECIFIED) return inferPrefix(address, subnet);
  const length = maskLength(mask);
  return length === undefined ? undefined : toPrefix(address, length);
}
