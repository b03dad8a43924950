// What `ripbed check` shows: the addresses that a file gets, and the tables that its routers should reach.

import type { RightTable } from '#oracle/right-tables.ts';
import { describeChoice, describeRightRoute } from '#scenario/describe.ts';
import { hasAddress, withMask } from '#topology/addresses.ts';
import type { Network } from '#topology/model.ts';
import { indexOf } from '#topology/network.ts';
import { inAddressOrder, meaningOf } from './prefixes.ts';
import { type Colours, columns } from './terminal.ts';

export function addressTable(network: Network, { dim }: Colours): string[] {
  const index = indexOf(network);
  const gateways = new Map(network.hosts.map(({ name, gateway }) => [name, gateway]));
  const rows = index.nodeNames.flatMap((node) => {
    const own = [
      ...(index.routers.get(node)?.loopbacks ?? []).map((each) => ['lo', withMask(each), '1', 'loopback']),
      ...index.attachmentsOf(node).flatMap(({ link, end }) => {
        const others = link.ends
          .filter((each) => each !== end)
          .map((each) => (hasAddress(each, gateways.get(node) ?? '') ? `${each.node} (gateway)` : each.node));
        const peers = others.length > 8 ? `${others.length} others` : others.join(', ');
        const [primary, ...secondary] = end.addresses;
        const label = end.device === undefined ? end.interface : `${end.interface} ${dim(`(${end.device})`)}`;
        return [
          [label, withMask(primary), String(end.cost), link.stub ? 'stub LAN' : link.name, peers],
          ...secondary.map((each) => ['', withMask(each)]),
        ];
      }),
    ];
    return own.length === 0 ? [[node]] : own.map((row, at) => [at === 0 ? node : '', ...row]);
  });
  return columns([['Node', 'Interface', 'Address', 'Cost', 'Link', 'To'].map((cell) => dim(cell)), ...rows], '  ');
}

export function rightTable(network: Network, router: string, table: RightTable, { bold, dim }: Colours): string[] {
  const rows = inAddressOrder([...table].map(([prefix, route]) => ({ prefix, route }))).map(({ prefix, route }) => {
    const isLearned = route.source === 'rip';
    const way = isLearned
      ? describeChoice(network, route)
      : dim(route.source === 'connected' ? route.source : describeRightRoute(network, router, route));
    return [prefix, meaningOf(network, prefix), String(route.metric), isLearned ? String(route.metric - 1) : '', way];
  });
  return [
    bold(router),
    ...columns([['Prefix', 'Is', 'Metric', 'Hops', 'Next hop'].map((cell) => dim(cell)), ...rows], '  '),
  ];
}
