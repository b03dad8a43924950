// What can and cannot be said of the routers that are judged from outside.

import type { RouteReport, RouteState } from '#daemon/observed-engine.ts';
import type { Lab } from '#lab/lab.ts';
import { groupBy } from '#support/collections.ts';
import { count, enumerate } from '#support/wording.ts';
import type { Network } from '#topology/model.ts';
import { indexOf, isExternal, runsOtherProtocol } from '#topology/network.ts';
import type { Check, Want } from '#topology/steps.ts';
import { describePrefix } from './describe.ts';
import type { Judge } from './judge.ts';
import type { Failure, UnseenMetrics } from './result.ts';
import type { Tables } from './tables.ts';

/** The usable routes whose metric is unseen, or is taken from the router's updates. */
function usableRoutes(tables: Tables): (RouteReport & { router: string })[] {
  const routes: (RouteReport & { router: string })[] = [];
  for (const [router, rib] of tables.ribs) {
    rib.forEach((route, prefix) => {
      if (route.usable && (route.metric === null || route.advertisedAt !== undefined))
        routes.push({ ...route, prefix, router });
    });
  }
  return routes;
}

/** The routes whose metric a router must advertise, and has not since this time. */
export const unconfirmedMetrics = (network: Network, tables: Tables, since: number): Failure[] =>
  usableRoutes(tables)
    .filter(({ advertisedAt }) => advertisedAt !== undefined && (advertisedAt ?? -Infinity) < since)
    .map(({ router, prefix, metric, advertisedAt }) => {
      const what =
        metric === null
          ? 'does not advertise it as reachable'
          : advertisedAt === null
            ? 'does not advertise it alike on all the links where it should'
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

/** Set if a check of this route has failed for what cannot be seen from outside, and so may not be the daemon's fault. */
export function caveatFor(
  network: Network,
  router: string,
  want: Want,
  route: RouteState | undefined,
): string | undefined {
  if (asksForUnseen(want, route))
    return 'The rest cannot be known from outside: no update has shown it, and no request for the route has had it in its answer';
  const mayLag = (want === 'absent' || want === 'poisoned') && route?.usable === false;
  return mayLag && isExternal(network, router)
    ? 'From outside, that shows only in its later updates on another link. Wait two update periods, or expect "none"'
    : undefined;
}

function asksForUnseen(want: Want, route: RouteState | undefined): boolean {
  if (typeof want === 'string' || !route?.usable) return false;
  return (
    ((want.metric ?? want.hops) !== undefined && route.metric === null) ||
    (want.tag !== undefined && route.tag === null)
  );
}

/** Asks for the metrics that these checks need and that no update shows. A request may upset a daemon, so no others. */
export async function queryUnseen(lab: Lab, tables: Tables, checks: readonly Check[]): Promise<void> {
  const unseen = checks.flatMap((check) =>
    check.kind === 'route' && asksForUnseen(check.want, tables.ribs.get(check.router)?.get(check.target.value))
      ? check
      : [],
  );
  for (const [router, own] of groupBy(unseen, (check) => check.router)) {
    const rib = tables.ribs.get(router);
    for (const { prefix, metric, tag } of (await lab.query?.(
      router,
      own.map(({ target }) => target.value),
    )) ?? []) {
      const route = rib?.get(prefix);
      // The RFC has the answer fill in only the metric, so a tag of 0 may be the request's own.
      if (route) rib?.set(prefix, { ...route, metric: route.metric ?? metric, tag: route.tag ?? (tag || null) });
    }
  }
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
