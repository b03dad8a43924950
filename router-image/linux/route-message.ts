// Netlink messages about RIP's routes, as rtnetlink(7) gives them.

import { DEFAULT_ROUTE, lengthOf, networkOf, type Prefix, toAddress, toPrefix } from '#ip/address.ts';
import type { NextHop } from '#rip/route.ts';
import {
  AF_INET,
  attributeOf,
  encodeMessage,
  FLAGS,
  HEADER_BYTES,
  LITTLE_ENDIAN,
  type Message,
  writeHeader,
} from './netlink-message.ts';

/** With no next hop, the route discards. Without the list, it is removed. */
export type RouteChange = readonly [Prefix, readonly NextHop[] | undefined];

const TYPE = { newRoute: 24, deleteRoute: 25, getRoute: 26 };
const ATTRIBUTE = { destination: 1, gateway: 5, priority: 6, multipath: 9, nextHopObject: 30 };
/** The offsets in a message's fixed part. */
const FIELD = { family: 0, length: 1, table: 4, protocol: 5, scope: 6, kind: 7 };
const FIXED_BYTES = 12;
const ATTRIBUTE_BYTES = 8;
const NEXT_HOP_BYTES = 8 + ATTRIBUTE_BYTES;
const KIND = { unicast: 1, blackhole: 6 };
const MAIN_TABLE = 254;
const PROTOCOL_RIP = 189;
const ANY_SCOPE = 255;
/**
 * The kernel's metric is part of a route's identity, so it cannot hold RIP's, or a replacement would not be atomic.
 * It holds RIP's customary administrative distance, which lets connected and static routes win.
 */
const PRIORITY = 120;

const bytesFor = (nextHops: RouteChange[1]): number =>
  HEADER_BYTES + FIXED_BYTES + 2 * ATTRIBUTE_BYTES + (nextHops?.length ? 4 + nextHops.length * NEXT_HOP_BYTES : 0);

export function encodeRouteChanges(changes: readonly RouteChange[]): Buffer {
  const bytes = Buffer.allocUnsafe(changes.reduce((sum, change) => sum + bytesFor(change[1]), 0)).fill(0);
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  changes.reduce((at, change) => writeChange(view, at, change[0], change[1]), 0);
  return bytes;
}

/** Returns where the message ends. */
function writeChange(view: DataView, start: number, prefix: Prefix, nextHops: RouteChange[1]): number {
  const end = start + bytesFor(nextHops);
  if (nextHops) writeHeader(view, start, end - start, TYPE.newRoute, FLAGS.create | FLAGS.replace);
  else writeHeader(view, start, end - start, TYPE.deleteRoute, 0);
  const fixed = start + HEADER_BYTES;
  view.setUint8(fixed + FIELD.family, AF_INET);
  view.setUint8(fixed + FIELD.length, lengthOf(prefix));
  view.setUint8(fixed + FIELD.table, MAIN_TABLE);
  view.setUint8(fixed + FIELD.protocol, PROTOCOL_RIP);
  if (nextHops) view.setUint8(fixed + FIELD.kind, nextHops.length > 0 ? KIND.unicast : KIND.blackhole);
  else view.setUint8(fixed + FIELD.scope, ANY_SCOPE);

  let at = writeAttribute(view, fixed + FIXED_BYTES, ATTRIBUTE.destination, networkOf(prefix), false);
  at = writeAttribute(view, at, ATTRIBUTE.priority, PRIORITY, LITTLE_ENDIAN);
  if (at === end) return end;
  at = writeAttributeHeader(view, at, ATTRIBUTE.multipath, end - at);
  // A next hop names no device: its gateway's subnet selects one.
  for (const { address } of nextHops ?? []) {
    view.setUint16(at, NEXT_HOP_BYTES, LITTLE_ENDIAN);
    at = writeAttribute(view, at + NEXT_HOP_BYTES - ATTRIBUTE_BYTES, ATTRIBUTE.gateway, address, false);
  }
  return end;
}

function writeAttributeHeader(view: DataView, at: number, type: number, length: number): number {
  view.setUint16(at, length, LITTLE_ENDIAN);
  view.setUint16(at + 2, type, LITTLE_ENDIAN);
  return at + 4;
}

function writeAttribute(view: DataView, at: number, type: number, value: number, isLittleEndian: boolean): number {
  view.setUint32(writeAttributeHeader(view, at, type, ATTRIBUTE_BYTES), value, isLittleEndian);
  return at + ATTRIBUTE_BYTES;
}

export function listRipRoutes(): Buffer {
  const body = Buffer.alloc(FIXED_BYTES);
  body[FIELD.family] = AF_INET;
  body[FIELD.protocol] = PROTOCOL_RIP;
  return encodeMessage({ type: TYPE.getRoute, body }, FLAGS.dump);
}

/** A deletion for each of RIP's routes in a listing. */
export const deletionsOf = (listing: readonly Message[]): Buffer[] =>
  listing
    .filter(
      ({ type, body }) =>
        type === TYPE.newRoute && body[FIELD.protocol] === PROTOCOL_RIP && body[FIELD.table] === MAIN_TABLE,
    )
    .map(({ body }) => encodeMessage({ type: TYPE.deleteRoute, body: identityOf(body) }));

/** Without its next hops, which the kernel would refuse in a route that has a nexthop object. */
function identityOf(route: Buffer): Buffer {
  const kept = [ATTRIBUTE.destination, ATTRIBUTE.priority, ATTRIBUTE.nextHopObject].flatMap((type) => {
    const value = attributeOf(route, FIXED_BYTES, type);
    return value ? Buffer.from(value.buffer, value.byteOffset - 4, ATTRIBUTE_BYTES) : [];
  });
  return Buffer.concat([route.subarray(0, FIXED_BYTES), ...kept]);
}

export function describeRequest({ type, body }: Message): { verb: 'install' | 'remove'; prefix: Prefix } {
  const network = attributeOf(body, FIXED_BYTES, ATTRIBUTE.destination)?.readUInt32BE();
  const prefix = network === undefined ? DEFAULT_ROUTE : toPrefix(toAddress(network), body.readUInt8(FIELD.length));
  return { verb: type === TYPE.newRoute ? 'install' : 'remove', prefix };
}
