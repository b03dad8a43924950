// The routes that a correct router accepts from a datagram. Written from the RFCs, independently of the daemon's codec.

import { createHash, createHmac } from 'node:crypto';
import {
  formatAddress,
  formatPrefix,
  isBroadcastOf,
  isHostIn,
  isRoutable,
  maskLength,
  networkOf,
  prefix,
  toAddress,
  toPrefix,
} from '#ip/address.ts';
import { hasAddress, subnetsOf } from '#topology/addresses.ts';
import type { InjectedRoute } from '#topology/fault-state.ts';
import type { Attachment } from '#topology/network.ts';
import { type Keyring, keyringOf, receiveOf } from '#topology/settings.ts';
import { isNeighbour, type Speaker } from './neighbourhood.ts';
import { impliedLength } from './policy.ts';

export interface AcceptedDatagram {
  /** The sequence number of its cryptographic authentication, by the id of its key. */
  sequences: Record<string, number>;
  routes: Pick<InjectedRoute, 'prefix' | 'metric' | 'tag' | 'nextHop' | 'mayBeIgnored'>[];
}

const RESPONSE = 2;
/** The metric of a route that is withdrawn or filtered. It is above any infinity. */
export const POISONED = 256;

/** Undefined if the whole datagram is dropped. `all` is every interface of the receiving router. */
export function readDatagram(
  bytes: Buffer,
  sender: string,
  listener: Speaker,
  all: readonly Attachment[],
): AcceptedDatagram | undefined {
  const { settings, policy, end } = listener;
  const { infinity } = policy;
  const version = Math.min(bytes[1] ?? 0, 2);
  const receives = receiveOf(settings);
  if (
    bytes[0] !== RESPONSE ||
    version === 0 ||
    !isNeighbour(listener, sender) ||
    (receives !== 'both' && receives !== version) ||
    settings['demand-circuit']
  )
    return undefined;
  const body = authenticate(bytes, version, keyringOf(settings));
  if (!body || body.end > 504 || (body.end - 4) % 20 !== 0) return undefined;

  const starts = Array.from({ length: (body.end - body.start) / 20 }, (_, at) => body.start + 20 * at);
  const usesSpareFields = (at: number): boolean =>
    bytes.readUInt16BE(at + 2) !== 0 || bytes.readBigUInt64BE(at + 8) !== 0n;
  if (version === 1 && (bytes.readUInt16BE(2) !== 0 || starts.some(usesSpareFields))) return undefined;

  const mayBeIgnored =
    settings.profile === 'fast' &&
    starts.some((at) => formatAddress(toAddress(bytes.readUInt32BE(at + 12))) === sender);
  const routes = starts.flatMap((at) => {
    const address = toAddress(bytes.readUInt32BE(at + 4));
    const mask = toAddress(bytes.readUInt32BE(at + 8));
    const nextHop = toAddress(bytes.readUInt32BE(at + 12));
    const metric = bytes.readUInt32BE(at + 16);
    const length = mask === 0 ? impliedLength(address, policy.subnet) : maskLength(mask);
    if (bytes.readUInt16BE(at) !== 2 || metric < 1 || metric > infinity || length === undefined) return [];

    const destination = toPrefix(address, length);
    const within = length === 32 ? all.flatMap((each) => subnetsOf(each.end).map(prefix)) : [destination];
    if (
      length > 0 &&
      (!isRoutable(address) ||
        !isRoutable(networkOf(destination)) ||
        within.some((each) => isBroadcastOf(each, address)))
    )
      return [];
    const hop =
      isHostIn(policy.subnet, nextHop) && !hasAddress(end, formatAddress(nextHop)) ? formatAddress(nextHop) : sender;
    const isThroughItself = settings.profile === 'cisco' && formatAddress(nextHop) === listener.address;
    const isWanted = policy.imports(destination, version) && listener.listensTo?.(sender) !== false;
    return [
      {
        prefix: formatPrefix(destination),
        metric: metric < infinity && isWanted && !isThroughItself ? metric : POISONED,
        tag: bytes.readUInt16BE(at + 2),
        nextHop: hop,
        ...(mayBeIgnored && { mayBeIgnored }),
      },
    ];
  });
  return { sequences: body.sequences ?? {}, routes };
}

/** The byte range of the route entries, or undefined if authentication fails. */
function authenticate(
  bytes: Buffer,
  version: number,
  keyring: Keyring | undefined,
): { start: number; end: number; sequences?: Record<string, number> } | undefined {
  const isAuthenticated = version === 2 && bytes.length >= 24 && bytes.readUInt16BE(4) === 0xffff;
  if (!keyring) return isAuthenticated ? undefined : { start: 4, end: bytes.length };
  if (!isAuthenticated) return undefined;
  const { mode, keys } = keyring;
  const padded = (secret: string): Buffer => Buffer.concat([Buffer.from(secret)], 16);
  if (mode === 'password') {
    const isKnown =
      bytes.readUInt16BE(6) === 2 && keys.some(({ secret }) => padded(secret).equals(bytes.subarray(8, 24)));
    return isKnown ? { start: 24, end: bytes.length } : undefined;
  }

  const end = bytes.readUInt16BE(8);
  const [signed, digest] = [bytes.subarray(0, end + 4), bytes.subarray(end + 4)];
  const secret = keys.find(({ id }) => id === bytes[10])?.secret;
  const isWellFormed =
    bytes.readUInt16BE(6) === 3 &&
    end >= 24 &&
    signed.toString('hex', end) === 'ffff0001' &&
    [0, 4].includes((bytes[11] ?? 0) - digest.length);
  if (!isWellFormed || secret === undefined) return undefined;
  const algorithm = mode.replace('hmac-', '');
  const hmac = (key: Buffer | string): Buffer =>
    createHmac(algorithm, key)
      .update(signed)
      .update(Buffer.alloc(digest.length, '878fe1f3', 'hex'))
      .digest();
  // Routers differ on whether a key that is longer than the digest is hashed first.
  const keyForms = [
    secret,
    ...(Buffer.byteLength(secret) > digest.length ? [createHash(algorithm).update(secret).digest()] : []),
  ];
  const wanted =
    mode === 'md5' ? [createHash('md5').update(signed).update(padded(secret)).digest()] : keyForms.map(hmac);
  const sequences = { [bytes.readUInt8(10)]: bytes.readUInt32BE(12) };
  return wanted.some((each) => each.equals(digest)) ? { start: 24, end, sequences } : undefined;
}
