// RIP on the wire, written from the RFCs and apart from the daemon's codec. It builds wrong packets as readily as right
// ones, and reads whatever it is given.

import { address, formatAddress, formatPrefix, maskLength, maskOf, prefix, toAddress, toPrefix } from '#ip/address.ts';
import { impliedLength } from '#oracle/policy.ts';

export const PORT = 520;
export const GROUP = '224.0.0.9';
export const INFINITY = 16;
export const COMMAND = { request: 1, response: 2, updateRequest: 9, updateResponse: 10, updateAcknowledge: 11 };
export const FAMILY = { none: 0, ip: 2, authentication: 0xffff };
export const AUTHENTICATION = { password: 2, digest: 3 };
export const ENTRY_BYTES = 20;
export const NO_ADDRESS = '0.0.0.0';

export interface Entry {
  family: number;
  tag: number;
  address: string;
  mask: string;
  nextHop: string;
  metric: number;
}

/** RFC 2091 §5.1. */
export interface UpdateHeader {
  version: number;
  flush: number;
  sequence: number;
}

export interface Message {
  command: number;
  version: number;
  unused: number;
  update?: UpdateHeader;
  entries: Entry[];
}

export interface DecodedMessage extends Message {
  /** The first entry, if it is one of authentication. `entries` leaves it out. */
  authentication?: Buffer;
  /** What follows the last whole entry, such as a digest. */
  trailer: Buffer;
}

/** `destination` is a prefix. Its address may have host bits. */
export function entry(destination: string, metric: number, rest: Partial<Entry> = {}): Entry {
  const [own = '', length] = destination.split('/');
  const mask = formatAddress(maskOf(Number(length)));
  return { family: FAMILY.ip, tag: 0, address: own, mask, nextHop: NO_ADDRESS, metric, ...rest };
}

export const WHOLE_TABLE = entry('0.0.0.0/0', INFINITY, { family: FAMILY.none });

/** Where its first entry starts. */
export const headerLength = (command: number | undefined): number =>
  command !== undefined && command >= COMMAND.updateRequest && command <= COMMAND.updateAcknowledge ? 8 : 4;

export function encode({ command, version, unused, update, entries }: Message): Buffer {
  const header = Buffer.from([command, version, unused >> 8, unused]);
  const updateHeader = Buffer.from(update ? [update.version, update.flush, update.sequence >> 8, update.sequence] : []);
  return Buffer.concat([header, updateHeader, ...entries.map(encodeEntry)]);
}

function encodeEntry({ family, tag, address: own, mask, nextHop, metric }: Entry): Buffer {
  const bytes = Buffer.alloc(ENTRY_BYTES);
  bytes.writeUInt16BE(family, 0);
  bytes.writeUInt16BE(tag, 2);
  [...[own, mask, nextHop].map(address), metric].forEach((field, at) => bytes.writeUInt32BE(field, 4 + 4 * at));
  return bytes;
}

export function decode(bytes: Buffer): DecodedMessage {
  const byte = (at: number): number => bytes[at] ?? 0;
  const short = (at: number): number => 256 * byte(at) + byte(at + 1);
  let at = headerLength(bytes[0]);
  const update = at > 4 ? { version: byte(4), flush: byte(5), sequence: short(6) } : undefined;
  const isAuthenticated = bytes.length >= at + ENTRY_BYTES && short(at) === FAMILY.authentication;
  const authentication = isAuthenticated ? bytes.subarray(at, (at += ENTRY_BYTES)) : undefined;
  const isSigned = authentication?.readUInt16BE(2) === AUTHENTICATION.digest;
  const entries: Entry[] = [];
  for (; at + ENTRY_BYTES <= bytes.length && !(isSigned && short(at) === FAMILY.authentication); at += ENTRY_BYTES) {
    const field = (offset: number): string => formatAddress(toAddress(bytes.readUInt32BE(at + offset)));
    const [family, tag, metric] = [short(at), short(at + 2), bytes.readUInt32BE(at + 16)];
    entries.push({ family, tag, address: field(4), mask: field(8), nextHop: field(12), metric });
  }
  const header = { command: byte(0), version: byte(1), unused: short(2) };
  return { ...header, update, authentication, entries, trailer: bytes.subarray(at) };
}

/** The prefix that a listener on this subnet takes an entry for. */
export function destinationOf({ address: own, mask }: Entry, subnet: string): string {
  const length = mask === NO_ADDRESS ? impliedLength(address(own), prefix(subnet)) : maskLength(address(mask));
  return length === undefined ? `${own}/${mask}` : formatPrefix(toPrefix(address(own), length));
}

export const isResponse = ({ command }: Message): boolean =>
  command === COMMAND.response || command === COMMAND.updateResponse;

export const asksForWholeTable = ({ entries: [only, another] }: Message): boolean =>
  !another && only?.family === FAMILY.none && only.metric === INFINITY;
