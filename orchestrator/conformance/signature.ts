// Passwords (RFC 2453 §4.1), keyed MD5 (RFC 2082 §3) and HMAC-SHA (RFC 4822 §2).

import { createHash, createHmac } from 'node:crypto';
import type { Keyring } from '#topology/settings.ts';
import { AUTHENTICATION, decode, ENTRY_BYTES, FAMILY, headerLength } from './packet.ts';

export interface Key {
  mode: Keyring['mode'];
  id: number;
  secret: string;
}

const TRAILER_HEADER = Buffer.from('ffff0001', 'hex');
const APAD = Buffer.from('878fe1f3', 'hex');

const padded = (secret: string): Buffer => Buffer.concat([Buffer.from(secret)], 16);
const hashOf = (mode: Key['mode']): string => mode.replace('hmac-', '');
export const digestLength = (mode: Key['mode']): number => createHash(hashOf(mode)).digest().length;

/** `signed` ends with the trailer's header. */
function digestOf(signed: Buffer, { mode, secret }: Key): Buffer {
  if (mode === 'md5') return createHash('md5').update(signed).update(padded(secret)).digest();
  const length = digestLength(mode);
  const key = secret.length > length ? createHash(hashOf(mode)).update(secret).digest() : secret;
  return createHmac(hashOf(mode), key).update(signed).update(Buffer.alloc(length, APAD)).digest();
}

export function authenticationEntry(key: Key, sequence: number, packetLength: number): Buffer {
  const entry = Buffer.alloc(ENTRY_BYTES);
  entry.writeUInt16BE(FAMILY.authentication, 0);
  entry.writeUInt16BE(AUTHENTICATION[key.mode === 'password' ? 'password' : 'digest'], 2);
  if (key.mode === 'password') padded(key.secret).copy(entry, 4);
  else {
    entry.writeUInt16BE(packetLength, 4);
    entry.set([key.id, digestLength(key.mode)], 6);
    entry.writeUInt32BE(sequence, 8);
  }
  return entry;
}

export function sign(plain: Buffer, key: Key, sequence: number): Buffer {
  const at = headerLength(plain[0]);
  const entry = authenticationEntry(key, sequence, plain.length + ENTRY_BYTES);
  const body = Buffer.concat([plain.subarray(0, at), entry, plain.subarray(at)]);
  if (key.mode === 'password') return body;
  const signed = Buffer.concat([body, TRAILER_HEADER]);
  return Buffer.concat([signed, digestOf(signed, key)]);
}

/** The fields of a cryptographic authentication entry. */
export const digestFields = (entry: Buffer): { offset: number; keyId: number; length: number; sequence: number } => ({
  offset: entry.readUInt16BE(4),
  keyId: entry.readUInt8(6),
  length: entry.readUInt8(7),
  sequence: entry.readUInt32BE(8),
});

/** Completes "a response that ...". It leaves the stated length of the digest to a check of its own. */
export function flawInSignature(bytes: Buffer, key: Key): string | undefined {
  const { authentication, trailer } = decode(bytes);
  if (!authentication) return 'does not start with an authentication entry';
  const type = authentication.readUInt16BE(2);
  if (type !== AUTHENTICATION[key.mode === 'password' ? 'password' : 'digest'])
    return `has authentication type ${type}`;
  if (key.mode === 'password')
    return authentication.subarray(4).equals(padded(key.secret)) ? undefined : 'has another password, or other padding';
  const { offset, keyId } = digestFields(authentication);
  if (keyId !== key.id) return `names key ${keyId}`;
  if (authentication.subarray(12).some(Boolean)) return 'has reserved bytes that are not zero';
  if (!trailer.subarray(0, 4).equals(TRAILER_HEADER)) return 'has no trailer';
  if (offset !== bytes.length - trailer.length) return `gives ${offset} for the offset of its trailer`;
  return digestOf(bytes.subarray(0, offset + 4), key).equals(trailer.subarray(4)) ? undefined : 'has a wrong digest';
}
