// What can and cannot be said of the routers that are judged from outside.

import type { RouteReport } from '#daemon/observed-engine.ts';
import { groupBy } from '#support/collections.ts';
import { count, enumerate } from '#support/wording.ts';
import type { Network } from '#topology/model.ts';
import { indexOf, runsOtherProtocol } from '#topology/network.ts';
import { describePrefix } from './describe.ts';
import type { Judge } from './judge.ts';
import type { Failure, UnseenMetrics } from './result.ts';
import type { Tables } from './tables.ts';

const usableRoutes = (tables: Tables): (RouteReport & { router: string })[] =>
  [...tables.ribs].flatMap(([router, rib]) =>
    [...rib.values()].flatMap((route) =>
      route.usable && (route.metric === null || route.advertisedAt !== undefined) ? { ...route, router } : [],
    ),
  );

/** The routes whose metric a router must advertise, and has not since this time. */
export const unconfirmedMetrics = (network: Network, tables: Tables, since: number): Failure[] =>
  usableRoutes(tables)
    .filter(({ advertisedAt }) => advertisedAt !== undefined && (advertisedAt ?? -Infinity) < since)
    .map(({ router, prefix, metric, advertisedAt }) => {
      const what =
        metric === null
          ? 'does not advertise it as reachable'
          : advertisedAt === null
            ? 'advertises it differently on different links'
            : 'has stopped advertising it';
      return { router, prefix, message: `${router} has a route to ${describePrefix(network, prefix)}, but ${what}` };
    });

/** The learned routes whose metric no link could show. */
export function unseenMetrics(network: Network, tables: Tables): UnseenMetrics[] {
  const unseen = usableRoutes(tables).filter(
    ({ router, source, metric }) => source === 'rip' && metric === null && !runsOtherProtocol(network, router),
  );
  return [...groupBy(unseen, ({ router }) => router)].map(([router, routes]) => ({
    router,
    prefixes: routes.map(({ prefix }) => prefix),
  }));
}

export function describeUnseen(unseen: readonly UnseenMetrics[]): string {
  const routes = count(
    unseen.reduce((sum, { prefixes }) => sum + prefixes.length, 0),
    'route',
  );
  const routers = enumerate(
    unseen.map(({ router }) => router),
    'and',
    6,
  );
  return `not exact: only the next hops of ${routes} at ${routers} were checked. A metric shows only on a link where the route is advertised, and these have none.`;
}

/** The daemons that never spoke, or that installed nothing though they should have. */
export function symptomFailures(judge: Judge, tables: Tables, { lastingOnly = false } = {}): Failure[] {
  return [...tables.symptoms].flatMap(([router, { kind, isLasting, output }]): Failure[] => {
    const lacksRoutes = (): boolean =>
      [...(judge.right.get(router)?.values() ?? [])].some(({ source }) => source === 'rip');
    if ((lastingOnly && !isLasting) || (kind === 'no-routes' && !lacksRoutes())) return [];
    const isRip = !runsOtherProtocol(judge.network, router);
    const what =
      kind === 'mute'
        ? `has never spoken: it has sent no ${isRip ? 'packet to or from UDP port 520' : 'packet'}`
        : `has installed no route in the kernel's main table${isRip ? ', though it has heard some' : ''}`;
    const daemon = indexOf(judge.network).router(router).daemon ?? '';
    return [{ router, message: `${router}: its daemon ${daemon} runs, but ${what}`, log: output }];
  });
}
