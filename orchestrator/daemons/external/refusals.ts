// What a daemon file's daemon cannot be asked to do. Each reason completes "It cannot ...".

import { isSameData } from '#support/collections.ts';
import { quote } from '#support/wording.ts';
import { indexOf, runsOtherProtocol } from '#topology/network.ts';
import type { ExternalDaemon } from '#topology/quirks.ts';
import type { RouterSettings } from '#topology/schema/rip.ts';
import type { Action, Want } from '#topology/steps.ts';
import { neighboursOf } from '../neighbours.ts';
import { reasons, type Setup } from '../peer.ts';

export function unhonoured(daemon: ExternalDaemon, { network, router, ends }: Setup, speed: number): string[] {
  const { honours, rip: fixed } = daemon;
  const differing = (settings: RouterSettings): string[] =>
    Object.entries(settings).flatMap(([key, value]) =>
      isSameData(value, fixed[key as keyof RouterSettings]) ? [] : key,
    );
  const keys = new Set([
    ...differing(router.rip),
    ...ends.flatMap(({ link, end }) => [
      // A stub LAN is passive by itself, and an update there does no harm.
      ...differing(end.rip || {}).filter((key) => !(link.stub && key === 'passive')),
      ...(end.cost === 1 ? [] : ['cost']),
    ]),
  ]);
  return [
    ...[...keys].flatMap((key) => (honours.includes(key) ? [] : `take ${quote(key)}, which its file does not honour`)),
    ...reasons(
      [speed !== 1 && !honours.includes('timers'), 'run at another speed than 1, as its file does not honour "timers"'],
      [router.rip.updates === 'manual', 'have manual updates, for ripbed cannot tell it when to send'],
    ),
    ...ends.flatMap((own) =>
      reasons([
        daemon.protocol === 'other' &&
          neighboursOf(network, own).some(({ end }) => !runsOtherProtocol(network, end.node)),
        `exchange routes with a RIP router, as on ${own.link.name}; give one of the ends "rip: false"`,
      ]),
    ),
  ];
}

/** Another protocol is judged by the kernel's routes alone. */
export function cannotShow({ protocol }: ExternalDaemon, step: Action, { network, router }: Setup): string | undefined {
  if (protocol === 'rip') return undefined;
  if (step.verb === 'inject' && indexOf(network).attachmentOn(step.link, router.name)) return 'take a RIP datagram';
  const asksForMore =
    step.verb === 'expect' &&
    step.checks.some((check) => check.kind === 'route' && check.router === router.name && needsRip(check.want));
  return asksForMore ? 'show a RIP metric, a tag or a poisoned route; expect only "via"' : undefined;
}

const needsRip = (want: Want): boolean =>
  typeof want === 'string' ? want === 'poisoned' : (want.metric ?? want.hops ?? want.tag) !== undefined;
