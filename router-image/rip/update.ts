// A response of any length, encoded as the packets that will carry it.

import { type Address, type Prefix, UNSPECIFIED } from '#ip/address.ts';
import { EncodedEntries, ENTRY_BYTES } from './entries.ts';
import { type Advertisement, destinationOf, toEntry } from './entry.ts';
import { decodePacket, encodePacket, HEADER_BYTES } from './packet.ts';
import { UNREACHABLE } from './route.ts';

/** How one interface writes its responses. */
export interface UpdateFormat {
  version: 1 | 2;
  infinity: number;
  /** This leaves room for authentication, which is added as each packet is sent. */
  entriesPerPacket: number;
  /** Version 1 takes its masks from it. */
  subnet: Prefix;
  /** The next hop that stands for the sender: 0.0.0.0, or with `fast` its own address. */
  sender: Address;
}

export class Update {
  private readonly bytes: Buffer;
  private readonly header: Buffer;
  private readonly packetBytes: number;
  private size = 0;
  private last: EncodedEntries | undefined;

  constructor(
    readonly format: UpdateFormat,
    mostEntries: number,
  ) {
    this.header = encodePacket({ command: 'response', version: format.version, entries: [] });
    this.packetBytes = HEADER_BYTES + format.entriesPerPacket * ENTRY_BYTES;
    this.bytes = Buffer.allocUnsafe(
      Math.ceil(mostEntries / format.entriesPerPacket) * HEADER_BYTES + mostEntries * ENTRY_BYTES,
    );
  }

  static of(format: UpdateFormat, advertisements: readonly Advertisement[]): Update {
    const update = new Update(format, advertisements.length);
    for (const advertisement of advertisements) update.add(advertisement);
    return update;
  }

  get packets(): number {
    return Math.ceil(this.size / this.packetBytes);
  }

  add(advertisement: Advertisement): void {
    const { version, infinity, entriesPerPacket, sender } = this.format;
    if (!this.last || this.last.length === entriesPerPacket) {
      this.bytes.set(this.header, this.size);
      this.last = EncodedEntries.in(this.bytes, (this.size += HEADER_BYTES), 0);
    }
    const entry = toEntry(advertisement, version, infinity);
    if (entry.nextHop === UNSPECIFIED) entry.nextHop = sender;
    this.last.push(entry);
    this.size += ENTRY_BYTES;
  }

  /** Not a copy: the same bytes go out with every periodic update until a route changes. */
  packet(number: number): Buffer {
    return this.bytes.subarray(number * this.packetBytes, Math.min((number + 1) * this.packetBytes, this.size));
  }

  advertisementsIn(number: number): Advertisement[] {
    const packet = decodePacket(this.packet(number));
    return (typeof packet === 'string' ? [] : packet.entries).flatMap(({ address, mask, metric, tag, nextHop }) => {
      const prefix = destinationOf({ address, mask }, this.format.subnet);
      if (prefix === undefined) return [];
      const { infinity, sender } = this.format;
      return {
        prefix,
        metric: metric < infinity ? metric : UNREACHABLE,
        tag,
        nextHop: nextHop === sender ? UNSPECIFIED : nextHop,
      };
    });
  }
}

/** What is left to send of an update. */
export class PendingUpdate {
  private sent = 0;
  /** The routes that have changed since it was encoded. */
  private amendments: Map<Prefix, Advertisement> | undefined;

  constructor(private readonly update: Update) {}

  get format(): UpdateFormat {
    return this.update.format;
  }

  get isDone(): boolean {
    return this.sent === this.update.packets;
  }

  amend(changes: Iterable<Advertisement>): void {
    this.amendments ??= new Map();
    for (const advertisement of changes) this.amendments.set(advertisement.prefix, advertisement);
  }

  takePacket(): Buffer {
    const number = this.sent++;
    return this.amendments ? Update.of(this.format, this.amended(number)).packet(0) : this.update.packet(number);
  }

  unsent(): Advertisement[] {
    return Array.from({ length: this.update.packets - this.sent }, (_, at) => this.amended(this.sent + at)).flat();
  }

  private amended(number: number): Advertisement[] {
    return this.update.advertisementsIn(number).map((old) => this.amendments?.get(old.prefix) ?? old);
  }
}
