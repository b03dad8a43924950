// Compares the routers' RIBs and FIBs with the right tables from the oracle.

import { isUsableReport, type RouteState } from '#daemon/observed-engine.ts';
import { destinationOf } from '#oracle/forwarding.ts';
import type { RightRoute, RightTables, Solution } from '#oracle/right-tables.ts';
import { enumerate } from '#support/wording.ts';
import type { InjectedRoute } from '#topology/fault-state.ts';
import type { Network } from '#topology/model.ts';
import { indexOf, isExternal } from '#topology/network.ts';
import { choosesPaths } from '#topology/quirks.ts';
import { describeForwarding, describePrefix, describeRightRoute, describeRoute } from './describe.ts';
import { type Failure, mismatch } from './result.ts';
import type { Tables } from './tables.ts';

export class Judge {
  readonly right: RightTables;
  readonly ambiguous: Solution['ambiguous'];
  readonly restless: Solution['restless'];

  constructor(
    readonly network: Network,
    solution: Solution,
    private readonly hasHadFault: boolean,
    /** The routes over broken demand circuits that the solution takes as given. */
    private readonly retained: readonly InjectedRoute[] = [],
  ) {
    ({ tables: this.right, ambiguous: this.ambiguous, restless: this.restless } = solution);
  }

  /** Why some routes could rightly be otherwise, if they could. */
  get whyInexact(): string | undefined {
    const { links } = indexOf(this.network);
    const circuits = new Set(this.retained.map(({ link }) => links.get(link)?.name ?? link));
    const reasons = [
      circuits.size > 0 &&
        `an idle demand circuit does not notice that its peer is gone, so routes stay on ${enumerate([...circuits])}`,
      this.ambiguous?.why,
    ];
    return reasons.filter(Boolean).join(', and ') || undefined;
  }

  isRight(tables: Tables, router: string, prefix: string): boolean {
    const right = this.right.get(router);
    if (!right) return true;
    const route = tables.ribs.get(router)?.get(prefix);
    return (
      this.allows(router, prefix, route, right.get(prefix)) &&
      this.kernelIsRight(router, prefix, route, tables.fibs.get(router)?.get(prefix))
    );
  }

  wrongPrefixes(tables: Tables, router: string): string[] {
    const [right, routes, kernel] = [this.right.get(router), tables.ribs.get(router), tables.fibs.get(router)];
    if (!right) return [];
    const wrong: string[] = [];
    const check = (route: RouteState | undefined, prefix: string): void => {
      const isRight =
        this.allows(router, prefix, route, right.get(prefix)) &&
        this.kernelIsRight(router, prefix, route, kernel?.get(prefix));
      if (!isRight) wrong.push(prefix);
    };
    routes?.forEach(check);
    kernel?.forEach((_, prefix) => routes?.has(prefix) || check(undefined, prefix));
    right.forEach((_, prefix) => routes?.has(prefix) || kernel?.has(prefix) || check(undefined, prefix));
    return wrong;
  }

  private allows(
    router: string,
    prefix: string,
    ribRoute: RouteState | undefined,
    right: RightRoute | undefined,
  ): boolean {
    if (this.ambiguous?.has(prefix)) return true;
    const route = usable(ribRoute);
    // From outside, a summary shows only in the neighbours' tables.
    if (!route || !right) return route === right || (right?.source === 'summary' && isExternal(this.network, router));
    // What cannot be seen is left out here. `converge` reports it.
    return (
      route.source === right.source &&
      (route.metric ?? right.metric) === right.metric &&
      (route.tag === null || right.tags.includes(route.tag)) &&
      route.nextHops.every(({ address }) => right.nextHops.includes(address)) &&
      (route.nextHops.length === right.paths || this.mayUse(router, route.nextHops.length, right.paths))
    );
  }

  private kernelIsRight(
    router: string,
    prefix: string,
    route: RouteState | undefined,
    inKernel: readonly string[] | undefined,
  ): boolean {
    return (
      kernelAgrees(this.network, router, route, inKernel) &&
      !(inKernel?.length === 0 && !usable(route) && this.hidesRoute(router, prefix))
    );
  }

