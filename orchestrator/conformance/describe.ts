// Packets in words, for a failure's message and for the report.

import { address, maskLength } from '#ip/address.ts';
import { count, enumerate } from '#support/wording.ts';
import {
  asksForWholeTable,
  AUTHENTICATION,
  type DecodedMessage,
  type Entry,
  FAMILY,
  NO_ADDRESS,
  PORT,
} from './packet.ts';
import { digestFields } from './signature.ts';
import type { Packet } from './transcript.ts';

const COMMANDS = new Map([
  [1, 'request'],
  [2, 'response'],
  [9, 'Update Request'],
  [10, 'Update Response'],
  [11, 'Update Acknowledge'],
]);

export function describeEntry({ family, tag, address: own, mask, nextHop, metric }: Entry): string {
  return [
    mask === NO_ADDRESS && own !== NO_ADDRESS ? own : `${own}/${maskLength(address(mask)) ?? mask}`,
    `at metric ${metric}`,
    ...(nextHop === NO_ADDRESS ? [] : [`via ${nextHop}`]),
    ...(tag === 0 ? [] : [`with tag ${tag}`]),
    ...(family === FAMILY.ip ? [] : [`in family ${family}`]),
  ].join(' ');
}

function remarksOn({ unused, update, authentication, trailer }: DecodedMessage): string[] {
  const signature = authentication?.readUInt16BE(2) === AUTHENTICATION.digest && digestFields(authentication);
  return [
    unused !== 0 && `${unused} in the unused field`,
    update &&
      `${update.version === 1 ? '' : `update version ${update.version}, `}flush ${update.flush}, sequence ${update.sequence}`,
    signature ? `key ${signature.keyId}, sequence ${signature.sequence}` : authentication && 'a password',
    !signature && trailer.length > 0 && `${count(trailer.length, 'byte')} left over`,
  ].filter((each) => typeof each === 'string');
}

/** As in "a version 2 response from 192.168.1.2 to 224.0.0.9". */
export function describeHeader({ message, payload, source, sourcePort, destination, destinationPort }: Packet): string {
  const endpoint = (own: string, port: number): string => (port === PORT ? own : `${own} port ${port}`);
  const way = `from ${endpoint(source, sourcePort)} to ${endpoint(destination, destinationPort)}`;
  if (payload.length < 4) return `${count(payload.length, 'byte')} ${way}`;
  const remarks = remarksOn(message);
  const kind = COMMANDS.get(message.command) ?? `message of command ${message.command}`;
  return `a version ${message.version} ${kind} ${way}${remarks.length > 0 ? ` (${remarks.join(', ')})` : ''}`;
}

export const describeEntries = ({ message }: Packet): string[] =>
  asksForWholeTable(message) ? ['the entry for the whole table'] : message.entries.map(describeEntry);

export const describePacket = (packet: Packet): string =>
  `${describeHeader(packet)}, with ${enumerate(describeEntries(packet), 'and', 4) || 'no entry'}`;
