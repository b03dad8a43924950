// The wire format of RFC 2453 §3.6 and §4. The codec judges a packet's shape; entry.ts judges what an entry says.

import { type Address, address, toAddress, UNSPECIFIED } from './address.ts';

export const RIP_PORT = 520;
export const RIP_GROUP = address('224.0.0.9');
export const INFINITY = 16;
export const MAX_ENTRIES = 25;
export const FAMILY_IP = 2;
export const FAMILY_AUTHENTICATION = 0xffff;

const HEADER_BYTES = 4;
const ENTRY_BYTES = 20;
const COMMANDS = { request: 1, response: 2 } as const;

export type Command = keyof typeof COMMANDS;
const COMMAND_NAMES = new Map<number, Command>(Object.entries(COMMANDS).map(([name, code]) => [code, name as Command]));

export interface Entry {
  family: number;
  tag: number;
  address: Address;
  mask: Address;
  nextHop: Address;
  metric: number;
}

export interface Packet {
  command: Command;
  version: number;
  entries: Entry[];
}

export type MalformedPacket = 'truncated' | 'too-long' | 'unknown-command';

export const WHOLE_TABLE: Entry = {
  family: 0,
  tag: 0,
  address: UNSPECIFIED,
  mask: UNSPECIFIED,
  nextHop: UNSPECIFIED,
  metric: INFINITY,
};

/** §3.9.1: exactly one entry, of family zero and metric infinity. */
export const asksForWholeTable = (entries: readonly Entry[]): boolean =>
  entries.length === 1 && entries[0]?.family === 0 && entries[0].metric === INFINITY;

export function encodePacket({ command, version, entries }: Packet): Buffer {
  const bytes = Buffer.alloc(HEADER_BYTES + entries.length * ENTRY_BYTES);
  bytes.writeUInt8(COMMANDS[command], 0);
  bytes.writeUInt8(version, 1);
  let at = HEADER_BYTES;
  for (const entry of entries) {
    at = bytes.writeUInt16BE(entry.family, at);
    at = bytes.writeUInt16BE(entry.tag, at);
    at = bytes.writeUInt32BE(entry.address, at);
    at = bytes.writeUInt32BE(entry.mask, at);
    at = bytes.writeUInt32BE(entry.nextHop, at);
    at = bytes.writeUInt32BE(entry.metric, at);
  }
  return bytes;
}

export function decodePacket(bytes: Buffer): Packet | MalformedPacket {
  if (bytes.length < HEADER_BYTES) return 'truncated';
  const command = COMMAND_NAMES.get(bytes.readUInt8(0));
  if (command === undefined) return 'unknown-command';
  if (bytes.length > HEADER_BYTES + MAX_ENTRIES * ENTRY_BYTES) return 'too-long';
  if ((bytes.length - HEADER_BYTES) % ENTRY_BYTES !== 0) return 'truncated';

  const entries: Entry[] = [];
  for (let at = HEADER_BYTES; at < bytes.length; at += ENTRY_BYTES) {
    entries.push({
      family: bytes.readUInt16BE(at),
      tag: bytes.readUInt16BE(at + 2),
      address: toAddress(bytes.readUInt32BE(at + 4)),
      mask: toAddress(bytes.readUInt32BE(at + 8)),
      nextHop: toAddress(bytes.readUInt32BE(at + 12)),
      metric: bytes.readUInt32BE(at + 16),
    });
  }
  return { command, version: bytes.readUInt8(1), entries };
}
