import type { Random } from '../../../router-image/rip/events.ts';
import { type Attachment, qualityOf } from '../../topology/network.ts';
import { frameBytes, SHAPER } from '../../topology/quality.ts';

/** About what a real lab takes to carry a datagram to a daemon and have it processed. */
const HOP_TIME = 1;

/** When a datagram arrives, given its link's quality. */
export class Wires {
  /** For each end with a rate: when its token bucket will be full again. */
  private readonly busyUntil = new Map<string, number>();

  constructor(private readonly random: Random) {}

  /** Undefined if it is lost. */
  arrival(from: Attachment, payloadBytes: number, now: number): number | undefined {
    const { loss = 0, delay = 0, rate } = qualityOf(from);
    let departure = now;
    if (rate !== undefined) {
      const timeFor = (bytes: number): number => (bytes * 8000) / rate;
      const busyUntil = Math.max(now, this.busyUntil.get(from.end.address) ?? 0) + timeFor(frameBytes(payloadBytes));
      departure = Math.max(now, busyUntil - timeFor(SHAPER.burst));
      if (departure - now > timeFor(SHAPER.queue)) return undefined;
      this.busyUntil.set(from.end.address, busyUntil);
    }
    return loss > 0 && this.random() * 100 < loss ? undefined : departure + delay + HOP_TIME;
  }
}
