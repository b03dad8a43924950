// Why one end of a link does not hear another, whatever the route.

import { address as toAddress, classfulNetwork, formatAddress, networkOf } from '#ip/address.ts';
import { subnetsOf, withMask } from '#topology/addresses.ts';
import type { End } from '#topology/model.ts';
import { type Attachment, canSend, hasCarrier, qualityOf } from '#topology/network.ts';
import { keyringOf, receiveOf, sendOf } from '#topology/settings.ts';
import {
  hasFailedBfd,
  hearsUpdatesToAll,
  incompatibility,
  isNeighbour,
  sendsTo,
  type Speaker,
} from '../neighbourhood.ts';
import type { Cause, Culprit, Obstacle } from './obstacle.ts';
import type { RoutingState } from './routing-state.ts';

export const describeEnd = (end: End): string => `${end.interface} of ${end.node}`;

export const atEnd = ({ link, end }: Attachment, setting?: Culprit['setting']): Culprit => ({
  node: end.node,
  link: link.id,
  setting,
});

/** The setting that makes it send the version that it does. */
export const atVersion = (speaker: Speaker): Culprit => atEnd(speaker, speaker.settings.send ? 'send' : 'version');

/** Undefined if the router's daemon runs. */
export function whyNoDaemon({ index }: RoutingState, node: string): Obstacle | undefined {
  const { halted } = index.stateOf(node);
  if (halted)
    return { cause: 'failed-router', text: `${node} has ${halted}`, fix: `Start it: "start: ${node}".`, at: { node } };
  if (index.runsRip(node)) return undefined;
  const fix = 'Remove its "daemon: none", or use static routes and have a RIP router redistribute them.';
  return { cause: 'no-rip', text: `${node} runs no RIP`, fix, at: { node, key: 'daemon' } };
}

export function whyNoCarrier(attachment: Attachment): Obstacle | undefined {
  if (hasCarrier(attachment)) return undefined;
  const { name, id } = attachment.link;
  return {
    cause: 'failed-link',
    text: `the link ${name} is down`,
    fix: `Restore it: "up: ${name}".`,
    at: { link: id },
  };
}

export function whyNoRipOn(attachment: Attachment, address = attachment.end.addresses[0].address): Obstacle {
  const { end } = attachment;
  if (end.rip === false)
    return {
      cause: 'no-rip',
      text: `RIP is off on ${describeEnd(end)}`,
      fix: 'Remove "rip: false" there.',
      at: atEnd(attachment),
    };
  return whyNoNetwork(end.node, address, end.interface);
}

export const whyNoNetwork = (node: string, address: string, label: string): Obstacle => ({
  cause: 'no-network',
  text: `no "network" of ${node} covers ${address}, so RIP is off on its ${label}`,
  fix: `Add ${formatAddress(networkOf(classfulNetwork(toAddress(address))))} to its "network".`,
  at: { node, setting: 'network' },
});

/** All that is wrong, where `to` hears no speaker of `from`. */
export function whyUnheard(state: RoutingState, from: Attachment, to: Attachment): Obstacle[] {
  const daemons = [from, to].flatMap(({ end }) => whyNoDaemon(state, end.node) ?? []);
  const failure = whyNoCarrier(from) ?? whyNoCarrier(to) ?? whyCut(from);
  if (daemons.length > 0 || failure) return [...daemons, ...(failure ? [failure] : [])];
  const silent = whySilent(state, from, to);
  if (silent.length > 0) return silent;

  const hasFailed = (listener: Speaker): boolean =>
    state.speakersAt(from).some((speaker) => hasFailedBfd(state.network, listener, speaker));
  const wayBack = state.speakersAt(to).some(hasFailed) ? whyCut(to) : undefined;
  if (wayBack) return [{ ...wayBack, text: `${wayBack.text}, so its BFD session with ${from.end.node} is down` }];

  const pairs = state
    .speakersAt(from)
    .flatMap((speaker) =>
      state.speakersAt(to).flatMap((listener) => (listener.twin ? [] : [whyIgnored(speaker, listener)])),
    );
  // With secondary addresses, the pair that shares a subnet is the one that is meant to talk.
  const badness = (obstacles: readonly Obstacle[]): number =>
    obstacles.length + (obstacles[0]?.cause === 'wrong-subnet' ? 10 : 0);
  return pairs.toSorted((a, b) => badness(a) - badness(b))[0] ?? [];
}

/** With secondary addresses, RIP may run on an end, but not in the subnet that it shares with the other. */
function whySilent(state: RoutingState, from: Attachment, to: Attachment): Obstacle[] {
  const runsIn = (each: Attachment, subnet: string): boolean =>
    state.speakersAt(each).some((speaker) => speaker.subnet === subnet);
  const shared = subnetsOf(from.end).filter((subnet) => subnetsOf(to.end).includes(subnet));
  if (shared.some((subnet) => runsIn(from, subnet) && runsIn(to, subnet))) return [];
  const meant = shared.find((subnet) => runsIn(from, subnet) || runsIn(to, subnet)) ?? shared[0];
  return [from, to].flatMap((each) => {
    const isSilent = meant === undefined ? state.speakersAt(each).length === 0 : !runsIn(each, meant);
    return isSilent ? whyNoRipOn(each, each.end.addresses.find(({ subnet }) => subnet === meant)?.address) : [];
  });
}

