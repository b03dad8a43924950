// The routes that follow from a router's interfaces and configuration alone.

import { classfulNetwork, contains, lengthOf, type Prefix } from './address.ts';
import type { Config } from './config.ts';
import type { Interface } from './events.ts';
import type { LocalRoute } from './route.ts';

/** Connected beats static beats a summary's discard route: each loop overwrites the one before. */
export function localRoutes(
  interfaces: readonly Interface[],
  config: Config,
  summaries: readonly Prefix[],
): Map<Prefix, LocalRoute> {
  const routes = new Map<Prefix, LocalRoute>();
  // Packets for the unused parts of a summary must die here, not follow a shorter prefix back out.
  for (const summary of summaries) routes.set(summary, { source: 'summary', metric: 1, tag: 0, advertised: false });

  for (const { to, via } of config.static) {
    const exit = via === undefined ? undefined : interfaces.find(({ subnet }) => contains(subnet, via));
    if (via !== undefined && !exit) continue;
    routes.set(to, { source: 'static', metric: 1, tag: 0, advertised: false, interface: exit, gateway: via });
  }

  for (const each of interfaces) {
    const rip = config.interfaces.get(each.name);
    const metric = rip?.cost ?? 1;
    routes.set(each.subnet, { source: 'connected', metric, tag: 0, advertised: rip !== undefined, interface: each });
  }
  return routes;
}

/** §3.7: the subnetted classful networks that this router is in, and that `exit` leads out of. */
export function bordersAt(exit: Interface, interfaces: readonly Interface[], config: Config): Prefix[] {
  const networks = new Set<Prefix>();
  for (const { name, address, subnet } of interfaces) {
    const network = classfulNetwork(address);
    const isSubnetted = lengthOf(subnet) > lengthOf(network);
    if (config.interfaces.has(name) && isSubnetted && !contains(network, exit.address)) networks.add(network);
  }
  return [...networks];
}