  /** Whether a route that discards for this prefix would take packets from a shorter prefix that delivers them. */
  private hidesRoute(router: string, prefix: string): boolean {
    const right = this.right.get(router);
    const delivers = ({ source, nextHops }: RightRoute): boolean => source === 'connected' || nextHops.length > 0;
    const covering = destinationOf(prefix).covering.flatMap((each) => right?.get(each) ?? [])[0];
    return covering !== undefined && delivers(covering);
  }

  /** Whether the router may use this many paths, where the right number is another. */
  private mayUse(name: string, paths: number, right: number): boolean {
    const index = indexOf(this.network);
    const quirks = index.quirksOf(name);
    if (choosesPaths(quirks)) return paths > right;
    const isLoose = quirks.hasLooseEcmp === true && index.router(name).rip['max-paths'] !== 1;
    return isLoose && (paths > right || (this.hasHadFault && paths > 0));
  }

  failures(tables: Tables): Failure[] {
    return [...this.right].flatMap(([router, right]): Failure[] => {
      const unresponsive = unresponsiveFailure(tables, router);
      if (unresponsive) return [unresponsive];
      return this.wrongPrefixes(tables, router).flatMap((prefix) => {
        const route = tables.ribs.get(router)?.get(prefix);
        if (this.allows(router, prefix, route, right.get(prefix)))
          return (
            kernelFailure(this.network, tables, router, prefix) ?? strayDiscardFailure(this.network, router, prefix)
          );
        const wanted = describeRightRoute(this.network, router, right.get(prefix), route?.tag);
        return routeFailure(this.network, router, prefix, wanted, route);
      });
    });
  }
}

export const usable = (route: RouteState | undefined): RouteState | undefined =>
  route && isUsableReport(route) ? route : undefined;

export function unresponsiveFailure(tables: Tables, router: string): Failure | undefined {
  const why = tables.unresponsive.get(router);
  return why === undefined ? undefined : { router, message: `${router}: its daemon does not answer: ${why}` };
}

export function routeFailure(
  network: Network,
  router: string,
  prefix: string,
  wanted: string,
  route: RouteState | undefined,
): Failure {
  const subject = `${router} to ${describePrefix(network, prefix)}`;
  return { ...mismatch(subject, wanted, describeRoute(network, route)), router, prefix };
}

const strayDiscardFailure = (network: Network, router: string, prefix: string): Failure => ({
  ...mismatch(
    `${router} to ${describePrefix(network, prefix)}`,
    'no route',
    'one that discards, inside a prefix that it should reach',
  ),
  router,
  prefix,
});

export function kernelFailure(network: Network, tables: Tables, router: string, prefix: string): Failure | undefined {
  const route = tables.ribs.get(router)?.get(prefix);
  const inKernel = tables.fibs.get(router)?.get(prefix);
  if (kernelAgrees(network, router, route, inKernel)) return undefined;
  const wanted = describeForwarding(
    network,
    forwardingFor(route)?.map(({ address }) => address),
  );
  const found = describeForwarding(network, inKernel);
  const message = `${router} to ${describePrefix(network, prefix)}: the kernel has ${found}, but the daemon has ${wanted}`;
  return { message, router, prefix, wanted, found: `${found} in the kernel` };
}

function forwardingFor(ribRoute: RouteState | undefined): RouteState['nextHops'] | undefined {
  const route = usable(ribRoute);
  return route?.source === 'connected' || route?.source === 'default' ? undefined : route?.nextHops;
}

function kernelAgrees(
  network: Network,
  router: string,
  route: RouteState | undefined,
  inKernel: readonly string[] | undefined,
): boolean {
  const wanted = forwardingFor(route);
  // A daemon file's program may keep a route that discards, or one behind a connected route. Neither forwards anything.
  if (!wanted && inKernel)
    return isExternal(network, router) && (inKernel.length === 0 || route?.source === 'connected');
  if (!wanted || !inKernel) return !wanted;
  return wanted.length === inKernel.length && wanted.every(({ address }) => inKernel.includes(address));
}
