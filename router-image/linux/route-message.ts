// Netlink messages about routes, as rtnetlink(7) gives them.

import { DEFAULT_ROUTE, lengthOf, networkOf, type Prefix, toAddress, toPrefix } from '#ip/address.ts';
import type { NextHop } from '#rip/route.ts';
import {
  AF_INET,
  attribute,
  attributeOf,
  encodeMessage,
  FLAGS,
  HEADER_BYTES,
  LITTLE_ENDIAN,
  type Message,
  read32,
  writeHeader,
} from './netlink-message.ts';

/**
 * Where RIP's routes go. The kernel's metric is part of a route's identity, so it cannot hold RIP's, or a replacement
 * would not be atomic.
 */
export interface KernelSettings {
  table: number;
  metric: number;
  defaultMetric: number;
}

/**
 * `create` fails if any route has this prefix and metric, `replace` overwrites the first such route whoever owns it, and
 * `append` goes behind them all. With no next hop, the route discards.
 */
export interface RouteChange {
  verb: 'create' | 'replace' | 'append' | 'remove';
  prefix: Prefix;
  nextHops: readonly NextHop[];
}

export const MAIN_TABLE = 254;
/** The netlink group of IPv4 routes. */
export const ROUTE_EVENTS = 0x40;

const TYPE = { newRoute: 24, deleteRoute: 25, getRoute: 26 };
const ATTRIBUTE = { destination: 1, gateway: 5, priority: 6, multipath: 9, table: 15, nextHopObject: 30 };
/** The offsets in a message's fixed part. */
const FIELD = { family: 0, length: 1, table: 4, protocol: 5, scope: 6, kind: 7 };
const FIXED_BYTES = 12;
const ATTRIBUTE_BYTES = 8;
const NEXT_HOP_BYTES = 8 + ATTRIBUTE_BYTES;
const KIND = { unicast: 1, blackhole: 6 };
const PROTOCOL_RIP = 189;
const ANY_SCOPE = 255;
const VERB_FLAGS = {
  create: FLAGS.create | FLAGS.exclusive,
  replace: FLAGS.create | FLAGS.replace,
  append: FLAGS.create | FLAGS.append,
  remove: 0,
};

export const metricFor = (prefix: Prefix, { metric, defaultMetric }: KernelSettings): number =>
  prefix === DEFAULT_ROUTE ? defaultMetric : metric;

const bytesFor = ({ nextHops: { length } }: RouteChange): number =>
  HEADER_BYTES + FIXED_BYTES + 3 * ATTRIBUTE_BYTES + (length > 0 ? 4 + length * NEXT_HOP_BYTES : 0);

export function encodeRouteChanges(changes: readonly RouteChange[], settings: KernelSettings): Buffer {
  const bytes = Buffer.allocUnsafe(changes.reduce((sum, change) => sum + bytesFor(change), 0)).fill(0);
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  changes.reduce((at, change) => writeChange(view, at, change, settings), 0);
  return bytes;
}

/** Returns where the message ends. */
function writeChange(view: DataView, start: number, change: RouteChange, settings: KernelSettings): number {
  const { verb, prefix, nextHops } = change;
  const end = start + bytesFor(change);
  writeHeader(view, start, end - start, verb === 'remove' ? TYPE.deleteRoute : TYPE.newRoute, VERB_FLAGS[verb]);
  const fixed = start + HEADER_BYTES;
  view.setUint8(fixed + FIELD.family, AF_INET);
  view.setUint8(fixed + FIELD.length, lengthOf(prefix));
  view.setUint8(fixed + FIELD.protocol, PROTOCOL_RIP);
  if (verb === 'remove') view.setUint8(fixed + FIELD.scope, ANY_SCOPE);
  else view.setUint8(fixed + FIELD.kind, nextHops.length > 0 ? KIND.unicast : KIND.blackhole);

  let at = writeAttribute(view, fixed + FIXED_BYTES, ATTRIBUTE.destination, networkOf(prefix), false);
  at = writeAttribute(view, at, ATTRIBUTE.priority, metricFor(prefix, settings), LITTLE_ENDIAN);
  at = writeAttribute(view, at, ATTRIBUTE.table, settings.table, LITTLE_ENDIAN);
  if (at === end) return end;
  at = writeAttributeHeader(view, at, ATTRIBUTE.multipath, end - at);
  for (const { address, interface: link } of nextHops) {
    view.setUint16(at, NEXT_HOP_BYTES, LITTLE_ENDIAN);
    view.setUint32(at + 4, link.index, LITTLE_ENDIAN);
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

export function listRoutes(whose: 'rip' | 'all'): Buffer {
  const body = Buffer.alloc(FIXED_BYTES);
  body[FIELD.family] = AF_INET;
  if (whose === 'rip') body[FIELD.protocol] = PROTOCOL_RIP;
  return encodeMessage({ type: TYPE.getRoute, body }, FLAGS.dump);
}

export interface RouteNotice {
  isRemoval: boolean;
  isRip: boolean;
  prefix: Prefix;
  table: number;
  metric: number;
}

/** Reads an event, a route of a listing, or a request that the kernel has sent back. */
export function readRoute({ type, body }: Message): RouteNotice | undefined {
  if ((type !== TYPE.newRoute && type !== TYPE.deleteRoute) || body[FIELD.family] !== AF_INET) return undefined;
  const [network, table, metric] = [ATTRIBUTE.destination, ATTRIBUTE.table, ATTRIBUTE.priority].map((each) =>
    attributeOf(body, FIXED_BYTES, each),
  );
  return {
    isRemoval: type === TYPE.deleteRoute,
    isRip: body[FIELD.protocol] === PROTOCOL_RIP,
    prefix: network ? toPrefix(toAddress(network.readUInt32BE()), body.readUInt8(FIELD.length)) : DEFAULT_ROUTE,
    table: table ? read32(table, 0) >>> 0 : body.readUInt8(FIELD.table),
    metric: metric ? read32(metric, 0) >>> 0 : 0,
  };
}

/** A deletion for each of RIP's routes in a listing that is in this table. */
export const deletionsOf = (listing: readonly Message[], table: number): Buffer[] =>
  listing.flatMap((message) => {
    const route = readRoute(message);
    return route?.isRip && route.table === table
      ? encodeMessage({ type: TYPE.deleteRoute, body: identityOf(message.body) })
      : [];
  });

/** Without its next hops, which the kernel would refuse in a route that has a nexthop object. */
function identityOf(route: Buffer): Buffer {
  const kept = [ATTRIBUTE.destination, ATTRIBUTE.priority, ATTRIBUTE.table, ATTRIBUTE.nextHopObject].flatMap((type) => {
    const value = attributeOf(route, FIXED_BYTES, type);
    return value ? attribute(type, value) : [];
  });
  return Buffer.concat([route.subarray(0, FIXED_BYTES), ...kept]);
}
