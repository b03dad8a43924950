import { INFINITY } from '../../router-image/rip/packet.ts';
import type { Lab } from '../runtime/lab.ts';
import type { Converge, Network } from '../topology/model.ts';
import { timersOf } from '../topology/settings.ts';
import { count, enumerate, formatDuration } from '../words.ts';
import { type Failure, mismatch, type Outcome, rounded, verdictOn } from './result.ts';
import { Tables } from './tables.ts';
import type { Watch } from './watch.ts';

const DEFAULT_HOLD = 200;
/** Real time between readings, while a reading contradicts the events. */
const REREAD_INTERVAL = 200;
const FAILURES_PER_ROUTER = 20;

/** The slowest that RIP can rightly be: a route times out, then its metric climbs by one with each update. */
export function defaultDeadline({ routers }: Network): number {
  const timers = routers.map(({ rip }) => timersOf(rip));
  const longestRound = Math.max(...timers.map(({ update, jitter }) => update + jitter));
  return Math.max(...timers.map(({ timeout }) => timeout)) + INFINITY * longestRound;
}

export async function converge(lab: Lab, watch: Watch, step: Converge): Promise<Outcome> {
  const within = step.within ?? defaultDeadline(lab.network);
  watch.startJudging();
  const wrong = await settle(lab, watch, within, step.hold ?? DEFAULT_HOLD);
  const tally = watch.stopJudging();
  if (watch.deaths.length > 0) return { ok: false };
  if (wrong) return { ok: false, ...tally, failures: missedDeadline(within, wrong) };

  const { convergenceMs } = watch;
  const failures: Failure[] = [];
  if (step.atLeast !== undefined && convergenceMs < step.atLeast) {
    failures.push(
      mismatch('the convergence time', `at least ${formatDuration(step.atLeast)}`, formatDuration(convergenceMs)),
    );
  }
  return { ...verdictOn(failures), convergenceMs: rounded(convergenceMs), ...tally };
}

/**
 * Events tell when the tables are right. A fresh reading then confirms it, for a frozen daemon sends no events.
 * Returns what was still wrong at the deadline, or nothing if they settled.
 */
async function settle(lab: Lab, watch: Watch, within: number, hold: number): Promise<Failure[] | undefined> {
  const start = lab.now();
  const deadline = start + within;
  const isDoomed = (): boolean => watch.deaths.length > 0;
  const rightInTime = (): number | undefined =>
    watch.rightSince !== undefined && watch.rightSince <= deadline ? watch.rightSince : undefined;

  for (;;) {
    await lab.waitUntil(deadline, () => isDoomed() || watch.rightSince !== undefined);
    const since = rightInTime();
    if (since !== undefined) {
      await lab.waitUntil(Math.max(since, start) + hold, () => isDoomed() || watch.rightSince !== since);
      if (!isDoomed() && watch.rightSince !== since) continue;
    }
    if (isDoomed()) return [];

    const reading = new Tables(await lab.read());
    // Events from just before the deadline may have arrived only during the reading.
    if (rightInTime() !== since) continue;
    const failures = watch.startJudging().failures(reading);
    if (since !== undefined && failures.length === 0) return undefined;
    if (lab.now() >= deadline) return failures;
    await lab.waitUntil(Math.min(deadline, lab.now() + REREAD_INTERVAL * lab.info.speed), isDoomed);
  }
}

function missedDeadline(within: number, failures: readonly Failure[]): Failure[] {
  const byRouter = new Map<string, Failure[]>();
  for (const failure of failures) {
    const own = byRouter.get(failure.router ?? '') ?? [];
    byRouter.set(failure.router ?? '', own);
    own.push(failure);
  }
  const routers = [...byRouter.keys()];
  const state =
    routers.length === 0
      ? 'the tables became right only just after that'
      : `${enumerate(routers)} ${routers.length === 1 ? 'is' : 'are'} still wrong`;
  const details = [...byRouter].flatMap(([router, own]) => {
    const more = own.length - FAILURES_PER_ROUTER;
    const rest = more > 0 ? [{ router, message: `${router}: ${count(more, 'more route')} wrong` }] : [];
    return [...own.slice(0, FAILURES_PER_ROUTER), ...rest];
  });
  return [{ message: `not converged within ${formatDuration(within)}: ${state}` }, ...details];
}
