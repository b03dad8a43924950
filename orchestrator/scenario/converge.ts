import { titleOf } from '#daemons/catalogue.ts';
import type { Lab } from '#lab/lab.ts';
import { groupBy } from '#support/collections.ts';
import { count, enumerate, formatDuration } from '#support/wording.ts';
import type { Network } from '#topology/model.ts';
import { indexOf } from '#topology/network.ts';
import type { Converge } from '#topology/steps.ts';
import { describeLoop, describePrefix } from './describe.ts';
import type { Judge } from './judge.ts';
import type { ConvergenceMonitor } from './monitor.ts';
import { describeUnseen } from './outside.ts';
import { type Failure, mismatch, type Outcome, rounded, type TransientReport, verdictOn } from './result.ts';
import { Rounds } from './rounds.ts';
import { settle } from './settle.ts';
import { defaultDeadline } from './timing.ts';

const DEFAULT_HOLD = 200;
const FAILURES_PER_ROUTER = 20;
const VERDICTS = {
  unstable: 'the tables are right, but cannot stay so. Make the timeout several updates long.',
  unconfirmed: "the kernels' next hops are right, but some routes are not advertised as they should be",
  broken: 'there is no use in waiting longer',
};

export async function converge(lab: Lab, monitor: ConvergenceMonitor, step: Converge): Promise<Outcome> {
  const within = step.within ?? defaultDeadline(lab.network);
  const deadline = lab.now() + within;
  const { restless } = monitor.startJudging();
  if (restless)
    return {
      ok: false,
      ...monitor.stopJudging(),
      failures: [{ message: `not converged: ${restless.cause}. ${restless.fix}` }],
    };
  const rounds = new Rounds(lab, monitor);
  const isStuck = !(await rounds.sendUntilRight(deadline));
  const limits = { deadline: isStuck ? lab.now() : deadline, hold: step.hold ?? DEFAULT_HOLD };
  const settled = await settle(lab, monitor, rounds, limits);
  const judge = monitor.startJudging();
  const { whyInexact } = judge;
  const report = {
    ...(rounds.count !== undefined && { rounds: rounds.count }),
    ...(whyInexact !== undefined && { exact: false }),
    ...monitor.stopJudging(),
  };
  if (monitor.deaths.length > 0) return { ok: false };
  if (settled.state !== 'right' && settled.state !== 'wrong') {
    const message = `not converged: ${VERDICTS[settled.state]}`;
    return { ok: false, ...report, failures: [{ message }, ...settled.failures.slice(0, FAILURES_PER_ROUTER)] };
  }
  if (settled.state !== 'right') {
    const limit = isStuck
      ? `after ${count(rounds.count ?? 0, 'round')}, and with manual updates no route times out`
      : `within ${formatDuration(within)}`;
    return { ok: false, ...report, failures: missedDeadline(judge, limit, settled.failures) };
  }

  const [{ convergenceMs }, { unseen }] = [monitor, settled];
  const failures = step.loops === 'none' ? loopFailures(lab.network, report) : [];
  if (step.atLeast !== undefined && convergenceMs < step.atLeast) {
    failures.push(
      mismatch('the convergence time', `at least ${formatDuration(step.atLeast)}`, formatDuration(convergenceMs)),
    );
  }
  const warnings = [
    ...(convergenceMs > within
      ? ['that is longer than the deadline, which counts only from the start of this step']
      : []),
    ...(whyInexact === undefined
      ? []
      : [
          `not exact, for there is more than one stable outcome: ${whyInexact}. Those routes were only seen to be quiet for ${formatDuration(settled.heldFor)}.`,
        ]),
    ...(unseen.length > 0 ? [describeUnseen(unseen)] : []),
  ];
  return {
    ...verdictOn(failures),
    ...(warnings.length > 0 && { warnings }),
    convergenceMs: rounded(convergenceMs),
    ...report,
    ...(unseen.length > 0 && { exact: false, unseenMetrics: unseen }),
  };
}

function loopFailures(network: Network, { loops, countsToInfinity }: TransientReport): Failure[] {
  const failure = (prefix: string, found: string): Failure => ({
    ...mismatch(`packets to ${describePrefix(network, prefix)}`, 'no loop on the way', found),
    prefix,
  });
  return [
    ...loops.map(({ prefix, routers, durationMs }) =>
      failure(prefix, `${describeLoop(routers)} for ${formatDuration(durationMs)}`),
    ),
    ...countsToInfinity.map(({ prefix, routers }) => failure(prefix, `a count to infinity at ${enumerate(routers)}`)),
  ];
}

function missedDeadline({ network, ambiguous }: Judge, limit: string, failures: readonly Failure[]): Failure[] {
  const byRouter = groupBy(failures, ({ router = '' }) => router);
  const routers = [...byRouter.keys()].map((name) => {
    const title = titleOf(indexOf(network).router(name));
    return title === undefined ? name : `${name} (${title})`;
  });
  const state =
    routers.length === 0
      ? ambiguous
        ? `${ambiguous.why}, and some were still changing`
        : 'the tables became right only just after that'
      : `${enumerate(routers)} ${routers.length === 1 ? 'is' : 'are'} still wrong`;
  const details = [...byRouter].flatMap(([router, own]) => {
    const more = own.length - FAILURES_PER_ROUTER;
    const rest = more > 0 ? [{ router, message: `${router}: ${count(more, 'more route')} wrong` }] : [];
    return [...own.slice(0, FAILURES_PER_ROUTER), ...rest];
  });
  return [{ message: `not converged ${limit}: ${state}` }, ...details];
}
