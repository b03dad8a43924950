// A link's loss, delay and rate, in the kernel.

import type { Netns } from './netns.ts';

export interface Shaping {
  /** In percent. */
  loss?: number;
  /** In milliseconds. */
  delay?: number;
  /** In bits per second. */
  rate?: number;
}

/** A rate-limited link is a token bucket behind a queue. Both sizes are in bytes. */
export const TOKEN_BUCKET = { burst: 1600, queue: 64_000 } as const;

export interface Device {
  netns: Netns;
  name: string;
}

/** Changes the quality of what `near` sends to `far`, the other end of its veth pair. */
export async function shape(near: Device, far: Device, before: Shaping, after: Shaping, speed: number): Promise<void> {
  // Loss is applied on ingress, because the egress hook needs Linux 5.16.
  if (before.loss !== after.loss) await far.netns.run(['nft', lossRules(far.name, after.loss ?? 0)]);
  if (before.delay === after.delay && before.rate === after.rate) return;

  const qdisc = (verb: string, ...args: string[]): Promise<string> =>
    near.netns.run(['tc', 'qdisc', verb, 'dev', near.name, ...args]);
  const { delay, rate } = after;
  if (before.delay || before.rate) await qdisc('delete', 'root');
  if (delay) await qdisc('add', 'root', 'handle', '1:', 'netem', 'delay', `${Math.round((delay * 1000) / speed)}us`);
  if (rate) {
    const bucket = [
      'rate',
      `${Math.ceil(rate * speed)}bit`,
      'burst',
      String(TOKEN_BUCKET.burst),
      'limit',
      String(TOKEN_BUCKET.queue),
    ];
    await qdisc('add', ...(delay ? ['parent', '1:1'] : ['root']), 'tbf', ...bucket);
  }
}

function lossRules(device: string, percent: number): string {
  const table = `netdev loss_${Buffer.from(device).toString('hex')}`;
  // Partial loss does not apply to ARP, because --speed cannot shorten its one-second retries.
  const which =
    percent === 100 ? '' : `meta protocol != arp numgen random mod 1000000 < ${Math.round(percent * 10_000)} `;
  const chain = `chain arrivals { type filter hook ingress device "${device}" priority 0; ${which}drop; }`;
  return `add table ${table}; delete table ${table}; ${percent > 0 ? `add table ${table} { ${chain}; }` : ''}`;
}
