// Who gets a datagram. That changes only with a fault, so it is worked out once for each source and destination.

import { type Address, address, formatAddress, isHostIn, lastAddressOf, prefix } from '#ip/address.ts';
import { LIMITED_BROADCAST, RIP_GROUP } from '#rip/packet.ts';
import { addressFacing, hasAddress } from '#topology/addresses.ts';
import type { End, Network } from '#topology/model.ts';
import { type Attachment, indexOf, qualityOf, reachedFrom } from '#topology/network.ts';
import type { Quality } from '#topology/quality.ts';

export interface Reach {
  source: Address;
  destination: Address;
  from: Attachment;
  quality: Quality;
  isToAllEnds: boolean;
  /** Each with its own address on the link. */
  receivers: { node: string; local: Address }[];
}

export class Reaches {
  private readonly byNode = new Map<string, Reach[]>();

  constructor(private readonly network: Network) {}

  /** Undefined if the node has no such source address. */
  of(node: string, source: Address, destination: Address): Reach | undefined {
    const known = this.byNode.get(node) ?? [];
    for (const reach of known) if (reach.source === source && reach.destination === destination) return reach;
    const from = indexOf(this.network).attachmentAt(formatAddress(source), node);
    if (!from) return undefined;
    const reach = reachOf(from, source, destination);
    known.push(reach);
    this.byNode.set(node, known);
    return reach;
  }
}

function reachOf(from: Attachment, source: Address, destination: Address): Reach {
  const isToAllEnds = !from.end.addresses.some(({ subnet }) => isHostIn(prefix(subnet), destination));
  const receivers = reachedFrom(from)
    .filter(
      (end) => end.rip && (isToAllEnds ? takesToAll(end, destination) : hasAddress(end, formatAddress(destination))),
    )
    .map((end) => ({
      node: end.node,
      local: address((addressFacing(end, formatAddress(source)) ?? end.addresses[0]).address),
    }));
  return { source, destination, from, quality: qualityOf(from), isToAllEnds, receivers };
}

/** Of a broadcast, a kernel takes only the limited one and those of its own subnets. */
const takesToAll = ({ addresses }: End, destination: Address): boolean =>
  destination === RIP_GROUP ||
  destination === LIMITED_BROADCAST ||
  addresses.some(({ subnet }) => lastAddressOf(prefix(subnet)) === destination);
