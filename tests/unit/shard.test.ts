import test from 'ava';
import { formatShard, shardFrom } from '#experiment/shard.ts';

const slurm = (id, min, max, count, step = 1) => ({
  SLURM_ARRAY_TASK_ID: `${id}`,
  SLURM_ARRAY_TASK_MIN: `${min}`,
  SLURM_ARRAY_TASK_MAX: `${max}`,
  SLURM_ARRAY_TASK_COUNT: `${count}`,
  SLURM_ARRAY_TASK_STEP: `${step}`,
});

test("each scheduler's jobs get the shares from 1", (t) => {
  for (const [environment, shard] of [
    [slurm(0, 0, 7, 8), '1/8'],
    [slurm(8, 1, 8, 8), '8/8'],
    [slurm(14, 10, 16, 4, 2), '3/4'],
    [{ JOB_COMPLETION_INDEX: '0', RIPBED_SHARDS: '3' }, '1/3'],
    [{ CI_NODE_INDEX: '3', CI_NODE_TOTAL: '3' }, '3/3'],
    [{ CIRCLE_NODE_INDEX: '1', CIRCLE_NODE_TOTAL: '2' }, '2/2'],
    [{ BUILDKITE_PARALLEL_JOB: '0', BUILDKITE_PARALLEL_JOB_COUNT: '5' }, '1/5'],
    [{ RIPBED_SHARD_INDEX: '1', RIPBED_SHARDS: '4', ...slurm(1, 1, 1, 1) }, '2/4'],
  ])
    t.is(formatShard(shardFrom(environment)), shard, JSON.stringify(environment));
});

test('an environment that names no one share is refused', (t) => {
  for (const [environment, message] of [
    [{ CI_NODE_TOTAL: '1' }, /finds no Slurm array/],
    [{ JOB_COMPLETION_INDEX: '2' }, /RIPBED_SHARDS is not set/],
    [{ JOB_COMPLETION_INDEX: '3', RIPBED_SHARDS: '3' }, /JOB_COMPLETION_INDEX=3 is not one of RIPBED_SHARDS=3/],
    [{ CI_NODE_INDEX: '0', CI_NODE_TOTAL: '3' }, /count from 1/],
    [{ CI_NODE_INDEX: 'one', CI_NODE_TOTAL: '3' }, /CI_NODE_INDEX is "one"/],
    [slurm(2, 1, 5, 3), /has gaps/],
  ])
    t.throws(() => shardFrom(environment), { message });
});