function whyCut(from: Attachment): Obstacle | undefined {
  if (canSend(from)) return undefined;
  const { link, end, state } = from;
  const [what, fix] = state.cut
    ? ['is cut', `Restore it: "heal: ${link.name}".`]
    : [`has a loss of ${qualityOf(from).loss}%`, 'Lower it.'];
  return { cause: 'failed-link', text: `the link ${link.name} ${what} from ${end.node}`, fix, at: { link: link.id } };
}

function whyIgnored(speaker: Speaker, listener: Speaker): Obstacle[] {
  const [from, to] = [speaker.router.name, listener.router.name];
  const obstacles: Obstacle[] = [];
  const add = (cause: Cause, text: string, fix: string, at: Culprit): void =>
    void obstacles.push({ cause, text, fix, at });

  const isListed = sendsTo({ ...speaker, settings: { ...speaker.settings, passive: true } }, listener);
  const isApart = speaker.subnet !== listener.subnet && !speaker.link.misaddressed;
  if (isApart || !isNeighbour(listener, speaker.address) || (!isListed && !hearsUpdatesToAll(listener, speaker))) {
    const text = `${describeEnd(speaker.end)} is ${withMask(speaker)} but ${describeEnd(listener.end)} is ${withMask(listener)}, so ${to} does not take the updates of ${from}`;
    add('wrong-subnet', text, 'Give both ends the same subnet and mask.', atEnd(listener));
  }
  if (sendOf(speaker.settings) === 'none')
    add(
      'passive',
      `${describeEnd(speaker.end)} has "send: none"`,
      'Let it send version 1 or 2.',
      atEnd(speaker, 'send'),
    );
  else if (speaker.settings.passive && !isListed) {
    const fix = `Remove "passive" there, or list ${listener.address} under its "neighbors".`;
    add(
      'passive',
      `${describeEnd(speaker.end)} is passive, so it sends ${to} no updates`,
      fix,
      atEnd(speaker, 'passive'),
    );
  }
  obstacles.push(...mismatches(speaker, listener).map((cause) => whyIncompatible(speaker, listener, cause)));
  if (listener.listensTo?.(speaker.address) === false)
    add(
      'filter',
      `the filter of ${to} shuts ${from} out`,
      'Change its "allow-from" or "deny-from".',
      atEnd(listener, 'filter'),
    );
  if (obstacles.length === 0 && speaker.settings['demand-circuit'])
    add(
      'demand-circuit',
      `${to} cannot answer ${from}, as a demand circuit must`,
      'Let both ends send and receive.',
      atEnd(listener),
    );
  return obstacles;
}

type Mismatch = NonNullable<ReturnType<typeof incompatibility>>;

/** `incompatibility` names only the first, so each is mended in turn. */
function mismatches({ settings: sent }: Speaker, { settings }: Speaker): Mismatch[] {
  const anyVersion = { ...settings, receive: 'both' } as const;
  const stages = [settings, anyVersion, { ...anyVersion, auth: sent.auth }];
  return [...new Set(stages.flatMap((each) => incompatibility(sent, each) ?? []))];
}

function whyIncompatible(speaker: Speaker, listener: Speaker, cause: Mismatch): Obstacle {
  const [from, to] = [speaker.router.name, listener.router.name];
  switch (cause) {
    case 'version': {
      const receives = receiveOf(listener.settings);
      const text = `${from} sends version ${speaker.policy.version} on ${speaker.end.interface}, and ${to} receives ${receives === 'none' ? 'nothing' : `only version ${receives}`}`;
      // Version 1 is rarely what was meant: it is IOS's default.
      if (speaker.policy.version === 1 && receives === 2) {
        const at = atVersion(speaker);
        const orElse = listener.settings.auth ? '' : `, or ${to} "receive: both"`;
        return { cause, text, fix: `Give ${from} "${String(at.setting)}: 2"${orElse}.`, at };
      }
      // Beside `receive`, a `version` changes nothing.
      return listener.settings.receive
        ? { cause, text, fix: `Give ${to} "receive: both".`, at: atEnd(listener, 'receive') }
        : { cause, text, fix: `Give ${to} "version: 2" or "receive: both".`, at: atEnd(listener, 'version') };
    }
    case 'authentication': {
      const [signs, verifies] = [speaker, listener].map(
        ({ settings }) => keyringOf(settings)?.mode ?? 'no authentication',
      );
      const text =
        signs === verifies
          ? `${to} does not have the key that ${from} signs with on ${speaker.link.name}`
          : `on ${speaker.link.name}, ${from} uses ${String(signs)} and ${to} uses ${String(verifies)}`;
      const fix = `Give both the same ${signs === verifies ? 'id and secret' : '"auth"'}.`;
      return { cause, text, fix, at: atEnd(listener.settings.auth ? listener : speaker, 'auth') };
    }
    case 'demand-circuit': {
      const text = `only one of ${from} and ${to} takes ${speaker.link.name} for a demand circuit`;
      const at = atEnd(speaker.settings[cause] ? speaker : listener, cause);
      return { cause, text, fix: 'Set "demand-circuit" on both ends, or on neither.', at };
    }
  }
}
