import { TOKEN_BUCKET } from '#linux/shaper.ts';
import type { Random } from '#rip/environment.ts';
import { frameBytes } from '#topology/quality.ts';
import type { Reach } from './reach.ts';

/** Roughly the time that a real lab takes to deliver a datagram to a daemon and process it. */
const HOP_TIME = 1;
/** Roughly the bytes that a real daemon's socket buffers before it applies back-pressure. */
const SOCKET_BYTES = 28_000;

interface Sender {
  /** When its token bucket will be full again. */
  busyUntil: number;
  /** When its last datagram arrives. A link keeps datagrams in order even if its delay is reduced. */
  lastArrival: number;
}

/** Computes when a datagram arrives, from its link's loss, delay and rate. */
export class LinkModel {
  /** By an end's first address. */
  private readonly senders = new Map<string, Sender>();

  constructor(private readonly random: Random) {}

  isCongested(reach: Reach, now: number): boolean {
    const { rate } = reach.quality;
    return rate !== undefined && ((this.senderOf(reach).busyUntil - now) * rate) / 8000 > SOCKET_BYTES;
  }

  /** The arrival time, or undefined if the datagram is lost. */
  arrival(reach: Reach, payloadBytes: number, now: number): number | undefined {
    const { loss = 0, delay = 0, rate } = reach.quality;
    const sender = this.senderOf(reach);
    let departure = now;
    if (rate !== undefined) {
      const timeFor = (bytes: number): number => (bytes * 8000) / rate;
      const busyUntil = Math.max(now, sender.busyUntil) + timeFor(frameBytes(payloadBytes));
      departure = Math.max(now, busyUntil - timeFor(TOKEN_BUCKET.burst));
      if (departure - now > timeFor(TOKEN_BUCKET.queue)) return undefined;
      sender.busyUntil = busyUntil;
    }
    if (loss > 0 && this.random() * 100 < loss) return undefined;
    return (sender.lastArrival = Math.max(departure + delay + HOP_TIME, sender.lastArrival));
  }

  private senderOf({ from }: Reach): Sender {
    const key = from.end.addresses[0].address;
    let sender = this.senders.get(key);
    if (!sender) this.senders.set(key, (sender = { busyUntil: 0, lastArrival: 0 }));
    return sender;
  }
}
