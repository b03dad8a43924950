// A link's loss, delay and rate, in the kernel.

import { messageOf } from '../../router-image/shared/errors.ts';
import type { Quality } from '../topology/model.ts';
import type { Complaint } from '../topology/problem.ts';
import { SHAPER } from '../topology/quality.ts';
import { type FabricNode, Ip } from './node.ts';
import { runIn } from './run.ts';

/** A device in a node, or in the fabric itself. */
export interface Device {
  node: FabricNode | undefined;
  name: string;
}

/** Changes the quality of what `near` sends to `far`, the other end of its veth pair. */
export async function shape(near: Device, far: Device, before: Quality, after: Quality, speed: number): Promise<void> {
  // Loss is applied on arrival, because the hook on the way out needs Linux 5.16.
  if (before.loss !== after.loss) await runIn(far.node, ['nft', lossRules(far.name, after.loss ?? 0)]);
  if (before.delay === after.delay && before.rate === after.rate) return;

  const qdisc = (verb: string, ...words: string[]): Promise<string> =>
    runIn(near.node, ['tc', 'qdisc', verb, 'dev', near.name, ...words]);
  const { delay, rate } = after;
  if (before.delay || before.rate) await qdisc('delete', 'root');
  if (delay) await qdisc('add', 'root', 'handle', '1:', 'netem', 'delay', `${Math.round((delay * 1000) / speed)}us`);
  if (rate) {
    const bucket = [
      'rate',
      `${Math.ceil(rate * speed)}bit`,
      'burst',
      String(SHAPER.burst),
      'limit',
      String(SHAPER.queue),
    ];
    await qdisc('add', ...(delay ? ['parent', '1:1'] : ['root']), 'tbf', ...bucket);
  }
}

function lossRules(device: string, percent: number): string {
  const table = `netdev loss_${Buffer.from(device).toString('hex')}`;
  // Partial loss spares ARP, whose one-second retries --speed could not shorten.
  const which = percent === 100 ? '' : `meta protocol ip numgen random mod 1000000 < ${Math.round(percent * 10_000)} `;
  const chain = `chain arrivals { type filter hook ingress device "${device}" priority 0; ${which}drop; }`;
  return `add table ${table}; delete table ${table}; ${percent > 0 ? `add table ${table} { ${chain}; }` : ''}`;
}

const TRIALS: Record<keyof Quality, { quality: Quality; need: string; mend: string }> = {
  loss: {
    quality: { loss: 50 },
    need: 'cuts and loss need nftables',
    mend: 'On Debian or Ubuntu: sudo apt-get install nftables, and then for Docker: ripbed image build.',
  },
  delay: {
    quality: { delay: 1 },
    need: "delay needs the kernel's netem",
    mend: 'Use a kernel with sch_netem: sudo modprobe sch_netem.',
  },
  rate: {
    quality: { rate: 1000 },
    need: "a rate needs the kernel's tbf",
    mend: 'Use a kernel with sch_tbf: sudo modprobe sch_tbf.',
  },
};

const proven = new Set<keyof Quality>();
/** Clear of the ifindexes that a lab's links take. */
const TRIAL_INDEX = 10_000_000;
let trials = 0;

/** Tries each on a link of no consequence, and says what the first that fails would need. */
export async function whatShapingLacks(features: readonly (keyof Quality)[]): Promise<Complaint | undefined> {
  for (const feature of features.filter((each) => !proven.has(each))) {
    const { quality, need, mend } = TRIALS[feature];
    const name = `trial${trials++}`;
    // The device stays, for deleting one is slow.
    await Ip.run(undefined, [
      `link add name ${name} index ${TRIAL_INDEX + 2 * trials} type veth peer name ${name}p index ${TRIAL_INDEX + 2 * trials + 1}`,
    ]);
    const failure = await shape({ node: undefined, name }, { node: undefined, name }, {}, quality, 1).catch(messageOf);
    if (failure !== undefined) {
      return {
        cause: `${need}, which this machine lacks (${failure.replace(/^.*? failed in the fabric: /s, '')})`,
        mend: `${mend} Or use --runtime sim.`,
      };
    }
    proven.add(feature);
  }
  return undefined;
}
