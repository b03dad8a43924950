// Cisco IOS: what it cannot say, and where it behaves otherwise. This rests on Cisco's guides; no IOS router was run.

import { classfulNetwork, covers, HOST_LENGTH, lengthOf, networkOf, prefix } from '#ip/address.ts';
import { INFINITY } from '#rip/packet.ts';
import { onePerSubnet } from '#topology/addresses.ts';
import { indexOf } from '#topology/network.ts';
import { infinityOf, keyringOf, mergeSettings, redistributionOf } from '#topology/settings.ts';
import { nonStubEnds, reasons, type RipEnd, type Setup } from '../peer.ts';
import { differ } from '../policy.ts';
import { unsupportedPacing } from '../refusals.ts';
import { hasDaemon, type Target } from '../target.ts';
import { iosConfig, iosTimers, isCoveredByNetwork } from './config.ts';
import { inFull, interfaceNames, isAutomatic, isSerial, subinterfaceOf } from './interfaces.ts';
import { cannotOffset } from './policy.ts';
import { asOnIos, majorNetworkOf, networksOf, summarisingEnds } from './settings.ts';

export const iosTarget: Target = {
  title: 'IOS',
  cannot,
  differs,
  asRun: asOnIos,
  files: (setup) => ({ cfg: iosConfig(setup) }),
};

const isSupernet = (text: string): boolean => !covers(classfulNetwork(networkOf(prefix(text))), prefix(text));

function cannot(setup: Setup): string[] {
  const { network, router } = setup;
  const { rip } = router;
  const names = interfaceNames(setup);
  return [
    ...unsupportedPacing(rip),
    ...reasons(
      [!iosTimers(rip).every(Number.isInteger), 'have timers that are not whole seconds'],
      [infinityOf(rip) !== INFINITY, 'have an "infinity" other than 16; leave it out, or use BIRD'],
      [
        differ(summarisingEnds(setup).map((own) => own.rip['auto-summary'])),
        'have "auto-summary" on only some interfaces; set it on the router',
      ],
    ),
    ...cannotLeaveOut(setup),
    ...indexOf(network)
      .attachmentsOf(router.name)
      .flatMap(({ link, end }) =>
        reasons([
          !names.of(end).startsWith('Loopback') &&
            end.addresses.some(({ subnet }) => lengthOf(prefix(subnet)) === HOST_LENGTH),
          `have a /32 on a port, as on ${link.name}; make it a loopback`,
        ]),
      ),
    ...summarisingEnds(setup).flatMap((own) =>
      (own.rip.summary ?? [])
        .filter(isSupernet)
        .map((each) => `summarise to ${each}, which is shorter than its classful network; redistribute a static route`),
    ),
    ...nonStubEnds(setup).flatMap((own) => [
      ...cannotOnLink(setup, own, names.of(own.end)),
      ...cannotOffset(network, own),
    ]),
  ];
}

/** A `network` statement takes in every address of a classful network. */
function cannotLeaveOut(setup: Setup): string[] {
  const { network, router, loopbacks, ends } = setup;
  const running = new Set([...loopbacks, ...ends.flatMap(({ addresses }) => addresses)]);
  const networks = networksOf(setup);
  const attachments = indexOf(network).attachmentsOf(router.name);
  return [...router.loopbacks, ...attachments.flatMap(({ end }) => onePerSubnet(end))]
    .filter((each) => !running.has(each) && networks.includes(majorNetworkOf(each)))
    .map(
      (each) =>
        `leave ${each.subnet} out of RIP while it runs elsewhere in ${majorNetworkOf(each)}, for its "network" is classful; use "passive" and a filter`,
    );
}

function cannotOnLink({ router }: Setup, { link, end, rip, bfd }: RipEnd, name: string): string[] {
  const { mode = 'none', keys = [] } = keyringOf(rip) ?? {};
  const written = mergeSettings(router.rip, end.rip || {});
  return reasons(
    [
      written['split-horizon'] === 'poison' && !rip['demand-circuit'],
      'have "split-horizon: poison"; leave it out, or write "simple"',
    ],
    [
      rip['demand-circuit'] && !isSerial(name),
      `run a demand circuit on ${name}, as on ${link.name}; use a serial port`,
    ],
    [bfd, 'be given BFD by ripbed; leave "bfd" out, and add it there'],
    [mode.startsWith('hmac'), 'authenticate with HMAC; use md5'],
    [keys.some(({ id }) => id < (keys[0]?.id ?? 0)), 'sign with any key but that with the lowest id'],
    [
      // It would read a lone digit as the type of encryption.
      keys.some(({ secret }) => /[^ -~]|\?|^ | $|^\d( |$)/.test(secret)),
      'take a secret with "?", a character outside ASCII, a space at either end, or one digit for its first word',
    ],
  );
}

function differs(setup: Setup): string[] {
  const { router, loopbacks, ends } = setup;
  const { name, rip, static: statics = [] } = router;
  const advertised = [...loopbacks, ...ends.flatMap(({ addresses }) => addresses)].map(({ subnet }) => subnet);
  return [
    ...reasons(
      [
        hasDaemon(router) && rip.profile !== 'cisco',
        'has no poisoned reverse, holds routes down, and has its own default timers; to see the effect, run the file with --set rip.profile=cisco --set rip.version=2 --set rip.auto-summary=false',
      ],
      [
        !/^[a-z](?:[a-z\d-]*[a-z\d])?$/i.test(name),
        'may refuse a host name with "_" or ".", or that starts with a digit',
      ],
      [
        summarisingEnds(setup).some((own) => own.rip['auto-summary'] && own.rip.summary?.length),
        'lets "auto-summary" override a "summary" at a classful border; set "auto-summary: false"',
      ],
    ),
    ...advertised
      .filter(isSupernet)
      .map((each) => `may not advertise ${each}, which is shorter than its classful network`),
    ...statics
      .filter((each) => !each.via && !redistributionOf(rip, 'static') && isCoveredByNetwork(setup, each))
      .map(({ to }) => `advertises the route to ${to} on Null0, since a "network" covers it; filter it outbound`),
    ...namingNotes(setup),
  ];
}

function namingNotes(setup: Setup): string[] {
  const names = interfaceNames(setup);
  return indexOf(setup.network)
    .attachmentsOf(setup.router.name)
    .flatMap(({ end }) => {
      const [label, name] = [end.interface, names.of(end)];
      const vlan = subinterfaceOf(name)?.vlan;
      return reasons(
        [!isAutomatic(label) && inFull(label) !== name, `cannot use the name ${label}, so it gets ${name}`],
        [vlan, `needs a VLAN for ${label}, so it gets ${String(vlan)}; its neighbours must agree`],
      );
    });
}
