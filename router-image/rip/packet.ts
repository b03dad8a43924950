// The wire format: RFC 2453 §3.6 and §4, with the authentication of RFC 2082 and 4822 and the update header of RFC 2091.
// The codec checks only a packet's format.

import { address, UNSPECIFIED } from '#ip/address.ts';
import { EncodedEntries, type Entry, ENTRY_BYTES } from './entries.ts';

export const RIP_PORT = 520;
export const RIP_GROUP = address('224.0.0.9');
export const LIMITED_BROADCAST = address('255.255.255.255');
/** RFC 2453's. A router may be set to a larger one. */
export const INFINITY = 16;
export const MAX_ENTRIES = 25;
export const FAMILY_IP = 2;
export const FAMILY_AUTHENTICATION = 0xffff;
export const PASSWORD_BYTES = 16;

export const HEADER_BYTES = 4;
const UPDATE_HEADER_BYTES = 4;
const TRAILER_HEADER_BYTES = 4;
/** A header and 25 entries. FRR accepts no more, though the RFC allows 512 bytes. */
const MAX_BYTES = HEADER_BYTES + MAX_ENTRIES * ENTRY_BYTES;
const AUTHENTICATION_TYPES = { trailer: 1, password: 2, digest: 3 } as const;
const COMMANDS = {
  request: 1,
  response: 2,
  'update-request': 9,
  'update-response': 10,
  'update-acknowledge': 11,
} as const;

export type Command = keyof typeof COMMANDS;
const COMMAND_NAMES = new Map<number, Command>(Object.entries(COMMANDS).map(([name, code]) => [code, name as Command]));

export type Authentication =
  | { type: 'password'; password: Buffer }
  /** The digest is the packet's last bytes. */
  | { type: 'digest'; keyId: number; sequence: number; digest: Buffer }
  | { type: 'unknown' };

export interface UpdateHeader {
  flush: boolean;
  sequence: number;
}

export interface Packet<Entries = Entry[]> {
  command: Command;
  version: number;
  /** Present only with the commands of RFC 2091. */
  update?: UpdateHeader;
  authentication?: Authentication;
  entries: Entries;
}

export type RawPacket = Packet<EncodedEntries>;

export type MalformedPacket =
  'truncated' | 'too-long' | 'unknown-command' | 'must-be-zero' | 'bad-update-header' | 'bad-trailer';

export const wholeTableEntry = (infinity = INFINITY): Entry => ({
  family: 0,
  tag: 0,
  address: UNSPECIFIED,
  mask: UNSPECIFIED,
  nextHop: UNSPECIFIED,
  metric: infinity,
});

/** §3.9.1: exactly one entry, of family zero and metric infinity. */
export const asksForWholeTable = (entries: readonly Entry[], infinity = INFINITY): boolean =>
  entries.length === 1 && entries[0]?.family === 0 && [INFINITY, infinity].includes(entries[0].metric);

const trailerBytes = (authentication: Authentication | undefined): number =>
  authentication?.type === 'digest' ? TRAILER_HEADER_BYTES + authentication.digest.length : 0;

const overhead = (packet: Pick<Packet, 'update' | 'authentication'>): number =>
  HEADER_BYTES +
  (packet.update ? UPDATE_HEADER_BYTES : 0) +
  (packet.authentication ? ENTRY_BYTES : 0) +
  trailerBytes(packet.authentication);

/** How many route entries fit in a packet with this update header and authentication. */
export const maxEntriesIn = (packet: Pick<Packet, 'update' | 'authentication'>): number =>
  Math.floor((MAX_BYTES - overhead(packet)) / ENTRY_BYTES);

export function encodePacket(packet: Packet): Buffer {
  const { command, version, update, authentication, entries } = packet;
  // Uses Node's buffer pool, because a separate allocation takes longer than encoding the packet.
  const bytes = Buffer.allocUnsafe(overhead(packet) + entries.length * ENTRY_BYTES);
  let at = bytes.writeUInt16BE(0, bytes.writeUInt8(version, bytes.writeUInt8(COMMANDS[command])));
  if (update)
    at = bytes.writeUInt16BE(update.sequence, bytes.writeUInt8(Number(update.flush), bytes.writeUInt8(1, at)));
  if (authentication) {
    encodeAuthentication(bytes.fill(0, at), at, authentication);
    at += ENTRY_BYTES;
  }
  const encoded = EncodedEntries.in(bytes, at, 0);
  for (const entry of entries) encoded.push(entry);
  return bytes;
}

