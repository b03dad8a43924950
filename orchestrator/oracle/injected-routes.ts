// An injected route is received once and never refreshed. So it is valid until it times out, and a router
// need not come back to it after a better route has replaced it.

import type { HeardSequences, InjectedRoute } from '#topology/fault-state.ts';
import { applyFault, withInjected } from '#topology/faults.ts';
import type { Network, Router } from '#topology/model.ts';
import { indexOf, reachedFrom } from '#topology/network.ts';
import { timersOf } from '#topology/settings.ts';
import type { Fault, Injection } from '#topology/steps.ts';
import { followBfd } from './bfd.ts';
import { POISONED, readDatagram } from './datagram.ts';
import { withoutExpired } from './expiry.ts';
import { speakersOf } from './neighbourhood.ts';
import { rightTables } from './right-tables.ts';
import { metricOf } from './unrefreshed.ts';

/** The network after a fault at this time, with the injected routes that its routers still use. */
export function followFault(before: Network, fault: Fault, time: number): Network {
  const faulty = followBfd(before, applyFault(withoutExpired(before, time), fault), time);
  const network = fault.verb === 'inject' ? receiveInjection(faulty, fault, time) : withoutForgottenSequences(faulty);
  const { injected = [] } = network.faults;
  if (injected.length === 0 && !network.faults.injected) return network;

  const tables = rightTables(withInjected(network, injected));
  const isInUse = (each: InjectedRoute): boolean => {
    const route = tables.get(each.router)?.get(each.prefix);
    return route?.metric === metricOf(network, each) && route.nextHops.includes(each.nextHop);
  };
  const displaced = latestOf([...(network.faults.displaced ?? []), ...injected]).filter(
    (each) => each.metric < POISONED && !(injected.includes(each) && isInUse(each)),
  );
  return withInjected(network, injected.filter(isInUse), displaced);
}

function receiveInjection(network: Network, injection: Injection, heardAt: number): Network {
  const index = indexOf(network);
  const sender = index.attachmentOn(injection.link, injection.from);
  if (!sender) return network;
  let { sequences = [] } = network.faults;
  const { link } = sender;
  const from = sender.end.addresses[0].address;
  const listeners = [...speakersOf(network).values()].flat().filter(({ end }) => reachedFrom(sender).includes(end));
  const fresh = listeners.flatMap((listener): InjectedRoute[] => {
    const router = listener.router.name;
    const earlier = (network.faults.injected ?? []).filter((each) => each.router === router && each.from === from);
    const datagram = readDatagram(Buffer.from(injection.payload, 'hex'), from, listener, index.attachmentsOf(router));
    const heard = sequences.find((each) => each.router === router && each.from === from);
    const known = heard && (earlier.length > 0 || isRemembered(listener.router, heard, heardAt)) ? heard.byKey : {};
    if (!datagram || Object.entries(datagram.sequences).some(([key, sequence]) => sequence < (known[key] ?? 0)))
      return [];
    const [sequence] = Object.values(datagram.sequences);
    if (sequence !== undefined)
      sequences = [
        ...sequences.filter((each) => each !== heard),
        { router, from, byKey: { ...known, ...datagram.sequences }, heardAt },
      ];
    const received = datagram.routes.map((route) => ({ ...route, router, link: link.id, from, heardAt }));
    return [...earlier, ...received].map((each) => ({ ...each, ...(sequence !== undefined && { sequence }) }));
  });
  const injected = latestOf([...(network.faults.injected ?? []), ...fresh]);
  const faults = {
    ...network.faults,
    ...(injected.length > 0 && { injected }),
    ...(sequences.length > 0 && { sequences }),
  };
  return { ...network, faults };
}

/** Any daemon keeps a neighbour's sequence numbers while it has a route from it, and ours for a timeout in any case. */
const isRemembered = ({ daemon, rip }: Router, { heardAt }: HeardSequences, time: number): boolean =>
  daemon === undefined && time < heardAt + timersOf(rip).timeout;

function withoutForgottenSequences(network: Network): Network {
  const sequences = network.faults.sequences?.filter(({ router }) => indexOf(network).runsRip(router));
  return sequences ? { ...network, faults: { ...network.faults, sequences } } : network;
}

/** A host's later advertisement of a prefix replaces its earlier one. */
const latestOf = (routes: readonly InjectedRoute[]): InjectedRoute[] => [
  ...new Map(routes.map((each) => [`${each.router} ${each.from} ${each.prefix}`, each])).values(),
];
