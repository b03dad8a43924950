// The routes that a router originates: connected, static, summary and default.

import { contains, DEFAULT_ROUTE, type Prefix } from '#ip/address.ts';
import { type Config, DISTANCES, type Redistribution, ripOn } from './config.ts';
import type { Interface } from './interface.ts';
import type { LocalRoute, NextHop } from './route.ts';

/** Connected routes override static ones, which override the rest: each loop overwrites those before it. */
export function localRoutes(
  interfaces: readonly Interface[],
  config: Config,
  summaries: Iterable<Prefix>,
  isSuppressed: (link: Interface) => boolean,
): Map<Prefix, LocalRoute> {
  const routes = new Map<Prefix, LocalRoute>();
  const attributes = (redistribution: Redistribution | undefined): Redistribution & { advertised: boolean } => ({
    metric: 1,
    tag: 0,
    ...redistribution,
    advertised: redistribution !== undefined,
  });

  // Packets for the unused parts of a summary must be dropped here, not follow a shorter prefix back out.
  // IOS has no such route.
  for (const summary of config.profile === 'cisco' ? [] : summaries)
    routes.set(summary, { source: 'summary', ...attributes(undefined) });
  if (config.originatesDefault) routes.set(DEFAULT_ROUTE, { source: 'default', ...attributes({ metric: 1, tag: 0 }) });

  for (const [to, { distance, gateways }] of nearestStatics(interfaces, config)) {
    const source = routes.get(to)?.source;
    const floats = distance > DISTANCES.rip && source !== 'default';
    if (floats && source === 'summary') continue;
    const redistribution =
      config.redistribute.static ??
      (to === DEFAULT_ROUTE && config.originatesDefault ? { metric: 1, tag: 0 } : undefined);
    routes.set(to, { source: 'static', ...attributes(redistribution), gateways, floats });
  }

  for (const each of interfaces) {
    const rip = ripOn(config, each);
    const redistribution = rip ? { metric: rip.cost, tag: 0 } : config.redistribute.connected;
    const route: LocalRoute = {
      source: 'connected',
      ...attributes(each.linkScope || isSuppressed(each) ? undefined : redistribution),
      interface: each,
    };
    // Of several devices in one subnet, the one that advertises it best counts.
    const rival = routes.get(each.subnet);
    if (rival?.source !== 'connected' || rankOf(route) < rankOf(rival)) routes.set(each.subnet, route);
  }
  return routes;
}

const rankOf = ({ advertised, metric }: LocalRoute): number => (advertised ? metric : Infinity);

interface StaticGroup {
  distance: number;
  gateways: NextHop[];
}

/** For each prefix, its usable static routes of the least distance. */
function nearestStatics(interfaces: readonly Interface[], config: Config): Map<Prefix, StaticGroup> {
  const groups = new Map<Prefix, StaticGroup>();
  for (const { to, via, distance } of config.static) {
    const outgoing = via === undefined ? undefined : interfaces.find(({ subnet }) => contains(subnet, via));
    let group = groups.get(to);
    if ((via !== undefined && !outgoing) || distance > (group?.distance ?? Infinity)) continue;
    if (group?.distance !== distance) groups.set(to, (group = { distance, gateways: [] }));
    if (via !== undefined && outgoing) group.gateways.push({ address: via, interface: outgoing });
  }
  return groups;
}
