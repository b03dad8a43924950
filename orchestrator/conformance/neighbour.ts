// A scripted neighbour. It has no table and no timers, and sends just what a check tells it to.

import type { Datagram } from '#lab/pcap.ts';
import { COMMAND, encode, type Entry, entry, GROUP, type Message, NO_ADDRESS, PORT } from './packet.ts';
import { type Key, sign } from './signature.ts';
import type { Packet, Side } from './transcript.ts';

/** Where a diagnostic tool would ask from. */
export const QUERY_PORT = 5200;

/** How the daemon is set up on one link, and so how a neighbour has to speak there. */
export interface Segment {
  side: Side;
  subnet: string;
  daemon: string;
  broadcast: string;
  version: 1 | 2;
  /** It broadcasts its updates, and so may not listen to the multicast group. */
  isBroadcast: boolean;
  key: Key | undefined;
}

/** Where a packet differs from a right one. */
export interface Deviation extends Partial<Omit<Message, 'entries'>> {
  source?: string;
  port?: number;
  to?: string;
  key?: Key | false;
  sequence?: number;
  /** Changes the finished bytes. */
  edit?: (bytes: Buffer) => Buffer;
  /** For the message of a failure, where the packet does not show what is odd about it. */
  note?: string;
  /** It only serves the check, and a failure's message leaves it out. */
  isAside?: boolean;
}

export type Transmit = (side: Side, datagram: Datagram, deviation: Deviation) => Promise<Packet>;

export class Neighbour {
  /** Leaves room for lower ones. */
  private sequence = 1000;

  constructor(
    readonly address: string,
    readonly segment: Segment,
    private readonly transmit: Transmit,
  ) {}

  /** The link on which the daemon passes on what it learns from this neighbour. */
  get farSide(): Side {
    return this.segment.side === 'left' ? 'right' : 'left';
  }

  offer(prefix: string, metric: number, deviation?: Deviation): Promise<Packet> {
    return this.send([entry(prefix, metric)], deviation);
  }

  /** A router asks all its neighbours, and a tool on another port asks one router. */
  request(entries: readonly Entry[], deviation: Deviation = {}): Promise<Packet> {
    const to = (deviation.port ?? PORT) === PORT ? undefined : this.segment.daemon;
    return this.send(entries, { command: COMMAND.request, to, ...deviation });
  }

  /** A response, unless told otherwise. Resolves with the packet once it is on the wire. */
  send(given: readonly Entry[], deviation: Deviation = {}): Promise<Packet> {
    const { segment } = this;
    const { command = COMMAND.response, version = segment.version, unused = 0, update } = deviation;
    const { key = segment.key, sequence = ++this.sequence, edit = (bytes: Buffer) => bytes } = deviation;
    const entries = given.map((each) => (version === 1 ? { ...each, mask: NO_ADDRESS } : each));
    const plain = encode({ command, version, unused, update, entries });
    const datagram = {
      source: deviation.source ?? this.address,
      sourcePort: deviation.port ?? PORT,
      destination: deviation.to ?? (version === 1 || segment.isBroadcast ? segment.broadcast : GROUP),
      destinationPort: PORT,
      payload: edit(key ? sign(plain, key, sequence) : plain),
    };
    return this.transmit(segment.side, datagram, deviation);
  }
}
