// RFC 2453 §3.10.1. §3.9.2 has every change trigger an update, but §3.4.4 requires that only of a deletion.

import { type Bench, TRIGGER_TIME } from '../bench.ts';
import { type Check, SLOW_UPDATES } from '../check.ts';
import { catchUp, describeRoute, learns, network, ROUTE, WARM_UP } from '../expectations.ts';
import { Finding, NotApplicable } from '../finding.ts';
import { entry, INFINITY } from '../packet.ts';
import { type Packet, UPDATE_OVER } from '../transcript.ts';

const ROUTES = [network(1), network(2)];
const FLOOD = 100;
const BURST = { changes: 80, interval: 100 };
/** A second, less what a busy machine may take from it. */
const TOO_SOON = 700;

function needsRareUpdates({ plan }: Bench): void {
  if (plan.timers.update < 2.5 * TRIGGER_TIME)
    throw new NotApplicable('its regular updates are too frequent to tell triggered ones from them');
}

/** Sends the next of a series of offers that each change the route, and of which every other withdraws it. */
function flapping({ a }: Bench): () => Promise<Packet> {
  let offers = 0;
  return () => a.offer(ROUTE, offers++ % 2 === 0 ? 1 : INFINITY, { isAside: true });
}

/**
 * Offers two changes, one after the other, and returns the updates that told of them. A regular update can stand in for
 * the first by chance, but then not for the second.
 */
async function triggers(bench: Bench, metric: number, coveredBy?: string): Promise<Packet[]> {
  needsRareUpdates(bench);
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
    level: 'SHOULD',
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
    level: 'SHOULD',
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
    id: 'triggered-timeout',
    rfc: 2453,
    section: '3.8',
    level: 'MUST',
    rule: 'A timeout triggers an update.',
    timers: { ...SLOW_UPDATES, timeout: 35 },
    async run(bench) {
      bench.needsKernel();
      needsRareUpdates(bench);
      const offers: [string, number][] = [];
      for (const prefix of ROUTES) {
        // So far apart that one regular update cannot stand in for both.
        if (offers.length > 0) await bench.sleep(TRIGGER_TIME + 1000);
        offers.push([prefix, (await bench.a.offer(prefix, 3)).time]);
      }
      const { timeout } = bench.plan.timers;
      for (const [prefix, time] of offers) {
        const left = (): number | undefined =>
          bench.transcript.kernelChanges(prefix).find(({ nextHops }) => nextHops.length === 0)?.time;
        const lostAt = await bench.expect(`${prefix} to time out`, left, {
          limit: time + timeout + bench.tolerance - bench.now(),
          came: () => describeRoute(bench, prefix),
          coveredBy: 'timeout-poison',
        });
        const poison = (): unknown =>
          bench.transcript
            .advertised(prefix, 'right')
            .find((each) => each.metric === INFINITY && each.time < lostAt + TRIGGER_TIME);
        await bench.expect(`a triggered update with ${prefix} at metric 16, after its timeout,`, poison, {
          limit: TRIGGER_TIME,
        });
      }
    },
  },
  {
    id: 'triggered-only-changes',
    rfc: 2453,
    section: '3.10.1',
    level: 'SHOULD',
    rule: 'A triggered update leaves out the routes that have not changed.',
    timers: SLOW_UPDATES,
    async run(bench) {
      // Otherwise a quick daemon's triggered updates would pass for part of its first whole one.
      await bench.sleep(UPDATE_OVER);
      const updates = await triggers(bench, 3, 'triggered-new-route');
      await bench.sleep(UPDATE_OVER);
      const full = bench.transcript
        .fullUpdates()
        .flatMap(({ packets }) => (bench.transcript.entryIn(WARM_UP, packets) ? packets : []));
      if (updates.every((each) => full.includes(each)))
        throw new Finding('only the new route', 'it sent its whole table for each');
    },
  },
  {
    id: 'triggered-limit',
    rfc: 2453,
    section: '3.4.4',
    level: 'MUST',
    rule: 'It limits the rate of its triggered updates in some way.',
    timers: SLOW_UPDATES,
    async run(bench) {
      await Promise.all(Array.from({ length: FLOOD }, flapping(bench)));
      bench.sent.push(`${FLOOD} changes of ${ROUTE} at once`);
      await catchUp(bench);
      const { length } = bench.transcript.advertised(ROUTE, 'right');
      if (length > 0.8 * FLOOD) throw new Finding('far fewer updates than changes', `it sent ${length}`);
    },
  },
  {
    id: 'triggered-rate',
    rfc: 2453,
    section: '3.10.1',
    level: 'SHOULD',
    rule: 'Its triggered updates are at least a second apart.',
    timers: SLOW_UPDATES,
    departures: { fast: 'it sends news within milliseconds' },
    async run(bench) {
      const change = flapping(bench);
      // On a busy machine the changes themselves may come too slowly, and those do not count.
      for (let [quick, last] = [0, 0]; quick < BURST.changes;) {
        const { time } = await change();
        if (time - last < TOO_SOON / 2) quick++;
        last = time;
        await bench.sleep(BURST.interval);
      }
      bench.sent.push(`a change of ${ROUTE} every ${BURST.interval}ms`);
      const times = bench.transcript.advertised(ROUTE, 'right').map(({ time }) => time);
      const early = times.filter((time, at) => time - (times[at - 1] ?? -Infinity) < TOO_SOON).length;
      // A regular update may come just after one triggered update, and just before the next.
      if (early > 2 * (1 + Math.ceil(((times.at(-1) ?? 0) - (times[0] ?? 0)) / bench.plan.timers.update)))
        throw new Finding('a second or more between updates', `${early} of its ${times.length} updates came sooner`);
    },
  },
];
