// What each interface's ports send, and to whom.

import { contains, isHostIn, lastAddressOf, type Prefix } from '#ip/address.ts';
import { Advertiser } from './advertiser.ts';
import { subnettedNetworks } from './classful.ts';
import { type Config, type InterfaceConfig, ripOn } from './config.ts';
import type { Interface } from './interface.ts';
import { LIMITED_BROADCAST, RIP_GROUP, RIP_PORT } from './packet.ts';
import { type PortSettings, versionSent } from './port.ts';
import type { Rib } from './rib.ts';
import type { Destination } from './send-queue.ts';

/** With `send: both`, an interface has a second port that only sends, in version 1. */
export function settingsFor(
  link: Interface,
  interfaces: readonly Interface[],
  router: Config,
  routes: Rib,
): PortSettings[] {
  const own = ripOn(router, link);
  if (!own || link.loopback) return [];
  // §3.7: we are at the border of each subnetted network that we are in and that this interface leads out of.
  const inRip = own.autoSummary ? interfaces.filter((each) => ripOn(router, each)) : [];
  const borders = subnettedNetworks(inRip).filter((network) => !contains(network, link.address));
  // Linux sends a limited broadcast from the device's first address, so the others cannot use one.
  const isLimited = router.profile === 'cisco' && interfaces.find(({ name }) => name === link.name) === link;
  return [own, ...(own.send === 'both' ? [{ ...own, send: 1 as const }] : [])].map((config) => {
    const destinations = destinationsOf(link, config, isLimited);
    const summaries = destinations.length > 0 ? [...config.summaries, ...borders] : [];
    const advertiser = new Advertiser(routes, link, router, config, summaries, versionSent(config));
    return { router, config, advertiser, destinations };
  });
}

function destinationsOf(
  { subnet, address: own }: Interface,
  { send, passive, neighbours }: InterfaceConfig,
  prefersLimitedBroadcast: boolean,
): Destination[] {
  if (send === 'none') return [];
  const isLimited = prefersLimitedBroadcast || isHostIn(subnet, lastAddressOf(subnet));
  const broadcast = isLimited ? LIMITED_BROADCAST : lastAddressOf(subnet);
  const allRouters = passive ? [] : [send === 2 || send === 'both' ? RIP_GROUP : broadcast];
  return [...allRouters, ...neighbours.filter((each) => each !== own && isHostIn(subnet, each))].map((to) => ({
    to,
    port: RIP_PORT,
  }));
}

/** Ignores the cost: a new cost only changes metrics, and needs no restart of the port. */
export const samePolicy = (a: InterfaceConfig, b: InterfaceConfig): boolean =>
  a === b || JSON.stringify({ ...a, cost: 0 }) === JSON.stringify({ ...b, cost: 0 });

/**
 * The prefixes that a change of interfaces can take out of an update without a poison: those whose local routes change.
 * Undefined if that can be any, as where the borders of summaries move.
 */
export function prefixesAffected(
  before: readonly Interface[],
  after: readonly Interface[],
  config: Config,
): Prefix[] | undefined {
  const changed = [...before, ...after].filter((link) => !before.includes(link) || !after.includes(link));
  const summarises = [...config.interfaces.values()].some(
    ({ autoSummary, summaries }) => autoSummary || summaries.length > 0,
  );
  if (summarises) return undefined;
  const rerouted = config.static.filter(
    ({ via }) => via !== undefined && changed.some(({ subnet }) => contains(subnet, via)),
  );
  return [...changed.map(({ subnet }) => subnet), ...rerouted.map(({ to }) => to)];
}
