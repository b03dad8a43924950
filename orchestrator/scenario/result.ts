import type { LabInfo } from '#lab/lab.ts';
import type { Step } from '#topology/steps.ts';

export interface Failure {
  /** The whole failure in one sentence. */
  message: string;
  /** The line of the failed check in the file, if it has its own line. */
  line?: number;
  router?: string;
  prefix?: string;
  /** The operands for `ripbed why`, where that can say more. */
  why?: [router: string, target: string];
  wanted?: string;
  found?: string;
  /** The end of the log of a daemon that died, or does not work. */
  log?: string[];
}

/** A forwarding loop or a black hole. */
export interface Incident {
  prefix: string;
  routers: string[];
  startMs: number;
  durationMs: number;
  /** It had not ended when the step did. */
  ongoing?: boolean;
}

/** A count to infinity. It can end below 16 if a real path becomes the better route. */
export interface CountToInfinity {
  prefix: string;
  routers: string[];
  fromMetric: number;
  toMetric: number;
}

/** Routes of a daemon file's router of which only the next hops could be checked. */
export interface UnseenMetrics {
  router: string;
  prefixes: string[];
}

export interface TransientReport {
  /** The number of FIB changes. */
  changes: number;
  messages: number;
  /** The total UDP payload of the messages. */
  bytes: number;
  /** The time during which at least one loop existed. */
  loopMs: number;
  blackHoleMs: number;
  loops: Incident[];
  blackHoles: Incident[];
  countsToInfinity: CountToInfinity[];
}

export interface Outcome extends Partial<TransientReport> {
  ok: boolean;
  convergenceMs?: number;
  rounds?: number;
  /**
   * False if there is more than one stable state, so that some routes were only checked for stability, or if some
   * metrics could not be seen.
   */
  exact?: boolean;
  unseenMetrics?: UnseenMetrics[];
  checks?: number;
  warnings?: string[];
  failures?: Failure[];
}

export interface StepResult extends Outcome {
  line: number;
  step: Step['verb'];
  text: string;
  startMs: number;
  endMs: number;
}

export interface RunResult extends LabInfo, RunWarnings {
  ok: boolean;
  steps: StepResult[];
}

/** What was found before a run, and whether a warning fails it. */
export interface RunWarnings {
  /** About the file. A step's own warnings are in its result. */
  warnings?: readonly string[];
  strict?: boolean;
}

export const countWarnings = ({ warnings = [], steps }: Pick<RunResult, 'warnings' | 'steps'>): number =>
  steps.reduce((sum, step) => sum + (step.warnings?.length ?? 0), warnings.length);

export const mismatch = (subject: string, wanted: string, found: string): Failure => ({
  message: `${subject}: wanted ${wanted}, found ${found}`,
  wanted,
  found,
});

export const verdictOn = (failures: Failure[]): Pick<Outcome, 'ok' | 'failures'> =>
  failures.length === 0 ? { ok: true } : { ok: false, failures };

/** Rounds to a microsecond, which is finer than any runtime can measure. */
export const rounded = (milliseconds: number): number => Math.round(milliseconds * 1000) / 1000;
