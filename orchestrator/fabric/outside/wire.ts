// What a router's packets say, as a tap on its devices sees them.

import { formatAddress, formatPrefix, isHostIn, maskLength, toPrefix } from '#ip/address.ts';
import { POISONED } from '#oracle/datagram.ts';
import { type Speaker, speakersOf } from '#oracle/neighbourhood.ts';
import { impliedLength } from '#oracle/policy.ts';
import { decodePacket, FAMILY_IP } from '#rip/packet.ts';
import type { Network } from '#topology/model.ts';

export interface WireRoute {
  prefix: string;
  /** As it was sent, or POISONED. */
  metric: number;
  /** Null in version 1. */
  tag: number | null;
  nextHop: string;
}

const speakers = new WeakMap<Network, Map<string, Speaker[]>>();

/** The addresses on which the router runs RIP at present. */
export function speakersAt(network: Network, router: string): readonly Speaker[] {
  let byRouter = speakers.get(network);
  if (!byRouter) {
    byRouter = new Map([...speakersOf(network)].map(([{ name }, own]) => [name, own.filter(({ twin }) => !twin)]));
    speakers.set(network, byRouter);
  }
  return byRouter.get(router) ?? [];
}

/** The routes of a response on this speaker's link, whether or not its receiver will take them. */
export function routesIn(payload: Buffer, sender: string, { policy }: Speaker): WireRoute[] {
  const packet = decodePacket(payload);
  if (typeof packet === 'string' || !packet.command.endsWith('response')) return [];
  return packet.entries.flatMap(({ family, address, mask, nextHop, metric, tag }) => {
    const length = mask === 0 ? impliedLength(address, policy.subnet) : maskLength(mask);
    if (family !== FAMILY_IP || length === undefined) return [];
    return {
      prefix: formatPrefix(toPrefix(address, length)),
      metric: metric < policy.infinity ? metric : POISONED,
      tag: packet.version === 1 ? null : tag,
      nextHop: isHostIn(policy.subnet, nextHop) ? formatAddress(nextHop) : sender,
    };
  });
}
