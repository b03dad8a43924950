import type { RouteReport } from '../../router-image/daemon/observed-engine.ts';
import type { Network } from '../topology/model.ts';
import { fixedRoutesOf, hasCarrier, indexOf } from '../topology/network.ts';

/** The table of a router with `daemon: none`, and undefined for any other node. */
export function plainTable(network: Network, node: string): RouteReport[] | undefined {
  const router = indexOf(network).routers.get(node);
  if (router?.daemon !== 'none') return undefined;
  const connected = (prefix: string, name: string): RouteReport => ({
    prefix,
    metric: 1,
    source: 'connected',
    tag: 0,
    nextHops: [],
    interface: name,
  });
  return [
    ...(router.loopback ? [connected(router.loopback.subnet, 'lo')] : []),
    ...indexOf(network)
      .attachmentsOf(node)
      .filter(hasCarrier)
      .map(({ link, end }) => connected(link.subnet, end.interface)),
    ...fixedRoutesOf(network, node).map(({ prefix, via }): RouteReport => ({
      prefix,
      metric: 1,
      source: 'static',
      tag: 0,
      nextHops: via ? [{ address: via.gateway, interface: via.exit.end.interface }] : [],
    })),
  ];
}
