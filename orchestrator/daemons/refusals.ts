// Refuses what a lab's daemons cannot do before anything starts, so that no setting is silently ignored.

import { groupBy } from '#support/collections.ts';
import { InputError } from '#support/errors.ts';
import { enumerate } from '#support/wording.ts';
import { addressFacing, hasAddress } from '#topology/addresses.ts';
import { applyFault, isFault } from '#topology/faults.ts';
import type { Network, Router } from '#topology/model.ts';
import { indexOf } from '#topology/network.ts';
import type { RuntimeName } from '#topology/run-options.ts';
import type { RouterSettings } from '#topology/schema/rip.ts';
import { redistributionOf } from '#topology/settings.ts';
import type { Action } from '#topology/steps.ts';
import { checkTimers } from '#topology/timer-limits.ts';
import type { Topology } from '#topology/topology.ts';
import { peerOf } from './catalogue.ts';
import { cannotShow, unhonoured } from './external/refusals.ts';
import { addressesWithNeighbours, listensTo, neighboursOf, shutOut } from './neighbours.ts';
import { type Peer, reasons, type RipEnd, type Setup, setupOf } from './peer.ts';

export function checkRunnable(topology: Topology, runtime: RuntimeName | undefined, speed: number): void {
  const refused = refusalsOf(topology, runtime, speed);
  if (refused.length > 0)
    throw new InputError(
      `${topology.name} asks what its daemons cannot do:\n  ${byText(refused).join('\n  ')}`,
      'Change that, or give those routers "daemon: ripbed". Nothing was started.',
    );
  checkTimers(topology, runtime, speed);
}

export function refusalsOf(
  { network, scenario }: Topology,
  runtime: RuntimeName | undefined,
  speed: number,
): Finding[] {
  const refused: Finding[] = [];
  const limited = network.routers.flatMap((router) => limitsOf(network, router, speed) ?? []);
  const check = (state: Network, reasonsOf: (limits: Limits, setup: Setup) => string[]): void => {
    for (const limits of limited) {
      const { router, title } = limits;
      for (const reason of reasonsOf(limits, setupOf(state, router, speed)))
        refused.push({ router, text: `${title} cannot ${reason}` });
    }
  };
  const checkSettings = (state: Network): void =>
    check(state, ({ cannot }, setup) => (runtime === 'sim' ? ['run in sim; use docker or netns'] : cannot(setup)));

  checkSettings(network);
  let state = network;
  for (const step of limited.length > 0 ? scenario : []) {
    if (isFault(step)) checkSettings((state = applyFault(state, step)));
    check(state, ({ cannotStep }, setup) =>
      [cannotStep(step, setup) ?? []].flat().map((reason) => `${reason} (line ${step.line})`),
    );
  }
  return refused;
}

/** Of a router whose daemon is not our own. */
interface Limits {
  router: string;
  title: string;
  cannot: (setup: Setup) => string[];
  cannotStep: (step: Action, setup: Setup) => string | undefined;
}

function limitsOf(network: Network, { name: router, daemon = '' }: Router, speed: number): Limits | undefined {
  const { external } = indexOf(network).quirksOf(router);
  if (external) {
    return {
      router,
      title: daemon,
      cannot: (setup) => unhonoured(external, setup, speed),
      cannotStep: (step, setup) => cannotShow(external, step, setup),
    };
  }
  const peer = peerOf({ daemon });
  return (
    peer && {
      router,
      title: peer.title,
      cannot: (setup) => unsupported(peer, setup, speed),
      cannotStep: (step, setup) => peer.cannotStep?.(step, router) ?? cannotFilter(step, setup),
    }
  );
}

export interface Finding {
  router: string;
  text: string;
}

/** Each text once, after the routers that it holds for. */
export const byText = (findings: readonly Finding[]): string[] =>
  [...groupBy(findings, ({ text }) => text)].map(
    ([text, alike]) => `${enumerate([...new Set(alike.map(({ router }) => router))], 'and', 6)}: ${text}`,
  );

