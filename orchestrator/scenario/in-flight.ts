import type { WatchedEvent } from '#lab/lab.ts';
import { TOKEN_BUCKET } from '#linux/shaper.ts';
import type { Network } from '#topology/model.ts';
import { attachments, canSend, qualityOf } from '#topology/network.ts';
import { type Quality, transitTime } from '#topology/quality.ts';

/** Follows the datagrams on links with a delay or a rate. */
export class InFlight {
  /** By this time every datagram that has been sent on such a link has arrived. */
  lastArrival = 0;
  /** By the sender's address. */
  private slowEnds: ReadonlyMap<string, Quality>;
  private readonly busyUntil = new Map<string, number>();

  /** `joinedAt` is for a lab that was running already, whose links may hold anything. */
  constructor(network: Network, joinedAt?: number) {
    this.slowEnds = slowEndsOf(network);
    if (joinedAt !== undefined) for (const source of this.slowEnds.keys()) this.add(source, 0, joinedAt);
  }

  observe(event: WatchedEvent, network: Network): void {
    if (event.type === 'fault') this.slowEnds = slowEndsOf(network);
    else if (event.type === 'traffic' && this.slowEnds.size > 0) this.add(event.source, event.bytes, event.time);
  }

  private add(source: string, bytes: number, time: number): void {
    const quality = this.slowEnds.get(source);
    if (!quality) return;
    const { delay = 0, rate } = quality;
    const departure = Math.min(
      Math.max(time, this.busyUntil.get(source) ?? 0) + transitTime({ rate }, bytes),
      time + transitTime({ rate }, TOKEN_BUCKET.queue),
    );
    this.busyUntil.set(source, departure);
    this.lastArrival = Math.max(this.lastArrival, departure + delay);
  }
}

const slowEndsOf = (network: Network): Map<string, Quality> =>
  new Map(
    attachments(network)
      .filter(canSend)
      .flatMap((each) => each.end.addresses.map(({ address }) => [address, qualityOf(each)] as const))
      .filter(([, { delay, rate }]) => delay !== undefined || rate !== undefined),
  );
