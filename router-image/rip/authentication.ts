// Passwords (RFC 2453 §4.1), keyed MD5 (RFC 2082) and HMAC-SHA (RFC 4822).

import type { AuthConfig, AuthMode } from './config.ts';
import type { Hashes } from './environment.ts';
import { type Authentication, encodePacket, type Packet, PASSWORD_BYTES } from './packet.ts';

export type BadAuthentication =
  'unexpected-authentication' | 'unauthenticated' | 'wrong-authentication-type' | 'unknown-key' | 'wrong-secret';

type Key = AuthConfig['keys'][number];
type DigestMode = Exclude<AuthMode, 'password'>;

const DIGEST_BYTES: Record<DigestMode, number> = {
  md5: 16,
  'hmac-sha1': 20,
  'hmac-sha256': 32,
  'hmac-sha384': 48,
  'hmac-sha512': 64,
};
/** RFC 4822 §2.5: the filler for the digest field while the digest is computed. */
const APAD = Buffer.from('878fe1f3', 'hex');

/** The authentication fields of our packets, with the digest left as zeros. */
export function blankAuthentication(config: AuthConfig | undefined, sequence: number): Authentication | undefined {
  if (!config) return undefined;
  const [{ id, secret }] = config.keys;
  if (config.mode === 'password') return { type: 'password', password: padded(secret) };
  return { type: 'digest', keyId: id, sequence, digest: Buffer.alloc(DIGEST_BYTES[config.mode]) };
}

/** Encodes a packet, signed with the first key. */
export function sign(packet: Packet, config: AuthConfig | undefined, sequence: number, hashes: Hashes): Buffer {
  const bytes = encodePacket(config ? { ...packet, authentication: blankAuthentication(config, sequence) } : packet);
  if (!config || config.mode === 'password') return bytes;
  const digest = digestOf(bytes, config.mode, config.keys[0].secret, hashes);
  digest.copy(bytes, bytes.length - digest.length);
  return bytes;
}

/** The error in a packet's authentication, if any. The caller checks the sequence number. */
export function verify(
  { authentication }: Pick<Packet, 'authentication'>,
  bytes: Buffer,
  config: AuthConfig | undefined,
  hashes: Hashes,
): BadAuthentication | undefined {
  if (!config) return authentication && 'unexpected-authentication';
  // This also rejects version 1 packets, which RFC 2453 §5.2 would accept.
  if (!authentication) return 'unauthenticated';
  const { mode, keys } = config;
  if (mode === 'password') {
    if (authentication.type !== 'password') return 'wrong-authentication-type';
    return keys.filter(({ secret }) => hashes.equal(padded(secret), authentication.password)).length > 0
      ? undefined
      : 'wrong-secret';
  }
  if (authentication.type !== 'digest' || authentication.digest.length !== DIGEST_BYTES[mode])
    return 'wrong-authentication-type';
  const key = keys.find(({ id }) => id === authentication.keyId);
  if (!key) return 'unknown-key';
  return hashes.equal(digestOf(bytes, mode, key.secret, hashes), authentication.digest) ? undefined : 'wrong-secret';
}

/**
 * RFC 4822 §2.5 first hashes a key that is longer than the digest. BIRD and Cisco do not, so neighbours can differ on
 * such a key. Returns the keys in the RFC's form, unless that is the same.
 */
export function withLongKeysHashed(config: AuthConfig | undefined, hashes: Hashes): AuthConfig | undefined {
  if (!config || config.mode === 'password' || config.mode === 'md5') return undefined;
  const { mode, keys } = config;
  const isLong = ({ secret }: Key): boolean => secret.length > DIGEST_BYTES[mode];
  const hashed = (key: Key): Key =>
    isLong(key) ? { ...key, secret: hashes.hash(mode.slice('hmac-'.length), key.secret) } : key;
  const [first, ...others] = keys;
  return keys.some(isLong) ? { mode, keys: [hashed(first), ...others.map(hashed)] } : undefined;
}

function digestOf(bytes: Buffer, mode: DigestMode, secret: Buffer, hashes: Hashes): Buffer {
  const length = DIGEST_BYTES[mode];
  const signed = bytes.subarray(0, -length);
  if (mode === 'md5') return hashes.hash('md5', Buffer.concat([signed, padded(secret)]));

  return hashes.hmac(mode.slice('hmac-'.length), secret, Buffer.concat([signed, Buffer.alloc(length, APAD)]));
}

const padded = (secret: Buffer): Buffer => Buffer.concat([secret], PASSWORD_BYTES);
