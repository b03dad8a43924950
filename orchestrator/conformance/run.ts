// Runs the checks side by side, in one lab.

import { setMaxListeners } from 'node:events';
import type { Lab, LabEvent } from '#lab/lab.ts';
import type { ScriptedHost } from '#lab/scripted-host.ts';
import { type BuildOptions, Session } from '#session/session.ts';
import { InputError } from '#support/errors.ts';
import { quote, suggest } from '#support/wording.ts';
import { Bench } from './bench.ts';
import type { Check } from './check.ts';
import { CHECKS } from './checks/all.ts';
import { warmUp } from './expectations.ts';
import { Finding, NotApplicable } from './finding.ts';
import { HOST, type Layout } from './layout.ts';
import { QUERY_PORT } from './neighbour.ts';
import { PORT } from './packet.ts';
import type { Packet, Side } from './transcript.ts';

export interface CheckResult extends Pick<Check, 'id' | 'rfc' | 'section' | 'level' | 'rule'> {
  result: 'pass' | 'fail' | 'skip';
  message: string;
  /** The rest is for a failure. */
  sent?: string;
  wanted?: string;
  came?: string;
  hasDied?: boolean;
  /** The last lines that the daemon printed. */
  output?: string[];
  packets?: Packet[];
}

export interface Conformance {
  daemon: string;
  /** No MUST failed. */
  ok: boolean;
  checks: CheckResult[];
}

type Outcome = CheckResult & { coveredBy?: string };

const START = { lookEvery: 500, calmLooks: 2, longest: 90_000 };
const SENT_SHOWN = 3;
const OUTPUT_LINES = 10;

/** Each of `only` is an id, or the start of some and a `*`. */
export function selectChecks(only: readonly string[]): Check[] {
  const matches = (given: string, { id }: Check): boolean =>
    given.endsWith('*') ? id.startsWith(given.slice(0, -1)) : id === given;
  const unknown = only.find((given) => !CHECKS.some((check) => matches(given, check)));
  if (unknown === undefined)
    return CHECKS.filter((check) => only.length === 0 || only.some((given) => matches(given, check)));
  const ids = CHECKS.map(({ id }) => id);
  throw new InputError(
    `there is no check ${quote(unknown)}`,
    `${suggest(unknown, ids, 'checks')} \`ripbed conform --list\` shows all.`,
  );
}

export async function runChecks(
  { daemon, topology, plans, skipped }: Layout,
  { onProgress, ...options }: BuildOptions & { onProgress: (finished?: Check) => void },
): Promise<Conformance> {
  const outcomes = new Map<string, Outcome>();
  for (const [check, message] of skipped) outcomes.set(check.id, { ...headingOf(check), result: 'skip', message });
  if (plans.size > 0) {
    await using session = await Session.build(topology, options);
    const { lab } = session;
    if (!lab.script) throw new InputError('conform needs a real lab', 'Use --runtime docker or netns.');
    const ended = new AbortController();
    const signal = AbortSignal.any([ended.signal, ...(options.signal ? [options.signal] : [])]);
    setMaxListeners(0, signal);
    const benches = new Map<string, Bench>();
    const sides = new Map<string, [Bench, Side]>();
    const host = await lab.script(HOST, [PORT, QUERY_PORT], (frame) => {
      const [bench, side] = sides.get(frame.link) ?? [];
      if (side) bench?.observeFrame(side, frame);
    });
    for (const plan of plans.values()) {
      const bench = new Bench(plan, lab, host, signal);
      benches.set(plan.router, bench);
      for (const { subnet, side } of Object.values(plan.segments)) sides.set(subnet, [bench, side]);
    }
    lab.subscribe((event) =>
      benches.get('node' in event ? event.node : 'router' in event ? event.router : '')?.observe(event),
    );
    await lab.start();
    onProgress();
    await waitForStart(lab, host, [...benches.values()]);
    const run = async (check: Check): Promise<void> => {
      const bench = benches.get(check.id);
      if (bench) outcomes.set(check.id, await runCheck(check, bench, () => lab.history(check.id)));
      onProgress(check);
    };
    await Promise.all([...plans.keys()].map(run)).finally(() => ended.abort());
  }
  const checks = CHECKS.flatMap(({ id }) => outcomes.get(id) ?? []).map((each) => inContext(each, outcomes));
  return { daemon, ok: !checks.some(({ level, result }) => level === 'MUST' && result === 'fail'), checks };
}

/** So many programs that start at once can take a machine a minute. That time must not count against any of them. */
async function waitForStart(lab: Lab, host: ScriptedHost, benches: readonly Bench[]): Promise<void> {
  const haveSpoken = (): boolean => benches.every(({ transcript, death }) => death ?? transcript.heard().length > 0);
  for (let calm = 0; calm < START.calmLooks && !haveSpoken() && lab.now() < START.longest;) {
    await lab.waitUntil(lab.now() + START.lookEvery);
    // The agent that counts them is one.
    calm = (await host.busyProcesses()) <= 2 ? calm + 1 : 0;
  }
}

const headingOf = ({ id, rfc, section, level, rule }: Check): Omit<CheckResult, 'result' | 'message'> => ({
  id,
  rfc,
  section,
  level,
  rule,
});

async function runCheck(check: Check, bench: Bench, history: () => Promise<LabEvent[]>): Promise<Outcome> {
  try {
    if (!check.isCold) await warmUp(bench, { isAside: true });
    await check.run(bench);
    // It may have died of the last packet.
    await bench.sleep(0);
    return { ...headingOf(check), result: 'pass', message: check.rule };
  } catch (error) {
    if (error instanceof NotApplicable) return { ...headingOf(check), result: 'skip', message: error.message };
    if (!(error instanceof Finding)) throw error;
    const { wanted, came, coveredBy } = error;
    const earlier = bench.sent.length - SENT_SHOWN;
    const sent =
      [...(earlier > 0 ? [`${earlier} more`] : []), ...bench.sent.slice(-SENT_SHOWN)].join('; then ') || undefined;
    const packets = [...bench.transcript.packets];
    const printed = (await history()).flatMap((event) => (event.type === 'output' ? event.text : []));
    const output = (bench.death?.stderr ?? printed).slice(-OUTPUT_LINES);
    const message = `${sent === undefined ? '' : `Sent ${sent}. `}Wanted ${wanted}, but ${came}.`;
    return {
      ...headingOf(check),
      result: 'fail',
      message,
      sent,
      wanted,
      came,
      hasDied: bench.death !== undefined,
      output,
      packets,
      coveredBy,
    };
  }
}

/** A check whose preparation failed says nothing of its own rule. It is skipped, if another check reports that fault. */
function inContext({ coveredBy, ...outcome }: Outcome, outcomes: ReadonlyMap<string, Outcome>): CheckResult {
  const { id, rfc, section, level, rule } = outcome;
  const causes = new Set([id]);
  for (let cause = coveredBy; cause !== undefined && !causes.has(cause) && outcomes.get(cause)?.result === 'fail';) {
    causes.add(cause);
    cause = outcomes.get(cause)?.coveredBy;
  }
  const root = [...causes].at(-1) ?? id;
  if (root === id) return outcome;
  return { id, rfc, section, level, rule, result: 'skip', message: `it cannot be tried while ${root} fails` };
}
