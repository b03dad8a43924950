import { fromWallClock } from '#linux/clock.ts';
import { startTap } from '#linux/packet-tap.ts';
import { startRawSender } from '#linux/raw-sender.ts';
import { deviceOf } from '#topology/addresses.ts';
import { indexOf } from '#topology/network.ts';
import type { FrameEvent } from './api.ts';
import type { Fabric } from './fabric.ts';

/** Reports the RIP packets on a host's links. Returns a function that sends an IPv4 packet, in hex, on one of them. */
export async function scriptHost(
  fabric: Fabric,
  host: string,
  ports: readonly number[],
  emit: (event: FrameEvent) => void,
): Promise<(link: string, packet: string) => void> {
  const attachments = indexOf(fabric.network).attachmentsOf(host);
  const links = new Map(attachments.map(({ link, end }) => [fabric.wiring.ifindexOf(end), link.id]));
  const devices = new Map(attachments.map(({ link, end }) => [link.id, deviceOf(end)]));
  await startTap(fabric.node(host), 'rip', ({ time: stamp, bytes }, isOutgoing, ifindex) => {
    const time = fabric.clock.at(fromWallClock(stamp));
    emit({ type: 'frame', link: links.get(ifindex) ?? '', time, isOutgoing, stamp, base64: bytes.toString('base64') });
  });
  const send = await startRawSender(fabric.node(host), ports);
  return (link, packet) => send(devices.get(link) ?? '', packet);
}
