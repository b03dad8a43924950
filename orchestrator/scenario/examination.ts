import type { Lab, NodeReading } from '#lab/lab.ts';
import { Numbering } from '#support/dense-map.ts';
import { freshnessOf } from './freshness.ts';
import type { Judge } from './judge.ts';
import { symptomFailures, unconfirmedMetrics, unseenMetrics } from './outside.ts';
import type { Failure, UnseenMetrics } from './result.ts';
import { Tables } from './tables.ts';

/** What a fresh reading of every table shows. */
export interface Examination {
  wrong: Failure[];
  /** The daemons that do no work, and those of them that have had time enough. */
  symptoms: Failure[];
  lastingSymptoms: Failure[];
  /** The rest is filled in only for tables that are right. */
  unstable: Failure[];
  unconfirmed: Failure[];
  unseen: UnseenMetrics[];
  /** A route may time out before its next update, or a daemon holds news that no table shows yet. */
  mayChange: boolean;
}

/**
 * Goes through the nodes one by one, so that only one table is held at a time. `rightSince` is when the events last
 * showed all tables becoming right.
 */
export function examine(
  lab: Lab,
  readings: Iterable<NodeReading>,
  judge: Judge,
  rightSince: number | undefined,
): Examination {
  const prefixes = new Numbering();
  const found: Examination[] = [];
  for (const reading of readings) {
    const tables = new Tables([reading], prefixes);
    const wrong = judge.failures(tables, [reading.node]);
    const since = wrong.length === 0 ? rightSince : undefined;
    const freshness = since === undefined ? undefined : freshnessOf(judge.network, tables, since, lab.now());
    found.push({
      wrong,
      symptoms: symptomFailures(judge, tables),
      lastingSymptoms: symptomFailures(judge, tables, { lastingOnly: true }),
      unstable: freshness?.failures ?? [],
      unconfirmed: since === undefined ? [] : unconfirmedMetrics(lab.network, tables, since),
      unseen: unseenMetrics(lab.network, tables),
      mayChange: freshness?.isInDoubt === true || reading.pending === true,
    });
  }
  return {
    wrong: found.flatMap((each) => each.wrong),
    symptoms: found.flatMap((each) => each.symptoms),
    lastingSymptoms: found.flatMap((each) => each.lastingSymptoms),
    unstable: found.flatMap((each) => each.unstable),
    unconfirmed: found.flatMap((each) => each.unconfirmed),
    unseen: found.flatMap((each) => each.unseen),
    mayChange: found.some((each) => each.mayChange),
  };
}
