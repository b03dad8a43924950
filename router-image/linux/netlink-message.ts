// Netlink's framing, as netlink(7) gives it: a header, a fixed part, and attributes. Numbers are in the machine's order.

export const LITTLE_ENDIAN = new Uint8Array(Uint16Array.of(1).buffer)[0] === 1;
export const HEADER_BYTES = 16;
export const FLAGS = { request: 0x1, replace: 0x100, exclusive: 0x200, create: 0x400, append: 0x800, dump: 0x300 };
export const AF_INET = 2;

const ERROR = 2;
const ERROR_TEXT = 1;
const ATTRIBUTE_HEADER_BYTES = 4;

const aligned = (length: number): number => (length + 3) & ~3;
const read16 = (bytes: Buffer, at: number): number => (LITTLE_ENDIAN ? bytes.readUInt16LE(at) : bytes.readUInt16BE(at));
export const read32 = (bytes: Buffer, at: number): number =>
  LITTLE_ENDIAN ? bytes.readInt32LE(at) : bytes.readInt32BE(at);

export const native16 = (...numbers: number[]): Buffer => Buffer.from(Uint16Array.from(numbers).buffer);
export const native32 = (...numbers: number[]): Buffer => Buffer.from(Uint32Array.from(numbers).buffer);

/** The value's length must be a multiple of four. */
export const attribute = (type: number, value: Buffer): Buffer =>
  Buffer.concat([native16(ATTRIBUTE_HEADER_BYTES + value.length, type), value]);

export interface Message {
  type: number;
  body: Buffer;
}

export function messagesIn(bytes: Buffer): Message[] {
  const messages: Message[] = [];
  for (let at = 0; at + HEADER_BYTES <= bytes.length; at += aligned(Math.max(HEADER_BYTES, read32(bytes, at))))
    messages.push({ type: read16(bytes, at + 4), body: bytes.subarray(at + HEADER_BYTES, at + read32(bytes, at)) });
  return messages;
}

/** The value of an attribute. They follow the body's fixed part. */
export function attributeOf(body: Buffer, fixedBytes: number, type: number): Buffer | undefined {
  for (let at = fixedBytes; at + ATTRIBUTE_HEADER_BYTES <= body.length;) {
    const length = Math.max(ATTRIBUTE_HEADER_BYTES, read16(body, at));
    if (read16(body, at + 2) === type) return body.subarray(at + ATTRIBUTE_HEADER_BYTES, at + length);
    at += aligned(length);
  }
  return undefined;
}

export const textOf = (value: Buffer | undefined): string | undefined => value?.toString().replace(/\0.*/s, '');

export interface Refusal {
  errno: number;
  /** The kernel's own words, if it gave any. */
  reason: string | undefined;
  request: Message | undefined;
}

export function refusalsIn(messages: readonly Message[]): Refusal[] {
  return messages.flatMap(({ type, body }) => {
    if (type !== ERROR) return [];
    const end = 4 + aligned(read32(body, 4));
    const [request] = messagesIn(body.subarray(4, end));
    return { errno: -read32(body, 0), reason: textOf(attributeOf(body, end, ERROR_TEXT)), request };
  });
}

export function encodeMessage({ type, body }: Message, flags = 0): Buffer {
  const bytes = Buffer.alloc(HEADER_BYTES + aligned(body.length));
  writeHeader(new DataView(bytes.buffer, bytes.byteOffset), 0, bytes.length, type, flags);
  bytes.set(body, HEADER_BYTES);
  return bytes;
}

/** The header's other fields must be zero already. */
export function writeHeader(view: DataView, at: number, length: number, type: number, flags: number): void {
  view.setUint32(at, length, LITTLE_ENDIAN);
  view.setUint16(at + 4, type, LITTLE_ENDIAN);
  view.setUint16(at + 6, FLAGS.request | flags, LITTLE_ENDIAN);
}
