// A network as other programs and other releases see it: in run records, in saved labs, and from a lab's agent.
// This form is released, so it keeps its keys however the model changes. Fault state and quirks are inline.

import {
  endKey,
  type EndState,
  type FaultState,
  type InjectedRoute,
  type RouterState,
  statesFrom,
} from './fault-state.ts';
import { idOf, linkFromJson, type LinkJson, linkToJson } from './link-json.ts';
import type { Host, InterfaceAddress, Network, Router } from './model.ts';
import { indexOf } from './network.ts';
import type { ExternalDaemon, Quirks } from './quirks.ts';
import type { Topology } from './topology.ts';

interface RouterJson extends Omit<Router, 'loopbacks'> {
  /** The first. */
  loopback?: InterfaceAddress;
  /** Only if there are several. */
  loopbacks?: InterfaceAddress[];
  connectedMetric?: number;
  forgetsPaths?: boolean;
  clearsMixedTags?: boolean;
  external?: ExternalDaemon;
  halted?: RouterState['halted'];
  hasLooseEnds?: boolean;
}

export interface NetworkJson extends Pick<FaultState, 'sequences' | 'bfdUpAt'> {
  routers: RouterJson[];
  hosts: Host[];
  links: LinkJson[];
  hearsay?: InjectedRoute[];
  displaced?: InjectedRoute[];
}

export type TopologyJson = Omit<Topology, 'network'> & { network: NetworkJson };

export function networkToJson(network: Network): NetworkJson {
  const index = indexOf(network);
  return {
    routers: network.routers.map(({ name, daemon, rip, loopbacks, ...rest }) => {
      const { connectedMetric, hasLooseEcmp: forgetsPaths, clearsMixedTags, external } = index.quirksOf(name);
      const { halted, mayLeaveStaleRoutes: hasLooseEnds } = index.stateOf(name);
      const own = { loopback: loopbacks[0], loopbacks: loopbacks.length > 1 ? loopbacks : undefined };
      return {
        name,
        daemon,
        connectedMetric,
        forgetsPaths,
        clearsMixedTags,
        external,
        rip,
        ...own,
        ...rest,
        halted,
        hasLooseEnds,
      };
    }),
    hosts: network.hosts,
    links: network.links.map((link) => linkToJson(link, ({ node }) => network.faults.ends[endKey(link.id, node)])),
    hearsay: network.faults.injected,
    displaced: network.faults.displaced,
    sequences: network.faults.sequences,
    bfdUpAt: network.faults.bfdUpAt,
  };
}

export function networkFromJson(json: NetworkJson): Network {
  const quirks: [string, Quirks][] = [];
  const routerStates: [string, RouterState][] = [];
  const endStates: [string, EndState][] = [];
  const routers = json.routers.map((given) => {
    const { connectedMetric, forgetsPaths, clearsMixedTags, external, halted, hasLooseEnds, loopback, ...router } =
      given;
    if (router.daemon !== undefined)
      quirks.push([router.daemon, { connectedMetric, hasLooseEcmp: forgetsPaths, clearsMixedTags, external }]);
    routerStates.push([router.name, { halted, mayLeaveStaleRoutes: hasLooseEnds }]);
    return { ...router, loopbacks: router.loopbacks ?? (loopback ? [loopback] : []) };
  });
  for (const link of json.links)
    for (const { node, down, cut, impairment } of link.ends)
      endStates.push([endKey(idOf(link), node), { down, cut, impairment }]);
  const links = json.links.map(linkFromJson);
  const faults = {
    routers: statesFrom(routerStates),
    ends: statesFrom(endStates),
    injected: json.hearsay,
    displaced: json.displaced,
    ...(json.sequences && { sequences: json.sequences }),
    ...(json.bfdUpAt && { bfdUpAt: json.bfdUpAt }),
  };
  return { routers, hosts: json.hosts, links, faults, quirks: Object.fromEntries(quirks) };
}

export const topologyToJson = (topology: Topology): TopologyJson => ({
  ...topology,
  network: networkToJson(topology.network),
});

export const topologyFromJson = (json: TopologyJson): Topology => ({ ...json, network: networkFromJson(json.network) });
