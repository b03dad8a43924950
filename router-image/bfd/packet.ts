// BFD's control packet: RFC 5880 §4.1, without authentication.

export const BFD_PORT = 3784;
/** RFC 5881 §5: it proves that the sender is on the link. */
export const BFD_TTL = 255;
/** RFC 5881 §4. */
export const SOURCE_PORTS = { first: 49152, count: 16384 };

const STATES = ['admin-down', 'down', 'init', 'up'] as const;
export type State = (typeof STATES)[number];

export const DIAGNOSTIC = { none: 0, expired: 1, neighbourDown: 3, adminDown: 7 };

const VERSION = 1;
const BYTES = 24;
const FLAG = { poll: 0x20, final: 0x10, authenticated: 0x04, multipoint: 0x01 };

/** Intervals are in milliseconds here, and in microseconds on the wire. */
export interface ControlPacket {
  state: State;
  diagnostic: number;
  poll: boolean;
  final: boolean;
  multiplier: number;
  myDiscriminator: number;
  yourDiscriminator: number;
  desiredMinTx: number;
  requiredMinRx: number;
}

export function encodeControl(packet: ControlPacket): Buffer {
  const bytes = Buffer.allocUnsafe(BYTES);
  bytes[0] = (VERSION << 5) | packet.diagnostic;
  bytes[1] = (STATES.indexOf(packet.state) << 6) | (packet.poll ? FLAG.poll : 0) | (packet.final ? FLAG.final : 0);
  bytes[2] = packet.multiplier;
  bytes[3] = BYTES;
  bytes.writeUInt32BE(packet.myDiscriminator, 4);
  bytes.writeUInt32BE(packet.yourDiscriminator, 8);
  bytes.writeUInt32BE(Math.round(packet.desiredMinTx * 1000), 12);
  bytes.writeUInt32BE(Math.round(packet.requiredMinRx * 1000), 16);
  // No echo packets are wanted.
  bytes.writeUInt32BE(0, 20);
  return bytes;
}

/** Undefined for a packet that §6.8.6 discards whatever its session. */
export function decodeControl(bytes: Buffer): ControlPacket | undefined {
  const [first = 0, flags = 0, multiplier = 0, length = 0] = bytes;
  if (first >> 5 !== VERSION || length < BYTES || length > bytes.length || multiplier === 0) return undefined;
  if (flags & (FLAG.authenticated | FLAG.multipoint)) return undefined;
  const state = STATES[flags >> 6] ?? 'down';
  const [myDiscriminator, yourDiscriminator] = [bytes.readUInt32BE(4), bytes.readUInt32BE(8)];
  if (myDiscriminator === 0 || (yourDiscriminator === 0 && (state === 'init' || state === 'up'))) return undefined;
  return {
    state,
    diagnostic: first & 0x1f,
    poll: (flags & FLAG.poll) !== 0,
    final: (flags & FLAG.final) !== 0,
    multiplier,
    myDiscriminator,
    yourDiscriminator,
    desiredMinTx: bytes.readUInt32BE(12) / 1000,
    requiredMinRx: bytes.readUInt32BE(16) / 1000,
  };
}
