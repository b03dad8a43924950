// Converts between route entries on the wire and advertisements.

import {
  type Address,
  DEFAULT_ROUTE,
  HOST_LENGTH,
  type InterfaceAddress,
  isBroadcast,
  isBroadcastOf,
  isRoutable,
  lengthOf,
  maskLength,
  maskOf,
  networkOf,
  type Prefix,
  toAddress,
  toPrefix,
  UNSPECIFIED,
} from '#ip/address.ts';
import { inferPrefix } from './classful.ts';
import type { EncodedEntries, Entry } from './entries.ts';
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

/**
 * Reads one entry of a response after another, and is the advertisement that it has read last. Nearly every entry only
 * repeats what is known, and a new object for each would cost more than the rest of its processing.
 */
export class EntryReader implements Advertisement {
  prefix = DEFAULT_ROUTE;
  metric = UNREACHABLE;
  tag = 0;
  nextHop = UNSPECIFIED;
  /** The router's own addresses. */
  own: readonly InterfaceAddress[] = [];

  /** The checks of §3.9.2, for an entry that came in on `subnet`. */
  read(entries: EncodedEntries, position: number, subnet: Prefix, infinity: number): BadEntry | undefined {
    const { family, tag, address, mask, nextHop, metric } = entries.at(position);
    if (family !== FAMILY_IP) return 'bad-family';
    if (metric < 1 || metric > infinity) return 'bad-metric';
    const length = mask === UNSPECIFIED ? lengthOf(inferPrefix(address, subnet)) : maskLength(mask);
    if (length === undefined) return 'bad-mask';
    if (!this.isDestination(address, length)) return 'bad-destination';
    this.prefix = toPrefix(address, length);
    this.metric = metric < infinity ? metric : UNREACHABLE;
    this.tag = tag;
    this.nextHop = nextHop;
    return undefined;
  }

  /** The default route, or a unicast network or host. */
  private isDestination(address: Address, length: number): boolean {
    if (length === 0) return address === UNSPECIFIED;
    if (!isRoutable(address) || !isRoutable(toAddress(address & maskOf(length)))) return false;
    return length < HOST_LENGTH ? !isBroadcast(address, length) : !isBroadcastOfAny(this.own, address);
  }
}

const isBroadcastOfAny = (own: readonly InterfaceAddress[], address: Address): boolean =>
  own.some(({ subnet }) => isBroadcastOf(subnet, address));

/** The prefix that an entry names, or undefined if its mask is not contiguous. */
export function destinationOf({ address, mask }: Pick<Entry, 'address' | 'mask'>, subnet: Prefix): Prefix | undefined {
  if (mask === UNSPECIFIED) return inferPrefix(address, subnet);
  const length = maskLength(mask);
  return length === undefined ? undefined : toPrefix(address, length);
}
