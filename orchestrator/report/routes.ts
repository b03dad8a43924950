// Routing tables, as text and as JSON.

import { isUsableReport, type RouteReport } from '#daemon/observed-engine.ts';
import { kernelFailure, unresponsiveFailure } from '#scenario/judge.ts';
import type { Tables } from '#scenario/tables.ts';
import type { Network } from '#topology/model.ts';
import { indexOf } from '#topology/network.ts';
import { inAddressOrder, meaningOf } from './prefixes.ts';
import { type Colours, columns } from './terminal.ts';

export interface RouteJson extends Omit<RouteReport, 'nextHops' | 'advertisedAt'> {
  usable: boolean;
  nextHops: { address: string; interface: string; router: string | null }[];
}

export const routesOf = (tables: Tables, router: string): RouteReport[] => inAddressOrder(tables.routesOf(router));

export function routeJson(network: Network, route: RouteReport): RouteJson {
  const nextHops = route.nextHops.map((hop) => ({
    address: hop.address,
    interface: hop.interface,
    router: indexOf(network).ownerOf(hop.address) ?? null,
  }));
  const json = { ...route, usable: isUsableReport(route), nextHops };
  delete json.advertisedAt;
  return json;
}

const WITHOUT_NEXT_HOP = {
  connected: 'connected',
  static: 'static, discards',
  summary: 'summary, discards',
  default: 'only advertised',
  rip: '',
};

export function routeTable(
  network: Network,
  router: string,
  routes: readonly RouteReport[],
  { bold, dim, red }: Colours,
): string[] {
  const rows = routes.flatMap((route) => {
    const isPoisoned = !isUsableReport(route);
    const [first, ...others] = routeJson(network, route).nextHops.map((hop) => [
      `${hop.router ?? ''} (${hop.address})`.trim(),
      hop.interface,
    ]);
    const kind = isPoisoned ? red(route.metric === null ? 'lost' : 'poisoned') : dim(WITHOUT_NEXT_HOP[route.source]);
    const hops =
      isPoisoned || !first
        ? ''
        : route.source === 'static'
          ? dim('static')
          : route.metric === null
            ? '?'
            : String(route.metric - 1);
    return [
      [
        route.prefix,
        meaningOf(network, route.prefix),
        String(route.metric ?? '?'),
        hops,
        ...(first ?? [kind, route.interface ?? '']),
      ],
      ...others.map((hop) => ['', '', '', '', ...hop]),
    ];
  });
  const heading = ['Prefix', 'Is', 'Metric', 'Hops', 'Next hop', 'Interface'].map((cell) => dim(cell));
  const { halted } = indexOf(network).stateOf(router);
  return halted ? [`${bold(router)} has ${halted}`] : [bold(router), ...columns([heading, ...rows], '  ')];
}

/** The differences between a router's RIB and its FIB, or the reason why its daemon did not answer. */
export function discrepancies(network: Network, tables: Tables, router: string): string[] {
  const unresponsive = unresponsiveFailure(tables, router);
  if (unresponsive) return [unresponsive.message];
  return [...tables.prefixesOf(router)].flatMap(
    (prefix) => kernelFailure(network, tables, router, prefix)?.message ?? [],
  );
}
