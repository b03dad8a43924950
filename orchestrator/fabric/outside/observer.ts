// Watches a daemon that reports no events. Its messages come from a packet tap, and its routes from the kernel.

import { packetIn, datagramIn } from '#lab/pcap.ts';
import { fromWallClock } from '#linux/clock.ts';
import { type Frame, startTap } from '#linux/packet-tap.ts';
import { isNeighbour } from '#oracle/neighbourhood.ts';
import { hidePasswords, RIP_PORT } from '#rip/packet.ts';
import { ignore } from '#support/errors.ts';
import { canSend, indexOf } from '#topology/network.ts';
import type { Launch } from '../adapters/adapter.ts';
import { type MetricSource, ObservedTable } from './observed-table.ts';
import { QUERY_PORT } from './query.ts';

/**
 * Real time without a change, after which the events are checked against the real table. It is longer in a large lab,
 * whose tables take longer to read and pause more often on their way.
 */
const confirmAfter = (routers: number): number => Math.max(1000, 60 * routers);

export class Observer {
  /** Set from `start` on. */
  table: ObservedTable | undefined;
  hasSent = false;
  private stopTap: (() => Promise<void>) | undefined;
  private confirmation: NodeJS.Timeout | undefined;

  private constructor(
    private readonly launch: Launch,
    private readonly metrics: MetricSource,
  ) {}

  static async attach(launch: Launch, metrics: MetricSource): Promise<Observer> {
    const observer = new Observer(launch, metrics);
    observer.stopTap = await (metrics === 'none'
      ? startTap(launch.node, 'other-protocols', (frame) => observer.onOtherFrame(frame))
      : startTap(launch.node, 'rip', (frame, isOutgoing) => observer.onRipFrame(frame, isOutgoing)));
    return observer;
  }

  /** `confirm` is called whenever the table has come to rest. If it resolves with true, it is called again later. */
  start(confirm: () => Promise<unknown>): void {
    const again = (): void => void this.confirmation?.refresh();
    this.confirmation = setTimeout(
      () => void confirm().then((more) => more === true && again(), ignore),
      confirmAfter(this.launch.network.routers.length),
    );
    this.table = new ObservedTable(this.launch, this.metrics, again);
  }

  /** Resolves once the daemon's last packets have been reported. */
  async close(): Promise<void> {
    clearTimeout(this.confirmation);
    this.table?.close();
    this.confirmation = this.table = undefined;
    await this.stopTap?.();
  }

  private onRipFrame(frame: Frame, isOutgoing: boolean): void {
    const datagram = datagramIn(frame);
    if (!datagram) return;
    const { source, destination, sourcePort, destinationPort, payload } = datagram;
    // This is ripbed's own query of a neighbour.
    if ((isOutgoing ? sourcePort : destinationPort) === QUERY_PORT) return;
    const { fabric, router, emit } = this.launch;
    const index = indexOf(fabric.network);
    const sender = index.attachmentAt(source);
    // On a misaddressed link, the sender may be in none of this router's subnets.
    const own = index.attachmentTo(router.name, source) ?? sender?.onLink.find(({ end }) => end.node === router.name);
    this.hasSent ||= isOutgoing;
    // The tap sees a packet before a cut drops it.
    if (!own || (!isOutgoing && sender && (sender.end === own.end || !canSend(sender)))) return;
    const time = fromWallClock(frame.time);
    const message = { time, interface: own.end.interface, source, payload: hidePasswords(payload).toString('hex') };
    emit(
      isOutgoing
        ? { type: 'sent', ...message, destination, port: destinationPort }
        : { type: 'received', ...message, port: sourcePort },
    );
    const speaker = this.table?.speakers.find((each) => isNeighbour(each, source));
    // The answer to a diagnostic tool is not an update.
    if (!speaker || destinationPort !== RIP_PORT) return;
    if (isOutgoing) this.table?.say(speaker, payload, time);
    else if (sourcePort === RIP_PORT) this.table?.hear(speaker, source, payload, time);
  }

  private onOtherFrame(frame: Frame): void {
    this.hasSent = true;
    this.launch.emit({ type: 'packet', time: fromWallClock(frame.time), ...packetIn(frame) });
  }
}
