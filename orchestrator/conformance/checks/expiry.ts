// The timeout and garbage collection: RFC 2453 §3.8.

import { formatSeconds } from '#support/wording.ts';
import type { Bench } from '../bench.ts';
import { type Check, SHORT_LIVED } from '../check.ts';
import {
  describeRoute,
  establish,
  expires,
  hasRoute,
  lasts,
  learns,
  poisons,
  ROUTE,
  withdraws,
} from '../expectations.ts';
import { Finding } from '../finding.ts';
import { INFINITY } from '../packet.ts';
import { type Packet, type Update, UPDATE_OVER } from '../transcript.ts';

/** Gives the daemon a route and withdraws it. Returns the time of that. */
async function startDeletion(bench: Bench): Promise<number> {
  await establish(bench, 3);
  const { time } = await bench.a.offer(ROUTE, INFINITY);
  await poisons(bench, ROUTE, time, 'withdrawal');
  return time;
}

async function isDeleted(bench: Bench, withdrawnAt: number, meanwhile: () => Promise<unknown>): Promise<void> {
  const { garbage, update } = bench.plan.timers;
  const due = withdrawnAt + garbage + bench.tolerance;
  const late = (): Update | undefined => bench.transcript.fullUpdates(due)[0];
  const found = await bench.repeating(meanwhile, update, late, due + bench.patience - bench.now());
  if (!found) throw new Finding('a regular update', 'none came', 'update-period');
  if (!bench.transcript.entryIn(ROUTE, found.packets)) return;
  throw new Finding(
    `${ROUTE} to be deleted after ${formatSeconds(garbage)}`,
    `it was still advertised after ${formatSeconds(found.time - withdrawnAt)}`,
  );
}

export const EXPIRY: Check[] = [
  {
    id: 'timeout',
    rfc: 2453,
    section: '3.8',
    level: 'MUST',
    rule: 'A route that is not heard of again times out, neither early nor late.',
    timers: SHORT_LIVED,
    async run(bench) {
      await expires(bench, ROUTE, 'right', await establish(bench, 3));
    },
  },
  {
    id: 'timeout-refresh',
    rfc: 2453,
    section: '3.8',
    level: 'MUST',
    rule: "Each update from the next hop starts a route's timeout again.",
    timers: SHORT_LIVED,
    async run(bench) {
      await establish(bench, 3);
      const refresh = (): Promise<Packet> => bench.a.offer(ROUTE, 3, { note: 'once in each update period' });
      await lasts(bench, ROUTE, { duration: bench.plan.timers.timeout + 2 * bench.tolerance, refresh });
    },
  },
  {
    id: 'timeout-other-neighbour',
    rfc: 2453,
    section: '3.9.2',
    level: 'MUST',
    rule: "Another neighbour's worse offers do not keep a route alive, and replace it once it has timed out.",
    timers: SHORT_LIVED,
    departures: { cisco: 'IOS holds a route down after a timeout' },
    async run(bench) {
      await establish(bench, 3);
      const { timeout, update } = bench.plan.timers;
      const wanted = { from: bench.b, metric: 7 };
      const offer = (): Promise<Packet> => bench.b.offer(ROUTE, 6, { note: 'once in each update period' });
      const limit = timeout + bench.tolerance + update + bench.patience;
      if (await bench.repeating(offer, update, () => hasRoute(bench, ROUTE, wanted), limit)) return;
      throw new Finding(
        `a route via ${bench.b.address} after the timeout of ${formatSeconds(timeout)}`,
        `after ${formatSeconds(limit)} ${describeRoute(bench, ROUTE)}`,
      );
    },
  },
  {
    id: 'timeout-poison',
    rfc: 2453,
    section: '3.8',
    level: 'MUST',
    rule: 'A route that has timed out is no longer used, and is advertised with metric 16.',
    timers: SHORT_LIVED,
    async run(bench) {
      const start = await establish(bench, 3);
      await expires(bench, ROUTE, 'right', start, 'timeout');
      await withdraws(bench, ROUTE, start);
    },
  },
  {
    id: 'garbage-advertised',
    rfc: 2453,
    section: '3.8',
    level: 'MUST',
    rule: 'Until it is collected, an unreachable route is in every regular update.',
    timers: SHORT_LIVED,
    async run(bench) {
      const { transcript, plan } = bench;
      const withdrawnAt = await startDeletion(bench);
      const end = withdrawnAt + plan.timers.garbage - bench.tolerance;
      const lacking = (): Update | undefined =>
        transcript
          .fullUpdates(withdrawnAt + 1000)
          .find(({ time, packets }) => time < end && transcript.entryIn(ROUTE, packets)?.metric !== INFINITY);
      const update = await bench.until(lacking, end + UPDATE_OVER - bench.now());
      if (!update) return;
      throw new Finding(
        `${ROUTE} with metric 16 for ${formatSeconds(plan.timers.garbage)}`,
        `an update lacked that after ${formatSeconds(update.time - withdrawnAt)}`,
      );
    },
  },
  {
    id: 'garbage-collected',
    rfc: 2453,
    section: '3.8',
    level: 'MUST',
    rule: 'An unreachable route is deleted when its garbage-collection time is over.',
    timers: SHORT_LIVED,
    run: async (bench) => isDeleted(bench, await startDeletion(bench), () => Promise.resolve()),
  },
  {
    id: 'garbage-not-restarted',
    rfc: 2453,
    section: '3.9.2',
    level: 'MUST',
    rule: 'A repeated metric 16 does not put off the deletion.',
    timers: SHORT_LIVED,
    run: async (bench) =>
      isDeleted(bench, await startDeletion(bench), () =>
        bench.a.offer(ROUTE, INFINITY, { note: 'once in each update period' }),
      ),
  },
  {
    id: 'garbage-cancelled',
    rfc: 2453,
    section: '3.8',
    level: 'MUST',
    rule: 'A new route replaces an unreachable one, and is not deleted in its place.',
    timers: { garbage: SHORT_LIVED.garbage },
    async run(bench) {
      const { garbage, update } = bench.plan.timers;
      const earliest = (await startDeletion(bench)) + garbage - bench.tolerance;
      const refresh = (): Promise<Packet> => bench.b.offer(ROUTE, 6);
      await refresh();
      await learns(bench, ROUTE, { from: bench.b, metric: 7 });
      await lasts(bench, ROUTE, { duration: earliest - bench.now(), refresh });
      // A further offer would hide a deletion.
      await lasts(bench, ROUTE, { duration: 2 * bench.tolerance + update });
    },
  },
];
