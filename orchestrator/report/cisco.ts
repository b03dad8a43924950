// A table as IOS prints it for `show ip route`, so that students can compare it with their course material.

import { isUsableReport, type RouteReport } from '#daemon/observed-engine.ts';
import { classfulNetwork, covers, formatPrefix, lengthOf, networkOf, prefix as toPrefix } from '#ip/address.ts';
import { groupBy } from '#support/collections.ts';
import type { Network, StaticRoute } from '#topology/model.ts';
import { indexOf } from '#topology/network.ts';
import { inAddressOrder } from './prefixes.ts';

interface Row {
  prefix: string;
  code: string;
  /** One for each path. */
  details: string[];
}

const CODES = 'Codes: L - local, C - connected, S - static, R - RIP, * - candidate default';
const DEFAULT = '0.0.0.0/0';

export function showIpRoute(network: Network, router: string, routes: readonly RouteReport[], now: number): string[] {
  const rows = inAddressOrder(routes.flatMap((route) => rowsOf(network, router, route, now)));
  const gateway = lastResortOf(
    network,
    router,
    routes.find((route) => route.prefix === DEFAULT && isUsableReport(route)),
  );
  const lastResort = `Gateway of last resort is ${gateway ? `${gateway} to network 0.0.0.0` : 'not set'}`;

  const groups = groupBy(rows, (row) => {
    const own = toPrefix(row.prefix);
    const classful = classfulNetwork(networkOf(own));
    return covers(classful, own) ? formatPrefix(classful) : row.prefix;
  });
  return [
    `${router}#show ip route`,
    CODES,
    '',
    lastResort,
    '',
    ...[...groups].flatMap(([key, members]) => showGroup(key, members)),
  ];
}

function lastResortOf(network: Network, router: string, route: RouteReport | undefined): string | undefined {
  const hop = route?.nextHops[0]?.address;
  if (route?.source !== 'static') return hop;
  return hop === undefined || staticVia(network, router, DEFAULT, hop)?.interface !== undefined ? '0.0.0.0' : hop;
}

/** A router with `profile: cisco` has an interface for each loopback, where the kernel has one for all. */
export function iosInterface(network: Network, router: string, name: string, address: string | undefined): string {
  const { rip, loopbacks } = indexOf(network).router(router);
  const position = loopbacks.findIndex((each) => each.address === address);
  return rip.profile === 'cisco' && position >= 0 ? `Loopback${position}` : name;
}

function showGroup(classful: string, rows: readonly Row[]): string[] {
  const [first] = rows;
  if (first && rows.length === 1 && first.prefix === classful) return showRow(first, 6, classful);
  const [length, ...otherLengths] = new Set(rows.map(({ prefix }) => lengthOf(toPrefix(prefix))));
  if (otherLengths.length > 0) {
    const heading = `      ${classful} is variably subnetted, ${rows.length} subnets, ${otherLengths.length + 1} masks`;
    return [heading, ...rows.flatMap((row) => showRow(row, 9, row.prefix))];
  }
  const heading = `      ${withoutLength(classful)}/${String(length)} is subnetted, ${rows.length} subnets`;
  return [heading, ...rows.flatMap((row) => showRow(row, 9, withoutLength(row.prefix)))];
}

function showRow({ prefix, code, details }: Row, indent: number, shown: string): string[] {
  const start = `${(prefix === DEFAULT ? `${code}*` : code).padEnd(indent)}${shown} `;
  return details.map((detail, at) => (at === 0 ? start : ' '.repeat(start.length)) + detail);
}

function rowsOf(network: Network, router: string, route: RouteReport, now: number): Row[] {
  const { prefix, source, metric, nextHops } = route;
  const index = indexOf(network);
  if (!isUsableReport(route)) {
    const [via] = route.heldDownVia ?? [];
    if (via === undefined && index.router(router).rip.profile === 'cisco') return [];
    const way =
      via === undefined ? '' : `, routing via ${via}, ${index.attachmentTo(router, via)?.end.interface ?? ''}`;
    return [{ prefix, code: 'R', details: [`is possibly down${way}`] }];
  }
  if (source === 'default') return [];
  if (source === 'connected') {
    const own = (index.attachmentIn(prefix, router)?.end.addresses ?? index.router(router).loopbacks).filter(
      ({ subnet }) => subnet === prefix,
    );
    const details = [`is directly connected, ${iosInterface(network, router, route.interface ?? '', own[0]?.address)}`];
    const local = prefix.endsWith('/32')
      ? []
      : own.map(({ address }) => ({ prefix: `${address}/32`, code: 'L', details }));
    return [{ prefix, code: 'C', details }, ...local];
  }
  const code = source === 'static' ? 'S' : 'R';
  if (nextHops.length === 0)
    return [{ prefix, code, details: [`is ${source === 'summary' ? 'a summary' : 'directly connected'}, Null0`] }];
  const details = nextHops.map((hop) => {
    if (source !== 'static')
      return `[120/${metric === null ? '?' : metric - 1}] via ${hop.address}, ${age(now - (hop.heardAt ?? now))}, ${hop.interface}`;
    const given = staticVia(network, router, prefix, hop.address);
    return given?.interface === undefined
      ? `[${given?.distance ?? 1}/0] via ${hop.address}`
      : `is directly connected, ${hop.interface}`;
  });
  return [{ prefix, code, details }];
}

const staticVia = (network: Network, router: string, prefix: string, gateway: string): StaticRoute | undefined =>
  indexOf(network)
    .router(router)
    .static?.filter(({ to, via }) => to === prefix && via === gateway)
    .sort((a, b) => (a.distance ?? 1) - (b.distance ?? 1))[0];

const withoutLength = (prefix: string): string => prefix.slice(0, prefix.indexOf('/'));
const age = (milliseconds: number): string => new Date(Math.max(0, milliseconds)).toISOString().slice(11, 19);
