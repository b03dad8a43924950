// Which share of a sweep this process makes, from the environment that its scheduler gives it.

import { InputError } from '#support/errors.ts';
import { printable } from '#support/wording.ts';

export interface Shard {
  /** From 1. */
  index: number;
  of: number;
}

type Environment = Readonly<Record<string, string | undefined>>;

const MAX_SHARDS = 999_999;

/** The variables with a job's number and the count of jobs, and the number of the first job. The first that is set wins. */
const SCHEDULERS = [
  { number: 'RIPBED_SHARD_INDEX', count: 'RIPBED_SHARDS', first: 0 },
  { number: 'SLURM_ARRAY_TASK_ID', count: 'SLURM_ARRAY_TASK_COUNT', first: 'SLURM_ARRAY_TASK_MIN' },
  // Kubernetes does not tell a pod how many there are.
  { number: 'JOB_COMPLETION_INDEX', count: 'RIPBED_SHARDS', first: 0 },
  // GitLab's.
  { number: 'CI_NODE_INDEX', count: 'CI_NODE_TOTAL', first: 1 },
  { number: 'CIRCLE_NODE_INDEX', count: 'CIRCLE_NODE_TOTAL', first: 0 },
  { number: 'BUILDKITE_PARALLEL_JOB', count: 'BUILDKITE_PARALLEL_JOB_COUNT', first: 0 },
] as const;

const GIVE_IT = 'Or give the share itself, as in --shard 2/8.';

export const formatShard = ({ index, of }: Shard): string => `${index}/${of}`;

export function shardFrom(environment: Environment): Shard {
  const scheduler = SCHEDULERS.find(({ number }) => environment[number]);
  if (!scheduler) {
    throw new InputError(
      '--shard auto finds no Slurm array, Kubernetes indexed Job or parallel CI job',
      `Set RIPBED_SHARD_INDEX, from 0, and RIPBED_SHARDS. ${GIVE_IT}`,
    );
  }
  const [number, of] = [wholeNumberIn(environment, scheduler.number), wholeNumberIn(environment, scheduler.count)];
  const isSlurm = typeof scheduler.first === 'string';
  const first = isSlurm ? wholeNumberIn(environment, scheduler.first, '0') : scheduler.first;
  const index = (number - first) / (isSlurm ? slurmStep(environment, first, of) : 1) + 1;
  if (Number.isInteger(index) && index >= 1 && index <= of && of <= MAX_SHARDS) return { index, of };
  throw new InputError(
    `--shard auto: ${scheduler.number}=${number} is not one of ${scheduler.count}=${of} jobs that count from ${first}`,
    `Correct them; a sweep has at most ${MAX_SHARDS} shares. ${GIVE_IT}`,
  );
}

/** With gaps in the array, as in --array=1,2,5, a task cannot know its place, and some runs would never be made. */
function slurmStep(environment: Environment, first: number, count: number): number {
  const step = wholeNumberIn(environment, 'SLURM_ARRAY_TASK_STEP', '1');
  const last = first + (count - 1) * step;
  if (wholeNumberIn(environment, 'SLURM_ARRAY_TASK_MAX', String(last)) === last) return step;
  throw new InputError(
    '--shard auto: this Slurm array has gaps',
    `Submit a whole range, as in --array=1-8. ${GIVE_IT}`,
  );
}

function wholeNumberIn(environment: Environment, name: string, otherwise?: string): number {
  const text = environment[name]?.trim() || otherwise;
  if (text !== undefined && /^\d{1,9}$/.test(text)) return Number(text);
  const problem = text === undefined ? 'is not set' : `is "${printable(text)}"`;
  const meaning = SCHEDULERS.some(({ count }) => count === name) ? 'the number of jobs' : "the job's number";
  throw new InputError(`--shard auto: ${name} ${problem}`, `Set it to ${meaning}. ${GIVE_IT}`);
}
