// Checks of `routes` and `tables` that cannot pass.

import { covers, DEFAULT_ROUTE, parseAddress, type Prefix, prefix } from '#ip/address.ts';
import { count } from '#support/wording.ts';
import { hasAddress, subnetsOf } from '#topology/addresses.ts';
import { automaticLoopbackHint } from '#topology/loopbacks.ts';
import type { Network } from '#topology/model.ts';
import { hasCarrier, indexOf, prefixesIn } from '#topology/network.ts';
import type { Diagnostic } from '#topology/problem.ts';
import { choosesPaths, NO_DAEMON } from '#topology/quirks.ts';
import { maxPathsOf } from '#topology/settings.ts';
import type { Check, Fault, Want } from '#topology/steps.ts';
import { whyNotAdjacent } from './paths.ts';
import { cannotPass, someOf } from './warning.ts';

/** Every prefix that has been in the network so far, because a route can outlive its origin. */
export class Origins {
  private readonly prefixes: Set<Prefix>;
  /** An injection can be of any prefix, and so can a version 1 route that is read with the wrong mask. */
  private mayBeAny: boolean;

  constructor(network: Network) {
    this.prefixes = new Set(prefixesIn(network).map(prefix));
    this.mayBeAny = network.links.some(({ misaddressed }) => misaddressed);
  }

  follow(fault: Fault): void {
    if (fault.verb === 'add-network') this.prefixes.add(prefix(fault.stub.subnet));
    if (fault.verb === 'add-static') for (const { to } of fault.statics) this.prefixes.add(prefix(to));
    this.mayBeAny ||= fault.verb === 'inject';
  }

  /** Any prefix that covers a known one may be a summary. */
  mayInclude(wanted: Prefix): boolean {
    if (this.mayBeAny || wanted === DEFAULT_ROUTE || this.prefixes.has(wanted)) return true;
    return [...this.prefixes].some((known) => covers(wanted, known));
  }
}

export function routeProblem(network: Network, origins: Origins, check: Check): Diagnostic | undefined {
  if (check.kind === 'no-other-route') return unlisted(network, check.router, check.prefixes);
  if (check.kind !== 'route') return undefined;
  const { router, target, want } = check;
  const { value: to } = target;
  const { daemon, static: statics = [] } = indexOf(network).router(router);
  const wantsEntry = want !== 'none' && want !== 'absent';
  if (!hasTable(network, router)) {
    const state = indexOf(network).stateOf(router).halted === 'crashed' ? 'has crashed' : 'is stopped';
    return wantsEntry ? cannotPass(`${router} ${state} at this step, and has no routes`, 'Start it first.') : undefined;
  }
  if (isConnected(network, router, to)) {
    const fits = want === 'connected' || (typeof want !== 'string' && !want.via?.length);
    return fits ? undefined : cannotPass(`${to} is a network of ${router} itself`, 'Write "connected".');
  }
  if (want === 'connected') {
    const own = indexOf(network).attachmentIn(to, router);
    return own
      ? cannotPass(`${own.link.name} is down at this step`, 'Bring it up first, or write "none".')
      : cannotPass(
          `${router} has no network ${to} at this step`,
          'For a route that it learns, write { via: NEIGHBOUR }.',
        );
  }
  if (!wantsEntry) return undefined;

  const isStatic = statics.some((each) => each.to === to);
  if (daemon === NO_DAEMON && (!isStatic || want === 'poisoned'))
    return cannotPass(`${router} has "daemon: none", so it learns no routes`, 'Give it a daemon, or a static route.');
  if (!origins.mayInclude(prefix(to)))
    return cannotPass(`no router has had the network ${to} by this step`, 'Check its address and its mask.');
  if (want === 'static' && !isStatic)
    return cannotPass(
      `${router} has no static route to ${to} at this step`,
      'Give it one, or write { via: NEIGHBOUR }.',
    );
  if (want === 'poisoned' || want === 'static') return undefined;
  if (!isStatic && (want.metric === 1 || want.hops === 0))
    return cannotPass(`${router} can only learn ${to}, which gives a metric of 2 or more`, 'Metric 2 is 1 hop.');
  return viaProblem(network, router, want);
}

const hasTable = (network: Network, router: string): boolean =>
  indexOf(network).runsRip(router) || indexOf(network).router(router).daemon === NO_DAEMON;

function isConnected(network: Network, router: string, subnet: string): boolean {
  const own = indexOf(network).attachmentIn(subnet, router);
  return own ? hasCarrier(own) : indexOf(network).hasLoopback(router, subnet);
}

function unlisted(network: Network, router: string, listed: readonly string[]): Diagnostic | undefined {
  const index = indexOf(network);
  const own = [
    index.router(router).loopbacks.map(({ subnet }) => subnet),
    index.attachmentsOf(router).flatMap(({ end }) => subnetsOf(end)),
  ];
  const missing = own.flat().filter((subnet) => isConnected(network, router, subnet) && !listed.includes(subnet));
  if (missing.length === 0 || !hasTable(network, router)) return undefined;
  const fix = `A table must list them as "connected". To check only some routes, use "routes".${automaticLoopbackHint(network, missing)}`;
  return cannotPass(
    `${router} also has its own ${missing.length === 1 ? 'network' : 'networks'} ${someOf(missing)}`,
    fix,
  );
}

function viaProblem(network: Network, router: string, { via = [] }: Exclude<Want, string>): Diagnostic | undefined {
  const index = indexOf(network);
  for (const hop of via) {
    if (parseAddress(hop) === undefined) {
      const why = whyNotAdjacent(network, router, hop);
      if (why) return cannotPass(why, '"via" is the next hop, so name a neighbour.');
      continue;
    }
    const exit = index.attachmentTo(router, hop);
    const fix = "Give a neighbour's name, or its address on the link that they share.";
    if (!exit) return cannotPass(`${hop} is on no link of ${router}`, fix);
    if (hasAddress(exit.end, hop)) return cannotPass(`${hop} is the address of ${router} itself`, fix);
    if (!hasCarrier(exit)) return cannotPass(`${exit.link.name} is down at this step`, 'Bring it up first.');
  }
  const hops = new Set(via.map((hop) => index.ownerOf(hop) ?? hop)).size;
  const most = maxPathsOf(index.router(router).rip);
  const quirks = index.quirksOf(router);
  if (hops <= most || quirks.hasLooseEcmp || choosesPaths(quirks)) return undefined;
  const cause = `"via" is the whole set of next hops, and ${router} uses at most ${count(most, 'path')}`;
  return cannotPass(cause, 'List fewer, or raise its "max-paths".');
}
