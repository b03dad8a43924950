// The commands under `interface`.

import { parseInterfaceAddress } from '#ip/address.ts';
import {
  allIgnored,
  ANY_OTHER,
  type Call,
  ignored,
  ipv6,
  keywordOf,
  leftOut,
  type Mode,
  type Outcome,
  SKIPPED,
} from './command.ts';
import type { InterfaceRip, Versions } from './state.ts';

export const SECRET_BYTES = 16;

const VERSIONS = new Map<string, Versions>([
  ['1', 1],
  ['2', 2],
  ['1 2', 'both'],
  ['2 1', 'both'],
  ['none', 'none'],
]);

export function interfaceMode(call: Call): Outcome {
  const { node, args } = call;
  const [name, vrfKeyword, vrf] = args;
  if (name === undefined || (vrfKeyword !== undefined && vrfKeyword !== 'vrf')) return false;
  if (vrf !== undefined && vrf !== 'default') return leftOut('an interface in a VRF')(call) && SKIPPED;
  if (call.isNo) {
    node.frr.interfaces.delete(name);
    node.interface(name, call.place).addresses = [];
    return true;
  }
  const rip = node.frr.interfaces.get(name) ?? {};
  node.frr.interfaces.set(name, rip);
  return {
    'ip address': ({ args: [text = '', option], place, isNo }) => {
      const address = parseInterfaceAddress(text);
      if (!address || option === 'peer') return false;
      if (isNo) node.removeAddress(name, address, place);
      else node.addAddress(name, address, place);
      return true;
    },
    shutdown: ({ place, isNo }) => {
      node.interface(name, place).isShutdown = !isNo;
      return true;
    },
    ...ripCommands(rip),
    'ip rip bfd': leftOut('BFD', 'To have it, give this end "rip: { bfd: true }".'),
    vrrp: leftOut('VRRP'),
    'pbr-policy': leftOut('policy routing'),
    'link-params': () => ({ [ANY_OTHER]: ignored }),
    ipv6,
    ...allIgnored('description', 'bandwidth', 'multicast', 'link-detect', 'mpls', 'ip pim', 'ip igmp'),
    // The remark on the protocol's own block covers these.
    ...allIgnored('ip ospf', 'ospf', 'ip router isis', 'ip router openfabric', 'isis', 'openfabric', 'babel'),
  };
}

function ripCommands(rip: InterfaceRip): Mode {
  const version =
    (key: 'send' | 'receive') =>
    ({ args, isNo }: Call): Outcome => {
      const versions = VERSIONS.get(args.join(' '));
      if (!isNo && !versions) return false;
      rip[key] = isNo ? undefined : versions;
      return true;
    };
  const key =
    (kind: 'string' | 'key-chain') =>
    ({ args, place, isNo }: Call): Outcome => {
      const value = args.join(' ');
      if (!isNo && (value === '' || (kind === 'string' && Buffer.byteLength(value) > SECRET_BYTES))) return false;
      rip.key = isNo ? undefined : { kind, value, place };
      return true;
    };
  return {
    'ip rip send version': version('send'),
    'ip rip receive version': version('receive'),
    'ip rip v2-broadcast': ({ isNo }) => {
      rip.isBroadcast = !isNo;
      return true;
    },
    'ip rip split-horizon': ({ args: [option], isNo }) => {
      if (option !== undefined && !keywordOf(option, 'poisoned-reverse')) return false;
      if (isNo) rip.splitHorizon = option === undefined ? 'none' : undefined;
      else rip.splitHorizon = option === undefined ? undefined : 'poison';
      return true;
    },
    'ip rip authentication mode': ({ args, place, isNo }) => {
      const value = keywordOf(args[0], 'text', 'md5');
      if (!isNo && !value) return false;
      rip.mode = isNo || !value ? undefined : { value, place };
      return true;
    },
    'ip rip authentication string': key('string'),
    'ip rip authentication key-chain': key('key-chain'),
  };
}