function encodeAuthentication(bytes: Buffer, at: number, authentication: Authentication): void {
  bytes.writeUInt16BE(FAMILY_AUTHENTICATION, at);
  if (authentication.type === 'unknown') return;
  bytes.writeUInt16BE(AUTHENTICATION_TYPES[authentication.type], at + 2);
  if (authentication.type === 'password') {
    authentication.password.copy(bytes, at + 4, 0, PASSWORD_BYTES);
    return;
  }
  const { keyId, sequence, digest } = authentication;
  const trailer = bytes.length - trailerBytes(authentication);
  bytes.writeUInt16BE(trailer, at + 4);
  bytes.writeUInt8(keyId, at + 6);
  bytes.writeUInt8(digest.length, at + 7);
  bytes.writeUInt32BE(sequence, at + 8);
  bytes.writeUInt16BE(FAMILY_AUTHENTICATION, trailer);
  bytes.writeUInt16BE(AUTHENTICATION_TYPES.trailer, trailer + 2);
  digest.copy(bytes, trailer + TRAILER_HEADER_BYTES);
}

export function decodePacket(bytes: Buffer): Packet | MalformedPacket {
  const packet = decodeRawPacket(bytes);
  return typeof packet === 'string' ? packet : { ...packet, entries: packet.entries.decode() };
}

export function decodeRawPacket(bytes: Buffer): RawPacket | MalformedPacket {
  if (bytes.length < HEADER_BYTES) return 'truncated';
  const command = COMMAND_NAMES.get(bytes.readUInt8(0));
  if (command === undefined) return 'unknown-command';
  const version = bytes.readUInt8(1);
  const first = firstEntryOffset(bytes);
  if (bytes.length < first) return 'truncated';
  const hasUpdateHeader = first > HEADER_BYTES;
  if (hasUpdateHeader && (bytes.readUInt8(4) !== 1 || bytes.readUInt8(5) > 1)) return 'bad-update-header';

  const isAuthenticated =
    version > 1 && bytes.length >= first + ENTRY_BYTES && bytes.readUInt16BE(first) === FAMILY_AUTHENTICATION;
  const authentication = isAuthenticated ? decodeAuthentication(bytes, first) : undefined;
  if (isAuthenticated && !authentication) return 'bad-trailer';
  const end = bytes.length - trailerBytes(authentication);
  if (end - first > MAX_ENTRIES * ENTRY_BYTES) return 'too-long';
  if ((end - first) % ENTRY_BYTES !== 0) return 'truncated';

  const start = isAuthenticated ? first + ENTRY_BYTES : first;
  const entries = EncodedEntries.in(bytes, start, (end - start) / ENTRY_BYTES);
  if (version === 1 && (bytes.readUInt16BE(2) !== 0 || entries.decode().some(usesSpareFields))) return 'must-be-zero';
  const packet: RawPacket = { command, version, entries };
  if (hasUpdateHeader) packet.update = { flush: bytes.readUInt8(5) === 1, sequence: bytes.readUInt16BE(6) };
  if (authentication) packet.authentication = authentication;
  return packet;
}

/** §5: version 1 has no tag, mask or next hop, and only there must the unused fields be zero. */
const usesSpareFields = ({ tag, mask, nextHop }: Entry): boolean => tag !== 0 || mask !== 0 || nextHop !== 0;

function decodeAuthentication(bytes: Buffer, at: number): Authentication | undefined {
  const type = bytes.readUInt16BE(at + 2);
  if (type === AUTHENTICATION_TYPES.password)
    return { type: 'password', password: bytes.subarray(at + 4, at + ENTRY_BYTES) };
  if (type !== AUTHENTICATION_TYPES.digest) return { type: 'unknown' };

  const trailer = bytes.readUInt16BE(at + 4);
  const digest = bytes.subarray(trailer + TRAILER_HEADER_BYTES);
  if (trailer < at + ENTRY_BYTES || digest.length === 0) return undefined;
  if (
    bytes.readUInt16BE(trailer) !== FAMILY_AUTHENTICATION ||
    bytes.readUInt16BE(trailer + 2) !== AUTHENTICATION_TYPES.trailer
  )
    return undefined;
  // With MD5, FRR and BIRD count the trailer's header into the length.
  const statedLength = bytes.readUInt8(at + 7);
  if (statedLength !== digest.length && statedLength !== digest.length + TRAILER_HEADER_BYTES) return undefined;
  return { type: 'digest', keyId: bytes.readUInt8(at + 6), sequence: bytes.readUInt32BE(at + 8), digest };
}

const firstEntryOffset = (bytes: Buffer): number =>
  HEADER_BYTES + ((bytes[0] ?? 0) >= COMMANDS['update-request'] ? UPDATE_HEADER_BYTES : 0);

/** A copy with asterisks for every password, wherever it stands and however malformed the packet is. */
export function hidePasswords(bytes: Buffer): Buffer {
  let hidden = bytes;
  for (let at = firstEntryOffset(bytes); at + 4 <= bytes.length; at += ENTRY_BYTES) {
    // The first test is the cheap one, and rules out every route.
    if (
      bytes[at] !== 0xff ||
      bytes.readUInt16BE(at) !== FAMILY_AUTHENTICATION ||
      bytes.readUInt16BE(at + 2) !== AUTHENTICATION_TYPES.password
    )
      continue;
    hidden = Buffer.from(hidden).fill('*', at + 4, Math.min(at + ENTRY_BYTES, bytes.length));
  }
  return hidden;
}
