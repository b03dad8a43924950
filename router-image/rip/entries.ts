// Route entries as they are on the wire (RFC 2453 §4). They stay encoded until one of them is needed.

import { type Address, toAddress } from '#ip/address.ts';

export const ENTRY_BYTES = 20;

export interface Entry {
  family: number;
  tag: number;
  address: Address;
  mask: Address;
  nextHop: Address;
  metric: number;
}

// Buffer's own methods check their arguments on each call, which would take longer than all the rest.
const read16 = (bytes: Uint8Array, at: number): number => ((bytes[at] ?? 0) << 8) | (bytes[at + 1] ?? 0);
const read32 = (bytes: Uint8Array, at: number): number => (read16(bytes, at) << 16) | read16(bytes, at + 2);

function write32(bytes: Uint8Array, at: number, value: number): void {
  bytes[at] = value >>> 24;
  bytes[at + 1] = value >>> 16;
  bytes[at + 2] = value >>> 8;
  bytes[at + 3] = value;
}

export class EncodedEntries {
  constructor(
    private readonly bytes: Uint8Array,
    private readonly start: number,
    public length: number,
  ) {}

  /** An empty list, for `push`. */
  static withRoomFor(count: number): EncodedEntries {
    return new EncodedEntries(Buffer.allocUnsafe(count * ENTRY_BYTES), 0, 0);
  }

  static of(entries: readonly Entry[]): EncodedEntries {
    const encoded = EncodedEntries.withRoomFor(entries.length);
    for (const entry of entries) encoded.push(entry);
    return encoded;
  }

  push({ family, tag, address, mask, nextHop, metric }: Entry): void {
    const { bytes } = this;
    const at = this.start + ENTRY_BYTES * this.length++;
    write32(bytes, at, (family << 16) | tag);
    write32(bytes, at + 4, address);
    write32(bytes, at + 8, mask);
    write32(bytes, at + 12, nextHop);
    write32(bytes, at + 16, metric);
  }

  at(position: number): Entry {
    const { bytes } = this;
    const at = this.start + ENTRY_BYTES * position;
    return {
      family: read16(bytes, at),
      tag: read16(bytes, at + 2),
      address: toAddress(read32(bytes, at + 4)),
      mask: toAddress(read32(bytes, at + 8)),
      nextHop: toAddress(read32(bytes, at + 12)),
      metric: read32(bytes, at + 16) >>> 0,
    };
  }

  decode(): Entry[] {
    return Array.from({ length: this.length }, (_, position) => this.at(position));
  }

  /** At most `count` entries from this position on. They share these bytes. */
  slice(position: number, count = Infinity): EncodedEntries {
    return new EncodedEntries(this.bytes, this.start + ENTRY_BYTES * position, Math.min(count, this.length - position));
  }

  copyTo(target: Uint8Array, at: number): void {
    const { buffer, byteOffset } = this.bytes;
    target.set(new Uint8Array(buffer, byteOffset + this.start, this.length * ENTRY_BYTES), at);
  }
}
