// What a sound router takes from a datagram. It is read afresh from the RFC, not with the daemon's codec.

import {
  type Address,
  classfulNetwork,
  contains,
  formatAddress,
  formatPrefix,
  isBroadcastOf,
  isHostIn,
  isRoutable,
  lengthOf,
  maskLength,
  networkOf,
  type Prefix,
  prefix,
  toAddress,
  toPrefix,
} from '../../router-image/rip/address.ts';
import type { Hearsay } from '../topology/model.ts';
import type { Attachment } from '../topology/network.ts';

export type Claim = Pick<Hearsay, 'prefix' | 'metric' | 'tag' | 'nextHop'>;

const RESPONSE = 2;

/** `at` is the end where it comes in, and `all` every end of that router. */
export function claimsIn(bytes: Buffer, sender: string, at: Attachment, all: readonly Attachment[]): Claim[] {
  const count = (bytes.length - 4) / 20;
  if (!Number.isInteger(count) || count < 1 || count > 25 || bytes[0] !== RESPONSE || bytes.readUInt8(1) < 2) return [];
  if (bytes.readUInt16BE(4) === 0xffff) return [];
  const subnet = prefix(at.link.subnet);

  return Array.from({ length: count }, (_, index) => bytes.subarray(4 + 20 * index)).flatMap((entry) => {
    const [address, mask, nextHop] = [4, 8, 12].map((offset) => toAddress(entry.readUInt32BE(offset))) as [
      Address,
      Address,
      Address,
    ];
    const metric = entry.readUInt32BE(16);
    const length = mask === 0 ? impliedLength(address, subnet) : maskLength(mask);
    if (entry.readUInt16BE(0) !== 2 || metric < 1 || metric > 16 || length === undefined) return [];

    const destination = toPrefix(address, length);
    const within = length === 32 ? all.map(({ link }) => prefix(link.subnet)) : [destination];
    if (length > 0 && (!isRoutable(address) || within.some((each) => isBroadcastOf(each, address)))) return [];
    const isUsable = isHostIn(subnet, nextHop) && formatAddress(nextHop) !== at.end.address;
    return [
      {
        prefix: formatPrefix(destination),
        metric,
        tag: entry.readUInt16BE(2),
        nextHop: isUsable ? formatAddress(nextHop) : sender,
      },
    ];
  });
}

/** The mask of an address that came with none, on a link of this subnet (RFC 1058 §3.2). */
export function impliedLength(address: Address, subnet: Prefix): number {
  if (address === 0) return 0;
  const whole = classfulNetwork(address);
  const candidates = [lengthOf(whole), ...(contains(whole, networkOf(subnet)) ? [lengthOf(subnet)] : [])];
  return candidates.find((length) => networkOf(toPrefix(address, length)) === address) ?? 32;
}
