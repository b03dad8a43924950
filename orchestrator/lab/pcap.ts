// The pcap file format, and Ethernet frames as far as RIP needs them.

import { BFD_PORT, BFD_TTL, SOURCE_PORTS } from '#bfd/packet.ts';
import { address, formatAddress, toAddress } from '#ip/address.ts';
import type { Frame } from '#linux/packet-tap.ts';
import { RIP_GROUP, RIP_PORT } from '#rip/packet.ts';

const MAGIC = 0xa1b2c3d4;
const FILE_HEADER_BYTES = 24;
const RECORD_HEADER_BYTES = 16;
const LINKTYPE_ETHERNET = 1;
const [ETHERNET_BYTES, IP_BYTES, UDP_BYTES] = [14, 20, 8];
const [CS6, UDP] = [0xc0, 17];

export function pcapHeader(): Buffer {
  const header = Buffer.alloc(FILE_HEADER_BYTES);
  header.writeUInt32LE(MAGIC, 0);
  header.writeUInt16LE(2, 4);
  header.writeUInt16LE(4, 6);
  header.writeUInt32LE(0xffff, 16);
  header.writeUInt32LE(LINKTYPE_ETHERNET, 20);
  return header;
}

export function pcapRecord({ time, bytes }: Frame): Buffer {
  const header = Buffer.alloc(RECORD_HEADER_BYTES);
  [Math.floor(time / 1000), Math.floor((time % 1000) * 1000), bytes.length, bytes.length].forEach((field, at) =>
    header.writeUInt32LE(field, 4 * at),
  );
  return Buffer.concat([header, bytes]);
}

/** The frame in which a real router would have sent a packet of RIP or BFD. */
export function frameOf(
  source: string,
  destination: string,
  isBroadcast: boolean,
  port: number,
  payload: Buffer,
): Buffer {
  const [from, to] = [address(source), address(destination)];
  const macOf = (own: number): string => `0200${own.toString(16).padStart(8, '0')}`;
  const ethernet = Buffer.from(
    `${to === RIP_GROUP ? '01005e000009' : isBroadcast ? 'ffffffffffff' : macOf(to)}${macOf(from)}0800`,
    'hex',
  );

  const [sourcePort, ttl] = port === BFD_PORT ? [SOURCE_PORTS.first, BFD_TTL] : [RIP_PORT, 1];
  return Buffer.concat([
    ethernet,
    ipPacketOf({ source, destination, sourcePort, destinationPort: port, payload }, ttl),
  ]);
}

export function ipPacketOf({ source, destination, sourcePort, destinationPort, payload }: Datagram, ttl = 1): Buffer {
  const ip = Buffer.from([0x45, CS6, 0, 0, 0, 0, 0x40, 0, ttl, UDP, ...Array<number>(10).fill(0)]);
  ip.writeUInt16BE(IP_BYTES + UDP_BYTES + payload.length, 2);
  ip.writeUInt32BE(address(source), 12);
  ip.writeUInt32BE(address(destination), 16);
  ip.writeUInt16BE(checksum(ip), 10);

  const udp = Buffer.alloc(UDP_BYTES);
  [sourcePort, destinationPort, UDP_BYTES + payload.length].forEach((field, at) => udp.writeUInt16BE(field, 2 * at));
  udp.writeUInt16BE(
    checksum(Buffer.concat([ip.subarray(12), Buffer.from([0, UDP]), udp.subarray(4, 6), udp, payload])) || 0xffff,
    6,
  );

  return Buffer.concat([ip, udp, payload]);
}

/** The Internet checksum (RFC 1071). */
function checksum(bytes: Buffer): number {
  let sum = 0;
  for (let at = 0; at < bytes.length; at += 2) sum += (bytes.readUInt8(at) << 8) + (bytes[at + 1] ?? 0);
  while (sum > 0xffff) sum = (sum & 0xffff) + (sum >>> 16);
  return ~sum & 0xffff;
}

export interface Datagram {
  source: string;
  destination: string;
  sourcePort: number;
  destinationPort: number;
  payload: Buffer;
}

/** Extracts the datagram from a frame that is known to hold UDP. */
export function datagramIn({ bytes }: Frame): Datagram | undefined {
  const ip = bytes.subarray(ETHERNET_BYTES);
  const udp = ip.subarray(4 * ((ip[0] ?? 0) & 0xf));
  if (ip.length < IP_BYTES || udp.length < UDP_BYTES) return undefined;
  const addressAt = (at: number): string => formatAddress(toAddress(ip.readUInt32BE(at)));
  return {
    source: addressAt(12),
    destination: addressAt(16),
    sourcePort: udp.readUInt16BE(0),
    destinationPort: udp.readUInt16BE(2),
    payload: udp.subarray(UDP_BYTES, udp.readUInt16BE(4)),
  };
}

const ETHERTYPE_IPV6 = 0x86dd;
const IPV6_BYTES = 40;

/** For a frame that is known to hold IPv4 or IPv6. */
export function packetIn({ bytes }: Frame): { protocol: string; bytes: number } {
  const ip = bytes.subarray(ETHERNET_BYTES);
  const isIpv6 = bytes.readUInt16BE(ETHERNET_BYTES - 2) === ETHERTYPE_IPV6;
  const [number, body] = isIpv6 ? [ip[6], ip.subarray(IPV6_BYTES)] : [ip[9], ip.subarray(4 * ((ip[0] ?? 0) & 0xf))];
  return number === UDP && body.length >= UDP_BYTES
    ? { protocol: `UDP port ${body.readUInt16BE(2)}`, bytes: body.length - UDP_BYTES }
    : { protocol: `IP protocol ${String(number)}`, bytes: body.length };
}
