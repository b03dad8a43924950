// FRR's configuration. It all goes through vtysh, which knows which daemon takes each line in each release.

import type { BfdSettings } from '#bfd/settings.ts';
import { INFINITY } from '#rip/packet.ts';
import { deviceOf } from '#topology/addresses.ts';
import { indexOf } from '#topology/network.ts';
import { keyringOf, redistributionOf } from '#topology/settings.ts';
import { keyChain, sendingLines, versionCommands } from '../commands.ts';
import { inRip, type Line, within } from '../lines.ts';
import type { RipEnd, Setup } from '../peer.ts';
import { policyLines } from './policy.ts';

export function frrConfig(setup: Setup): Line[] {
  const { ends } = setup;
  return [
    // The kernel removes routes that use nexthop objects with no netlink event, so the stopwatch would miss them.
    ['no zebra nexthop kernel enable'],
    ...ends.flatMap(interfaceLines),
    ...routerLines(setup),
    // The fabric installs the static routes, so zebra sees them as kernel routes.
    ...redistributionLines(setup, 'static', 'kernel'),
    ...redistributionLines(setup, 'connected'),
    ...policyLines(setup),
    ...ends.flatMap((own) => sendingLines(own, deviceOf(own.end))),
    // The `network` commands come last, because they make ripd start sending.
    ...inRip(...addressesInRip(setup).map((each) => `network ${each}/32`)),
  ];
}

export const routerLines = ({ router, timers }: Setup): Line[] =>
  inRip(
    `timers basic ${timers.update} ${timers.timeout} ${timers.garbage}`,
    router.rip['max-paths'] !== 1 && 'allow-ecmp',
    router.rip['default-originate'] && 'default-information originate',
  );

export const hasStaticDefault = ({ router }: Setup): boolean =>
  router.static?.some(({ to }) => to === '0.0.0.0/0') ?? false;

const addressesInRip = ({ loopbacks, ends }: Setup): string[] =>
  [...loopbacks, ...ends.flatMap(({ addresses }) => addresses)].map(({ address }) => address);

/**
 * The configuration to pass through on the way, if ripd needs one. It withdraws a subnet only when the whole interface
 * leaves RIP. It forgets the static routes through such an interface, and one behind a default route that it stops
 * originating, until they are redistributed anew.
 */
export function interimConfig(before: Setup, after: Setup): Line[] | undefined {
  const { network, router } = after;
  const index = indexOf(network);
  const kept = new Set(addressesInRip(after));
  const leaving = addressesInRip(before).filter((each) => !kept.has(each) && index.owns(router.name, each));
  const uncoversDefault =
    before.router.rip['default-originate'] && !router.rip['default-originate'] && hasStaticDefault(after);
  if (leaving.length === 0 && !uncoversDefault) return undefined;
  const dropped = new Set(
    leaving
      .flatMap((each) => index.attachmentAt(each, router.name)?.end.addresses ?? router.loopbacks)
      .map(({ address }) => `network ${address}/32`),
  );
  return frrConfig(after).filter(([, line = '']) => !dropped.has(line) && !line.startsWith('redistribute kernel'));
}

/**
 * ripd would learn and pass on a prefix for which its router has a route of its own, unless it knows that route. So
 * every such route is redistributed, and as unreachable if the file does not ask for it.
 */
export function redistributionLines({ router }: Setup, kind: 'static' | 'connected', source: string = kind): Line[] {
  const { metric, tag } = redistributionOf(router.rip, kind) ?? { metric: INFINITY, tag: 0 };
  // `redistribute ... metric` would apply to the networks in RIP too, and an absolute `set metric` to poisoned routes.
  return [
    ...within(
      `route-map ${kind} permit 1`,
      `description ${kind} routes`,
      metric > 1 && `set metric +${metric - 1}`,
      tag > 0 && `set tag ${tag}`,
    ),
    ...inRip(`redistribute ${source} route-map ${kind}`),
  ];
}

/** A profile is named after its values, so that none ever has to change. */
const profileOf = ({ interval, multiplier }: BfdSettings): string => `rip-${interval}ms-${multiplier}`;

const bfdProfile = (bfd: BfdSettings): Line[] =>
  [`detect-multiplier ${bfd.multiplier}`, `receive-interval ${bfd.interval}`, `transmit-interval ${bfd.interval}`].map(
    (command) => ['bfd', `profile ${profileOf(bfd)}`, command],
  );

export function interfaceLines({ end, rip, bfd }: RipEnd): Line[] {
  const device = deviceOf(end);
  const { 'split-horizon': splitHorizon = 'poison' } = rip;
  const keyring = keyringOf(rip);
  return [
    ...keyChain(device, keyring?.mode === 'md5' ? keyring.keys : []),
    ...(bfd ? bfdProfile(bfd) : []),
    ...within(
      `interface ${device}`,
      {
        poison: 'ip rip split-horizon poisoned-reverse',
        simple: 'ip rip split-horizon',
        none: 'no ip rip split-horizon',
      }[splitHorizon],
      ...versionCommands(rip),
      bfd && 'ip rip bfd',
      bfd && `ip rip bfd profile ${profileOf(bfd)}`,
      keyring && `ip rip authentication mode ${keyring.mode === 'md5' ? 'md5' : 'text'}`,
      keyring &&
        `ip rip authentication ${keyring.mode === 'md5' ? `key-chain ${device}` : `string ${keyring.keys[0]?.secret ?? ''}`}`,
    ),
  ];
}
