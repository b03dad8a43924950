// A packet socket. Node has none, and tcpdump insists on changing its groups, which a user namespace forbids.
// So packet-tap.pl opens it.

import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { ignore } from './errors.ts';
import { onLines } from './lines.ts';
import type { Netns } from './netns.ts';
import PACKET_TAP from './packet-tap.pl';

export interface Frame {
  /** In Unix milliseconds. */
  time: number;
  bytes: Buffer;
}

/** Milliseconds of real time to wait for the last frames before stopping. */
const DRAIN = 30;

const PACKET_OUTGOING = '4';

/**
 * Captures every frame on the device with this ifindex. Or, on all devices, the RIP packets, or those that another routing
 * protocol sends. Resolves with a stop function once the capture has started.
 */
export async function startTap(
  netns: Netns,
  subject: number | 'rip' | 'other-protocols',
  onFrame: (frame: Frame, isOutgoing: boolean, ifindex: number) => void,
): Promise<() => Promise<void>> {
  const child = netns.spawn(['perl', '-e', PACKET_TAP, String(subject)]);
  child.stdin.on('error', ignore);
  const ended = Promise.all([text(child.stderr), once(child, 'close')]);
  onLines(child.stdout, (line) => {
    const [seconds, microseconds, ifindex, type, hex] = line.split(' ');
    if (hex !== undefined)
      onFrame(
        { time: Number(seconds) * 1000 + Number(microseconds) / 1000, bytes: Buffer.from(hex, 'hex') },
        type === PACKET_OUTGOING,
        Number(ifindex),
      );
  });
  const failure = await Promise.race([once(child.stdout, 'data').then(() => undefined), ended]);
  if (failure) throw new Error(`cannot listen on the wire: ${failure[0].trim()}`);
  return async () => {
    await sleep(DRAIN);
    child.stdin.end();
    await ended;
  };
}
