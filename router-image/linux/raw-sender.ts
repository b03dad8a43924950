import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { ignore } from './errors.ts';
import type { Netns } from './netns.ts';
import RAW_SENDER from './raw-sender.pl';

/** Resolves with a function that sends an IPv4 packet, in hex, whatever its header says. It lasts as long as we do. */
export async function startRawSender(
  netns: Netns,
  heldPorts: readonly number[],
): Promise<(device: string, packet: string) => void> {
  const child = netns.spawn(['perl', '-e', RAW_SENDER, ...heldPorts.map(String)]);
  child.stdin.on('error', ignore);
  const failure = await Promise.race([once(child.stdout, 'data').then(() => undefined), text(child.stderr)]);
  if (failure !== undefined) throw new Error(`cannot send raw packets: ${failure.trim()}`);
  return (device, packet) => void child.stdin.write(`${device} ${packet}\n`);
}
