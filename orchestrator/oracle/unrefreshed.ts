// Routes that a router heard once and that nobody repeats: those that a host injected, and those left on a broken
// demand circuit. Whether a router has one depends on its history, so the oracle takes that from the router's table.
// All that follows from them is then worked out exactly, like any other route.

import { address, contains, prefix as toPrefix } from '#ip/address.ts';
import type { InjectedRoute } from '#topology/fault-state.ts';
import type { Network } from '#topology/model.ts';
import { attachments, canSend, indexOf, settingsAt } from '#topology/network.ts';
import { type Speaker, speakersOf } from './neighbourhood.ts';
import { compileOffset } from './policy.ts';

interface HeldRoute {
  source: string;
  /** Null if it cannot be seen. The router then passes the route to nobody, so any value will do. */
  metric: number | null;
  tag: number | null;
  nextHops: readonly { address: string }[];
}

type Ribs = ReadonlyMap<string, ReadonlyMap<string, HeldRoute>>;

export class UnrefreshedRoutes {
  /** The routers whose tables matter. */
  readonly holders: ReadonlySet<string>;
  private readonly injected: readonly InjectedRoute[];
  private readonly circuits: readonly Speaker[];

  constructor(private readonly network: Network) {
    const { injected = [], displaced = [] } = network.faults;
    this.injected = [...injected, ...displaced];
    this.circuits = brokenCircuits(network);
    this.holders = new Set([
      ...this.injected.map(({ router }) => router),
      ...this.circuits.map(({ router }) => router.name),
    ]);
  }

  /** The injected routes that are in use, and those that must be. */
  injectedIn(ribs: Ribs, isRequired: (route: InjectedRoute) => boolean = () => false): InjectedRoute[] {
    return this.injected.filter((each) => {
      const route = ribs.get(each.router)?.get(each.prefix);
      const isInUse =
        route?.source === 'rip' &&
        (route.metric === null || route.metric === metricOf(this.network, each)) &&
        route.nextHops.some(({ address }) => address === each.nextHop);
      return isInUse || isRequired(each);
    });
  }

  /** The routes that are still in use over broken demand circuits. */
  retainedIn(ribs: Ribs): InjectedRoute[] {
    return this.circuits.flatMap(({ router, link, end, policy }) =>
      [...(ribs.get(router.name) ?? [])].flatMap(([prefix, { source, metric, tag, nextHops }]) => {
        const hop = nextHops.find((each) => contains(policy.subnet, address(each.address)))?.address;
        if (source !== 'rip' || hop === undefined) return [];
        const where = { router: router.name, link: link.id, from: hop, nextHop: hop, heardAt: 0 };
        const sent = metric === null ? 1 : metric - end.cost - policy.offsetIn(toPrefix(prefix));
        return [{ ...where, prefix, tag: tag ?? 0, metric: sent }];
      }),
    );
  }
}

/** The metric with which the router would use the route. */
export function metricOf(network: Network, { router, link, prefix, metric }: InjectedRoute): number {
  const [end] = indexOf(network).endsOf({ link, end: router });
  const offset = end && settingsAt(indexOf(network).router(router), end)?.offset?.in;
  return metric + (end?.cost ?? 0) + compileOffset(offset)(toPrefix(prefix));
}

/** The ends of demand circuits that may have worked earlier, and that failed without that end being told. */
function brokenCircuits(network: Network): Speaker[] {
  const hasCircuits = [...network.routers, ...attachments(network).map(({ end }) => end)].some(
    ({ rip }) => rip && rip['demand-circuit'],
  );
  if (!hasCircuits) return [];
  const index = indexOf(network);
  const speakers = speakersOf(network);
  return [...speakers.values()].flat().filter((listener) => {
    const { end, onLink, settings, router } = listener;
    const far = onLink.find((each) => each.end !== end);
    const peer = far && index.routers.get(far.end.node);
    if (!settings['demand-circuit'] || !far || !peer) return false;
    if (speakers.get(peer)?.some(({ listeners }) => listeners.includes(listener))) return false;
    if ([router, peer].some(({ name }) => index.stateOf(name).mayLeaveStaleRoutes)) return true;
    const wasDemand = settingsAt(peer, far.end)?.['demand-circuit'] === true;
    return (
      wasDemand &&
      (index.stateOf(peer.name).halted === 'crashed' ||
        (index.runsRip(peer.name) && !(canSend(listener) && canSend(far))))
    );
  });
}
