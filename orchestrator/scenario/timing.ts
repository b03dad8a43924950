// Bounds on how long correct RIP takes, from the network's timers and links.

import { titleOf } from '#daemons/catalogue.ts';
import type { Timers } from '#rip/config.ts';
import { MAX_ENTRIES } from '#rip/packet.ts';
import type { Network, Router } from '#topology/model.ts';
import { type Attachment, attachments, largestInfinity, prefixesIn, qualityOf, ripRouters } from '#topology/network.ts';
import { transitTime } from '#topology/quality.ts';
import { timersOf, withProfileDefaults } from '#topology/settings.ts';

/** FRR's jitter, which is wider than ours. It is assumed of every other daemon. */
const PEER_JITTER = 1 / 4;
const FULL_DATAGRAM_BYTES = 504;

/** How often `converge` makes manual routers send, where the others go by the clock. */
export const roundInterval = (network: Network): number =>
  Math.min(...ripRouters(network).map(({ rip }) => timersOf(rip).update));

/** The longest time between two of the router's periodic updates. */
export function updateInterval(network: Network, router: Router): number {
  if (router.rip.updates === 'manual') return roundInterval(network);
  const { update, jitter } = timersOf(router.rip);
  return update + (titleOf(router) ? update * PEER_JITTER : jitter);
}

/** How long an update with this many routes takes from this end, at most. */
export function updateTransit(from: Attachment, routes: number): number {
  const { delay = 0, rate } = qualityOf(from);
  return delay + Math.ceil(routes / MAX_ENTRIES) * transitTime({ rate }, FULL_DATAGRAM_BYTES);
}

function longestTimes(network: Network): { update: number; timeout: number; holddown: number } {
  const timers = network.routers.map(({ rip }) => timersOf(rip));
  const longest = (time: (each: Timers) => number): number => Math.max(...timers.map(time));
  const routes = prefixesIn(network).length;
  const transit = attachments(network).reduce((most, each) => Math.max(most, updateTransit(each, routes)), 0);
  return {
    update: longest(({ update, jitter }) => update + jitter) + transit,
    timeout: longest(({ timeout }) => timeout),
    holddown: longest(({ holddown }) => holddown),
  };
}

/**
 * The worst-case convergence time of correct RIP: a route times out, then its metric rises by one with each update and
 * hold-down. Each rise can also take a timeout where a router may stop advertising a route without poisoning it: with
 * simple split horizon, or if it collects the poisoned route before its next update.
 */
export function defaultDeadline(network: Network): number {
  const { update, timeout, holddown } = longestTimes(network);
  const hasSimpleSplitHorizon = [...network.routers, ...attachments(network).map(({ end }) => end)].some(
    ({ rip }) => rip && withProfileDefaults(rip)['split-horizon'] === 'simple',
  );
  const mayMissPoison = network.routers.some(
    (router) => timersOf(router.rip).garbage <= updateInterval(network, router),
  );
  return (
    timeout + largestInfinity(network) * (update + holddown + (hasSimpleSplitHorizon || mayMissPoison ? timeout : 0))
  );
}

/** The longest time in which every router sends its whole table once. */
export const updateCycle = (network: Network): number =>
  Math.max(...ripRouters(network).map((router) => updateInterval(network, router)));

/** After this long without a change, no timer is left to cause one. */
export function quietTime(network: Network): number {
  const { update, timeout, holddown } = longestTimes(network);
  return network.routers.every(({ rip }) => rip.updates === 'manual') ? 0 : timeout + holddown + update;
}
