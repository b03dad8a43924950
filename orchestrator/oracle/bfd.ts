// Which BFD sessions have come up. It matters when a link then works in one direction only: a router that still hears its
// neighbour drops that neighbour's routes if their session has failed, and keeps them if it never came up.

import type { Network } from '#topology/model.ts';
import { qualityOf } from '#topology/network.ts';
import { usesBfd } from '#topology/settings.ts';
import { bfdPairOf, keepsBfdSessions, speakersOf, type Speaker, understands } from './neighbourhood.ts';

/** A request, and then three packets of BFD. */
const CROSSINGS = 4;

/** The network after a fault, with the times from which its sessions have been up. */
export function followBfd(before: Network, after: Network, time: number): Network {
  if (!usesBfd(after)) return after;
  const earlier = before.faults.bfdUpAt ?? upAtFrom(before, 0, {}, -Infinity);
  return { ...after, faults: { ...after.faults, bfdUpAt: upAtFrom(after, time, earlier, time) } };
}

/** A session ends, and so has no entry, when either router halts, loses the link or turns BFD off. */
function upAtFrom(
  network: Network,
  start: number,
  earlier: Record<string, number>,
  now: number,
): Record<string, number> {
  const speakers = [...speakersOf(network).values()].flat().filter((each) => keepsBfdSessions(each) && !each.twin);
  const upAt: Record<string, number> = {};
  for (const a of speakers) {
    for (const b of speakers.filter(({ link, end }) => link === a.link && end !== a.end)) {
      const known = earlier[bfdPairOf(a, b)];
      if (known !== undefined && known <= now) upAt[bfdPairOf(a, b)] = known;
      else if (understands(a, b) && understands(b, a)) upAt[bfdPairOf(a, b)] = known ?? start + handshakeTime(a, b);
    }
  }
  return upAt;
}

const handshakeTime = (...ends: Speaker[]): number =>
  CROSSINGS * (1 + Math.max(...ends.map((each) => qualityOf(each).delay ?? 0)));
