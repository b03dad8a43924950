// Route entries as they are on the wire (RFC 2453 §4). They stay encoded until one of them is needed.

import type { Address } from '#ip/address.ts';

export const ENTRY_BYTES = 20;

export interface Entry {
  family: number;
  tag: number;
  address: Address;
  mask: Address;
  nextHop: Address;
  metric: number;
}

export class EncodedEntries {
  constructor(
    // Buffer's own methods check their arguments on each call, which takes longer than all the rest.
    private readonly view: DataView,
    private readonly start: number,
    public length: number,
  ) {}

  static in({ buffer, byteOffset }: Buffer, start: number, count: number): EncodedEntries {
    return new EncodedEntries(new DataView(buffer), byteOffset + start, count);
  }

  /** Zero if there is no entry. */
  get firstAddress(): number {
    return this.length > 0 ? this.view.getInt32(this.start + 4) : 0;
  }

  equals({ view, start, length }: EncodedEntries): boolean {
    if (length !== this.length) return false;
    if (start === this.start && view.buffer === this.view.buffer) return true;
    for (let at = 0; at < length * ENTRY_BYTES; at += 4)
      if (view.getInt32(start + at) !== this.view.getInt32(this.start + at)) return false;
    return true;
  }

  push({ family, tag, address, mask, nextHop, metric }: Entry): void {
    const { view } = this;
    const at = this.start + ENTRY_BYTES * this.length++;
    view.setUint16(at, family);
    view.setUint16(at + 2, tag);
    view.setUint32(at + 4, address);
    view.setUint32(at + 8, mask);
    view.setUint32(at + 12, nextHop);
    view.setUint32(at + 16, metric);
  }

  at(position: number): Entry {
    const { view } = this;
    const at = this.start + ENTRY_BYTES * position;
    return {
      family: view.getUint16(at),
      tag: view.getUint16(at + 2),
      address: view.getUint32(at + 4) as Address,
      mask: view.getUint32(at + 8) as Address,
      nextHop: view.getUint32(at + 12) as Address,
      metric: view.getUint32(at + 16),
    };
  }

  decode(): Entry[] {
    return Array.from({ length: this.length }, (_, position) => this.at(position));
  }
}
