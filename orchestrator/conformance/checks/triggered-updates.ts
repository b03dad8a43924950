// RFC 2453 §3.10.1.

import { formatSeconds } from '#support/wording.ts';
import { type Bench, TRIGGER_TIME } from '../bench.ts';
import { type Check, SLOW_UPDATES } from '../check.ts';
import { learns, network, ROUTE, WARM_UP } from '../expectations.ts';
import { Finding, NotApplicable } from '../finding.ts';
import { entry, INFINITY } from '../packet.ts';
import type { Packet } from '../transcript.ts';

const ROUTES = [network(1), network(2)];
const BURST = { duration: 8000, interval: 100 };

/**
 * Offers two changes, one after the other, and returns the updates that told of them. A regular update can stand in for
 * the first by chance, but then not for the second.
 */
async function triggers(bench: Bench, metric: number, coveredBy?: string): Promise<Packet[]> {
  if (bench.plan.timers.update < 1.5 * TRIGGER_TIME)
    throw new NotApplicable('its regular updates are too frequent to tell triggered ones from them');
  const wanted = Math.min(metric + 1, INFINITY);
  const updates: Packet[] = [];
  for (const prefix of ROUTES) {
    const { time } = await bench.a.offer(prefix, metric);
    const find = (): Packet | undefined =>
      bench.transcript.advertised(prefix, 'right', time).find((each) => each.metric === wanted)?.packet;
    updates.push(
      await bench.expect(`a triggered update with ${prefix} at metric ${wanted}`, find, {
        limit: TRIGGER_TIME,
        coveredBy,
      }),
    );
  }
  return updates;
}

const changesTo =
  (metric: number) =>
  async (bench: Bench): Promise<void> => {
    await bench.a.send(ROUTES.map((each) => entry(each, 5)));
    for (const prefix of ROUTES) await learns(bench, prefix, { from: bench.a, metric: 6, coveredBy: 'add-cost' });
    await triggers(bench, metric);
  };

export const TRIGGERED_UPDATES: Check[] = [
  {
    id: 'triggered-new-route',
    rfc: 2453,
    section: '3.9.2',
    level: 'MUST',
    rule: 'A new route triggers an update.',
    timers: SLOW_UPDATES,
    async run(bench) {
      await triggers(bench, 3);
    },
  },
  {
    id: 'triggered-new-metric',
    rfc: 2453,
    section: '3.9.2',
    level: 'MUST',
    rule: 'A change of metric triggers an update.',
    timers: SLOW_UPDATES,
    run: changesTo(3),
  },
  {
    id: 'triggered-withdrawal',
    rfc: 2453,
    section: '3.8',
    level: 'MUST',
    rule: 'The loss of a route triggers an update.',
    timers: SLOW_UPDATES,
    run: changesTo(INFINITY),
  },
  {
    id: 'triggered-only-changes',
    rfc: 2453,
    section: '3.10.1',
    level: 'SHOULD',
    rule: 'A triggered update leaves out the routes that have not changed.',
    timers: SLOW_UPDATES,
    async run(bench) {
      const updates = await triggers(bench, 3, 'triggered-new-route');
      const isComplete = (packet: Packet): boolean =>
        [WARM_UP, bench.a.segment.subnet].every((each) => bench.transcript.entryFor(each, packet));
      if (updates.every(isComplete)) bench.inspect('only the new route', updates.slice(-1), () => true);
    },
  },
  {
    id: 'triggered-rate',
    rfc: 2453,
    section: '3.10.1',
    level: 'SHOULD',
    rule: 'Its triggered updates are at least a second apart.',
    timers: SLOW_UPDATES,
    async run(bench) {
      // While all the other daemons start, one that has no limit might be too slow to show it.
      await bench.sleep(2 * TRIGGER_TIME);
      let metric = 1;
      const change = (): Promise<Packet> => bench.a.offer(ROUTE, (metric = (metric % 10) + 1), { isAside: true });
      const start = bench.now();
      await bench.repeating(change, BURST.interval, () => false, BURST.duration);
      bench.sent.push(`a new metric for ${ROUTE} every ${BURST.interval}ms`);
      const updates = bench.transcript
        .advertised(ROUTE, 'right', start)
        .filter(({ time }) => time < start + BURST.duration);
      // One at each end of the burst, and the regular ones.
      const most = BURST.duration / 1000 + 1 + Math.ceil(BURST.duration / bench.plan.timers.update);
      if (updates.length > most)
        throw new Finding(`${most} updates at most in ${formatSeconds(BURST.duration)}`, `it sent ${updates.length}`);
    },
  },
];