/** `speed` is left out where the user has no --speed. */
export function unsupported(peer: Peer, setup: Setup, speed?: number): string[] {
  // Its defaults would bring more reasons, for settings that the file does not have.
  if (setup.router.rip.profile === 'cisco') return ['have the profile "cisco"; give it "profile: rfc"'];
  return [
    ...unsupportedTimers(peer, setup, speed),
    ...unsupportedPacing(setup.router.rip),
    ...reasons(
      [setup.router.rip.timers?.holddown, 'hold routes down'],
      [setup.ends.some(({ rip }) => rip['auto-summary'] === true || rip.summary?.length), 'summarise'],
    ),
    ...setup.ends.flatMap((own) => unsupportedOnLink(setup, own)),
    ...peer.cannot(setup),
  ];
}

/** A peer runs RIP, and listens, on a whole interface or not at all. */
function unsupportedOnLink(setup: Setup, own: RipEnd): string[] {
  const { network } = setup;
  const { name } = own.link;
  return reasons(
    [
      shutOut(network, own) === 'some',
      `apply "allow-from" or "deny-from" to only some routers of a link, as on ${name}; filter by prefix`,
    ],
    [
      addressesWithNeighbours(network, own).some((each) => !own.addresses.includes(each)),
      `leave one subnet of an interface out of "network" where it has a neighbour, as on ${name}; cover all or none`,
    ],
    [
      hasUnnamedGateway(setup, own),
      `redistribute parallel static routes with a gateway on a LAN of other routers, as ${name}; give them different distances`,
    ],
  );
}

/** A peer names only one gateway of a route to its neighbours, and which one is its own choice. */
function hasUnnamedGateway({ network, router }: Setup, own: RipEnd): boolean {
  if (own.link.ends.length <= 2 || !redistributionOf(router.rip, 'static')) return false;
  const neighbours = neighboursOf(network, own);
  const isThirdParty = (via: string): boolean =>
    addressFacing(own.end, via) !== undefined && neighbours.some(({ end }) => !hasAddress(end, via));
  return [...groupBy(router.static ?? [], ({ to, distance }) => `${to} ${String(distance)}`).values()].some(
    (parallel) => parallel.length > 1 && parallel.some(({ via }) => via !== undefined && isThirdParty(via)),
  );
}

/** A host that injects routes is one more sender on its link, and shares the fate of the routers there. */
function cannotFilter(step: Action, { network, ends }: Setup): string | undefined {
  if (step.verb !== 'inject') return undefined;
  const own = ends.find(({ link }) => link.id === step.link);
  const sender = indexOf(network).attachmentOn(step.link, step.from)?.end.addresses[0].address;
  return own && sender !== undefined && listensTo(network, own, sender) === (shutOut(network, own) === 'all')
    ? `apply "allow-from" or "deny-from" to the host ${step.from} alone; filter by prefix`
    : undefined;
}

function unsupportedTimers({ shortestTimer }: Peer, { timers }: Setup, speed: number | undefined): string[] {
  const fitsAt = (other: number): boolean =>
    Object.values(timers)
      .map((seconds) => Number(((seconds * (speed ?? 1)) / other).toFixed(6)))
      .every((seconds) => Number.isInteger(seconds) && seconds >= shortestTimer);
  if (fitsAt(speed ?? 1)) return [];
  const speeds = Array.from({ length: 60 }, (_, at) => at + 1)
    .filter(fitsAt)
    .map(String);
  const hint = speed !== undefined && speeds.length > 0 ? `; --speed ${enumerate(speeds, 'or')} would do` : '';
  return [
    `have timers of ${Object.values(timers).join('s, ')}s, for each must be whole seconds and at least ${shortestTimer}${hint}`,
  ];
}

/** Only ripbed's own daemon has these settings. */
export const unsupportedPacing = ({ updates, timers, profile }: RouterSettings): string[] =>
  reasons(
    [updates !== undefined && updates !== 'triggered', `have ${String(updates)} updates`],
    [timers?.jitter !== undefined || timers?.triggered, 'have its jitter or its triggered times set'],
    [profile === 'fast', 'have the profile "fast"'],
  );
