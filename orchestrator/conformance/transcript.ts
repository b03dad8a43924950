// All that has happened around one daemon: the packets on its two links, and the changes of its kernel's table.

import { type Datagram, datagramIn } from '#lab/pcap.ts';
import type { HostFrame } from '#lab/scripted-host.ts';
import type { Frame } from '#linux/packet-tap.ts';
import {
  decode,
  type DecodedMessage,
  destinationOf,
  type Entry,
  FAMILY,
  INFINITY,
  isResponse,
  PORT,
} from './packet.ts';

export type Side = 'left' | 'right';

export interface Packet extends Datagram {
  /** The kernel's stamp, on the lab's clock. */
  time: number;
  side: Side;
  isDaemons: boolean;
  message: DecodedMessage;
  frame: Frame;
}

export type Advertisement = Entry & { time: number; packet: Packet };

/** The responses that make one update. A daemon may put any number of routes in each. */
export interface Update {
  time: number;
  packets: Packet[];
}

/** The longest pause between two packets of one update. */
const PAUSE = 700;
/** After this long, no more of an update is on its way to us. */
export const UPDATE_OVER = 2000;

export class Transcript {
  readonly packets: Packet[] = [];
  private readonly kernel: { time: number; prefix: string; nextHops: readonly string[] }[] = [];

  constructor(
    private readonly subnets: Record<Side, string>,
    private readonly now: () => number,
  ) {}

  addFrame(side: Side, { time, isOutgoing, frame }: HostFrame): Packet | undefined {
    const datagram = datagramIn(frame);
    const packet = datagram && {
      ...datagram,
      time,
      side,
      isDaemons: !isOutgoing,
      frame,
      message: decode(datagram.payload),
    };
    if (packet) this.packets.push(packet);
    return packet;
  }

  addRoute(time: number, prefix: string, nextHops: readonly string[] | null): void {
    this.kernel.push({ time, prefix, nextHops: nextHops ?? [] });
  }

  /** The daemon's packets, on one link or on both. */
  heard(side?: Side, since = 0): Packet[] {
    return this.packets.filter((each) => each.isDaemons && each.time >= since && each.side === (side ?? each.side));
  }

  /** Its responses to routers. */
  updates(side?: Side, since = 0): Packet[] {
    return this.heard(side, since).filter(
      ({ message, destinationPort }) => isResponse(message) && destinationPort === PORT,
    );
  }

  entryFor(prefix: string, { message, side }: Packet): Entry | undefined {
    return message.entries.find(
      (each) => each.family === FAMILY.ip && destinationOf(each, this.subnets[side]) === prefix,
    );
  }

  entryIn(prefix: string, packets: readonly Packet[]): Entry | undefined {
    return packets.flatMap((packet) => this.entryFor(prefix, packet) ?? []).at(-1);
  }

  advertised(prefix: string, side?: Side, since = 0): Advertisement[] {
    return this.updates(side, since).flatMap((packet) => {
      const entry = this.entryFor(prefix, packet);
      return entry ? { ...entry, time: packet.time, packet } : [];
    });
  }

  /** The finished updates on the right that have the left link's network. While no route changes, they are the regular ones. */
  fullUpdates(since = 0): Update[] {
    const updates: Packet[][] = [];
    for (const packet of this.updates('right')) {
      const current = updates.at(-1);
      if (current && packet.time - (current.at(-1)?.time ?? 0) <= PAUSE) current.push(packet);
      else updates.push([packet]);
    }
    return updates
      .filter(
        (packets) =>
          (packets.at(-1)?.time ?? 0) + UPDATE_OVER <= this.now() && this.entryIn(this.subnets.left, packets),
      )
      .map((packets) => ({ time: packets[0]?.time ?? 0, packets }))
      .filter(({ time }) => time >= since);
  }

  nextHops(prefix: string): readonly string[] {
    return this.kernel.findLast((each) => each.prefix === prefix)?.nextHops ?? [];
  }

  kernelChanges(prefix: string, since = 0): { time: number; nextHops: readonly string[] }[] {
    return this.kernel.filter((each) => each.prefix === prefix && each.time >= since);
  }

  /** The first sign that a route is gone: from the kernel, as unreachable on this side, or from a full update. */
  lostAt(prefix: string, side: Side, since: number): number | undefined {
    const times = [
      ...this.kernelChanges(prefix, since).filter(({ nextHops }) => nextHops.length === 0),
      ...this.advertised(prefix, side, since).filter(({ metric }) => metric >= INFINITY),
      ...(side === 'right' ? this.fullUpdates(since) : []).filter(({ packets }) => !this.entryIn(prefix, packets)),
    ].map(({ time }) => time);
    return times.length > 0 ? Math.min(...times) : undefined;
  }
}
