// FRRouting's zebra and ripd: their programs, and the settings that they do not support.

import { classfulNetwork, covers, networkOf, overlap, prefix } from '#ip/address.ts';
import { INFINITY } from '#rip/packet.ts';
import { addressFacing, subnetsOf } from '#topology/addresses.ts';
import type { Network } from '#topology/model.ts';
import { infinityOf, keyringOf, receiveOf, redistributionOf, sendOf } from '#topology/settings.ts';
import { neighboursOf } from '../neighbours.ts';
import { advertisablePrefixes, nonStubEnds, type Peer, reasons, type RipEnd } from '../peer.ts';
import { differ, offsetRules } from '../policy.ts';
import { hasStaticDefault } from './config.ts';
import { amountsIn, inboundRules } from './policy.ts';

/** Where its daemons are: those built from source first, as on PATH, and then those of Debian, Fedora and others. */
export const FRR_FOLDERS = ['/usr/local', '/usr', '/opt/frr'].flatMap((prefix) =>
  ['lib/frr', 'libexec/frr', 'lib64/frr', 'sbin'].map((folder) => `${prefix}/${folder}`),
);

export const frr: Peer = {
  name: 'frr',
  title: 'FRR',
  debianPackage: 'frr',
  programs: ['zebra', 'ripd', 'vtysh'],
  optionalPrograms: ['mgmtd', 'bfdd'],
  folders: [...FRR_FOLDERS, '/opt/frr/bin'],
  environment: { VTYSH_HISTFILE: '/run/frr.history' },
  // FRR requires its user to be in the group frrvty, and vtysh requires PAM to know the user. A node has only root.
  imageFiles: { '/etc/group': 'root:x:0:\nfrrvty:x:0:root\n' },
  pamService: 'frr',
  // FRR does not start without this capability, though it does not use it here.
  capabilities: ['SYS_ADMIN'],
  protocol: 'rip',
  // zebra reads a distance from the top byte. With a distance of 0, ripd would let a neighbour's route replace it.
  staticPriority: 2 ** 24,
  shortestTimer: 5,
  quirks: { connectedMetric: 1, hasLooseEcmp: true },

  cannot(setup) {
    const { router, ends, network } = setup;
    const { 'max-paths': maxPaths = 1 } = router.rip;
    const { metric = 1, tag = 0 } = redistributionOf(router.rip, 'static') ?? {};
    const outbound = nonStubEnds(setup).map(({ rip }) => offsetRules(rip, 'out'));
    return [
      ...reasons(
        [maxPaths > 1 && maxPaths < 16, 'limit its equal paths, except to 1'],
        [infinityOf(router.rip) !== INFINITY, 'have an "infinity" other than 16; leave it out, or use BIRD'],
        [
          router.rip['default-originate'] && hasStaticDefault(setup) && (metric > 1 || tag > 0),
          'give a static default route its metric or tag beside "default-originate"; leave that out',
        ],
        [differ(outbound), 'give its interfaces different outbound offsets; set them on the router'],
        [
          outbound.some((rules) => amountsIn(rules, 'out').length > 1),
          'have outbound offsets by prefix of several sizes; give them all one size',
        ],
      ),
      ...nonStubEnds(setup).flatMap((own) => cannotOnLink(network, own)),
      ...ends.flatMap(({ rip, bfd }) => {
        const { mode = 'none', keys = [] } = keyringOf(rip) ?? {};
        return reasons(
          [mode.startsWith('hmac'), 'authenticate with HMAC'],
          [rip['demand-circuit'], 'run a demand circuit'],
          [bfd?.multiplier === 1, 'have a BFD multiplier of 1'],
          [mode === 'password' && keys.length > 1, 'accept more than one password'],
          [keys.some(({ id }) => id < (keys[0]?.id ?? 0)), 'sign with any key but that with the lowest id'],
          [
            keys.some(({ secret }) => !/^[!-~]+$/.test(secret) || /[?!#]/.test(secret)),
            'take a secret with a space, "?", "!", "#" or a character outside ASCII',
          ],
        );
      }),
    ];
  },
};

function cannotOnLink(network: Network, own: RipEnd): string[] {
  const { rip, link, end, addresses } = own;
  const neighbours = neighboursOf(network, own);
  const crossesBorder = (): boolean =>
    addresses.some(({ subnet }) => {
      const inside = classfulNetwork(networkOf(prefix(subnet)));
      return advertisablePrefixes(network)
        .map(prefix)
        .some((each) => !covers(inside, each) && classfulNetwork(networkOf(each)) !== each);
    });
  const listeners = neighbours.filter((other) => addresses.some(({ address }) => addressFacing(other.end, address)));
  const masksDiffer = neighbours
    .flatMap((other) => subnetsOf(other.end))
    .some((its) => subnetsOf(end).some((subnet) => its !== subnet && overlap(prefix(its), prefix(subnet))));
  const inbound = amountsIn(inboundRules(own), 'in');
  return reasons(
    [sendOf(rip) === 1 && crossesBorder(), 'send a classful route at a border in version 1'],
    [
      sendOf(rip) === 'both' && neighbours.some((other) => receiveOf(other.rip) !== 2) && crossesBorder(),
      'send a classful route at a border with "send: both"; send version 2, or use only classful networks',
    ],
    [inbound.some((amount) => amount > INFINITY), 'add more than 16 to a metric'],
    [
      inbound.length > 1,
      `have inbound offsets by prefix of several sizes, or beside a cost, as on ${link.name}; give them one size and a cost of 1`,
    ],
    [masksDiffer, `run on a misaddressed link whose subnets overlap, as ${link.name}; give its ends one mask`],
    // Its split horizon goes by interface, and covers the interface's own subnets too.
    [
      !masksDiffer &&
        rip['split-horizon'] !== 'none' &&
        listeners.some((other) =>
          subnetsOf(end).some((subnet) => !other.addresses.some((its) => its.subnet === subnet)),
        ),
      `pass routes between a primary and a secondary subnet, as on ${link.name}; give that end "split-horizon: none"`,
    ],
  );
}
