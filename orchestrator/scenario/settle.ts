// Waits until the tables are right and, left alone, will stay so.
//
// The events show when they become right. A fresh reading then confirms it, because a frozen daemon sends no events.
// From there only old news can make them wrong again: a datagram on a slow link, one that a daemon still holds, or a
// route that was last heard so long ago that it times out. The wait goes on until there is none of these.
//
// A daemon that is judged from outside must also advertise each metric again, since it may not have told of a change yet.

import { titleOf } from '#daemons/catalogue.ts';
import type { Lab } from '#lab/lab.ts';
import type { Network } from '#topology/model.ts';
import { indexOf, isExternal, settingsAt } from '#topology/network.ts';
import { freshnessOf } from './freshness.ts';
import type { ConvergenceMonitor } from './monitor.ts';
import { symptomFailures, unconfirmedMetrics, unseenMetrics } from './outside.ts';
import type { Failure, UnseenMetrics } from './result.ts';
import type { Rounds } from './rounds.ts';
import { Tables } from './tables.ts';
import { quietTime, updateCycle } from './timing.ts';

export type Settled =
  | { state: 'right'; heldFor: number; unseen: UnseenMetrics[] }
  /** `wrong` at the deadline; right but `unstable` or `unconfirmed`; or `broken`, if a daemon does no work at all. */
  | { state: 'wrong' | 'unstable' | 'unconfirmed' | 'broken'; failures: Failure[] };

/** Real time between readings, while one contradicts the events or leaves doubt. It doubles up to the longest. */
const REREAD_INTERVAL = { shortest: 200, longest: 1600 };
/** Real time in which a datagram crosses a link that has no delay. */
const HOP_TIME = 2;
/** Real time between readings of a lab that is still wrong, to find a daemon file's program that does no work. */
const CHECK_UP = 2000;
/** The updates within which such a program must advertise a route. */
const UPDATES_AWAITED = 3;

/** Real time in which another daemon's BFD sessions come up. Only ours tells, and a failure before then goes unnoticed. */
const BFD_START = 3000;

const hasOthersBfd = (network: Network): boolean =>
  network.routers.some(
    (router) =>
      titleOf(router) &&
      indexOf(network)
        .attachmentsOf(router.name)
        .some(({ end }) => settingsAt(router, end)?.bfd),
  );

export async function settle(
  lab: Lab,
  monitor: ConvergenceMonitor,
  rounds: Rounds,
  { deadline, hold }: { deadline: number; hold: number },
): Promise<Settled> {
  const start = lab.now();
  const quiet = quietTime(lab.network);
  const hasDeadDaemon = (): boolean => monitor.deaths.length > 0;
  const rightInTime = (): number | undefined => {
    const { rightSince } = monitor;
    return rightSince !== undefined && rightSince <= deadline ? rightSince : undefined;
  };
  /** False if the tables did not stay right. */
  const holdUntil = async (time: number, since: number): Promise<boolean> => {
    await rounds.waitUntil(time, () => hasDeadDaemon() || monitor.rightSince !== since);
    return !hasDeadDaemon() && monitor.rightSince === since;
  };
  const hasExternal = lab.network.routers.some(({ name }) => isExternal(lab.network, name));
  const hopTime = HOP_TIME * lab.info.speed;
  const bfdStart = hasOthersBfd(lab.network) ? BFD_START * lab.info.speed : 0;
  let pause = REREAD_INTERVAL.shortest;
  const nextReading = (): number => {
    const time = lab.now() + pause * lab.info.speed;
    pause = Math.min(2 * pause, REREAD_INTERVAL.longest);
    return time;
  };
  /** The slow links hold nothing from before the tables became right at this time. */
  let drainedSince: number | undefined;

  for (;;) {
    const checkUpAt = hasExternal ? lab.now() + CHECK_UP * lab.info.speed : Infinity;
    await rounds.waitUntil(Math.min(deadline, checkUpAt), () => hasDeadDaemon() || monitor.rightSince !== undefined);
    if (hasDeadDaemon()) return { state: 'wrong', failures: [] };
    const since = rightInTime();
    const heldFor = Math.max(hold, bfdStart, monitor.startJudging().whyInexact === undefined ? 0 : quiet);
    if (since !== undefined && !(await holdUntil(Math.max(Math.max(since, start) + heldFor, since + hopTime), since)))
      continue;

    // The stalest route through a next hop stands for the others, unless it may be one that nobody refreshes.
    const hasUnrefreshed = (monitor.startJudging().network.faults.injected ?? []).length > 0;
    const stalest = since === undefined || hasUnrefreshed ? undefined : lab.readStalest?.();
    const readings = stalest ?? (await lab.read());
    // Events from just before the deadline may have arrived only during the reading.
    if (rightInTime() !== since) continue;
    const [judge, tables] = [monitor.startJudging(), new Tables(readings)];
    const wrong = stalest ? [] : judge.failures(tables);
    if (since === undefined || wrong.length > 0) {
      const isLate = lab.now() >= deadline;
      const symptoms = wrong.length > 0 ? symptomFailures(judge, tables, { lastingOnly: !isLate }) : [];
      if (isLate) return { state: 'wrong', failures: [...symptoms, ...wrong] };
      if (symptoms.length > 0) return { state: 'broken', failures: symptoms };
      if (since !== undefined) await rounds.waitUntil(Math.min(deadline, nextReading()), hasDeadDaemon);
      continue;
    }

    const { isInDoubt, failures } = freshnessOf(judge, tables, since, lab.now());
    if (failures.length > 0) return { state: 'unstable', failures };
    const unconfirmed = unconfirmedMetrics(lab.network, tables, since);
    if (unconfirmed.length > 0) {
      const giveUpAt = since + UPDATES_AWAITED * updateCycle(lab.network) + CHECK_UP * lab.info.speed;
      if (lab.now() >= giveUpAt)
        return { state: 'unconfirmed', failures: [...symptomFailures(judge, tables), ...unconfirmed] };
      await holdUntil(nextReading(), since);
      continue;
    }
    // A lossy link can keep a daemon busy for ever. Tables that have outlasted every timer pass all the same.
    const mayChange = (isInDoubt || readings.some(({ pending }) => pending)) && lab.now() < since + 2 * quiet;
    if (mayChange) await holdUntil(nextReading(), since);
    else if (drainedSince === since || monitor.inFlight.lastArrival + hopTime <= lab.now())
      return { state: 'right', heldFor, unseen: unseenMetrics(lab.network, tables) };
    else if (await holdUntil(monitor.inFlight.lastArrival + hopTime, since)) drainedSince = since;
  }
}
