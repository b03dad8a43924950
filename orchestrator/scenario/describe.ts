// Routes and steps in the words of the topology file.

import { isUsableReport, type RouteState } from '#daemon/observed-engine.ts';
import { NOBODY } from '#linux/kernel-table.ts';
import type { RightRoute } from '#oracle/right-tables.ts';
import { count, enumerate, formatDuration, printable } from '#support/wording.ts';
import type { Network } from '#topology/model.ts';
import { indexOf, runsOtherProtocol } from '#topology/network.ts';
import { describeQuality } from '#topology/quality.ts';
import type { Action, LinkTarget } from '#topology/steps.ts';
import type { Failure } from './result.ts';

export function describePrefix(network: Network, prefix: string): string {
  const owner = indexOf(network).loopbackOwner(prefix);
  return owner === undefined ? prefix : `${owner} (${prefix})`;
}

function describeHop(network: Network, address: string): string {
  if (address === NOBODY) return 'nobody (it has no gateway, or one that is not on its device)';
  const owner = indexOf(network).ownerOf(address);
  return owner === undefined ? address : `${owner} (${address})`;
}

const describeHops = (network: Network, addresses: readonly string[], conjunction = 'and'): string =>
  `via ${enumerate(
    addresses.map((address) => describeHop(network, address)),
    conjunction,
    16,
  )}`;

const describeMetric = (metric: number): string => `metric ${metric} (${count(metric - 1, 'hop')})`;

const describeTags = (tags: readonly number[], isShown = tags.some(Boolean)): string =>
  isShown ? `, tag ${enumerate(tags.map(String), 'or')}` : '';

const describeStatic = (network: Network, gateways: readonly string[]): string =>
  `static, ${gateways.length > 0 ? describeHops(network, gateways) : 'discards'}`;

export function describeRoute(network: Network, route: RouteState | undefined): string {
  if (!route) return 'no route';
  const tags = describeTags([route.tag ?? 0]);
  if (!isUsableReport(route))
    return route.metric === null ? 'no route in the kernel' : `poisoned (metric ${route.metric})`;
  if (route.source === 'connected') return `connected${route.metric === null ? '' : `, metric ${route.metric}`}${tags}`;
  if (route.source === 'summary' || route.source === 'default') return `its own ${route.source}`;
  if (route.source === 'static')
    return (
      describeStatic(
        network,
        route.nextHops.map(({ address }) => address),
      ) + tags
    );
  const way = describeHops(
    network,
    route.nextHops.map(({ address }) => address),
  );
  return route.metric === null ? way : `${way}, ${describeMetric(route.metric)}${tags}`;
}

/** A tag of 0 is left out, unless the route that was found has another. */
export function describeRightRoute(
  network: Network,
  router: string,
  right: RightRoute | undefined,
  foundTag?: number | null,
): string {
  if (!right) return 'no route';
  if (runsOtherProtocol(network, router) && right.source === 'rip') return describeChoice(network, right);
  const tags = describeTags(right.tags, [foundTag, ...right.tags].some(Boolean));
  if (right.source === 'connected') return `connected, metric ${right.metric}${tags}`;
  if (right.source === 'summary' || right.source === 'default') return `its own ${right.source}`;
  if (right.source === 'static') return describeStatic(network, right.nextHops) + tags;
  return `${describeChoice(network, right)}, ${describeMetric(right.metric)}${tags}`;
}

export function describeChoice(network: Network, { nextHops, paths }: RightRoute): string {
  if (paths === nextHops.length) return describeHops(network, nextHops);
  return describeHops(network, nextHops, 'or') + (paths > 1 ? ` (any ${paths})` : '');
}

export const describeForwarding = (network: Network, nextHops: readonly string[] | undefined): string =>
  nextHops ? (nextHops.length > 0 ? describeHops(network, nextHops) : 'a route that discards') : 'no route';

export const describeLoop = (routers: readonly string[]): string => `a loop through ${enumerate(routers)}`;

export function describeAction(network: Network, action: Action): string {
  const linkName = (id: string): string => indexOf(network).links.get(id)?.name ?? id;
  const links = (targets: readonly LinkTarget[], word: string): string =>
    targets
      .map(({ link, end }) => (end === undefined ? linkName(link) : `${linkName(link)} ${word} ${end}`))
      .join(', ');
  switch (action.verb) {
    case 'converge':
      return action.within === undefined ? 'converge' : `converge within ${formatDuration(action.within)}`;
    case 'wait':
    case 'at':
      return `${action.verb} ${formatDuration(action.duration)}`;
    case 'expect':
      return 'expect';
    case 'down':
    case 'up':
      return `${action.verb} ${links(action.targets, 'at')}`;
    case 'cut':
    case 'heal':
      return `${action.verb} ${links(action.targets, 'from')}`;
    case 'impair':
      return `impair ${links(action.targets, 'from')}: ${describeQuality(action.quality)}`;
    case 'cost':
      return `cost of ${links(action.targets, 'at')} to ${action.cost}`;
    case 'stop':
    case 'crash':
    case 'start':
      return `${action.verb} ${action.routers.join(', ')}`;
    case 'add-network':
    case 'remove-network':
      return `${action.verb} ${action.stub.subnet} at ${action.stub.ends[0]?.node ?? ''}`;
    case 'add-static':
    case 'remove-static': {
      const vias = action.statics.flatMap((each) => each.interface ?? each.via ?? []);
      return `${action.verb} ${action.statics[0]?.to ?? ''}${vias.length > 0 ? ` via ${enumerate(vias)}` : ''} at ${action.router}`;
    }
    case 'set':
      // The values may be secret.
      return `set ${action.rip ? Object.keys(action.rip).join(', ') : 'no RIP'} at ${action.names.join(', ')}${action.link === undefined ? '' : ` on ${linkName(action.link)}`}`;
    case 'inject':
      return `inject from ${action.from}`;
    case 'send':
      return `send ${action.senders.map(({ router, link }) => (link === undefined ? router : `${router} on ${linkName(link)}`)).join(', ')}`;
  }
}

export function explainFailure({ line, message, log = [] }: Failure, file: string | undefined): string[] {
  const place = line === undefined || file === undefined ? '' : `${printable(file)}:${line}: `;
  return [
    place + message + (log.length > 0 ? '. The end of its log:' : ''),
    ...log.map((each) => `  | ${printable(each)}`),
  ];
}
