import test from 'ava';
import fc from 'fast-check';
import { randomTopology } from '../support/random-topology.ts';
import { failuresOf, simulate } from '../support/sim.ts';

const { RIPBED_RUNS = 200, RIPBED_SEED = 1 } = process.env;

test("any network, after any run of faults, ends at the oracle's tables and falls quiet", async (t) => {
  const property = fc.asyncProperty(randomTopology, fc.nat(), async (text, seed) => {
    let lastNews = 0;
    const onEvent = ({ reason, time }) => reason === 'triggered' && (lastNews = time);
    const result = await simulate(text, { seed, onEvent });
    const failures = [
      ...failuresOf(result),
      ...(lastNews > result.steps.at(-1).endMs - 10_000 ? ['triggered updates never end'] : []),
    ];
    if (failures.length > 0) throw new Error(`${failures.join('\n')}\n\n# --seed ${seed}\n${text}`);
  });
  const { failed, errorInstance } = await fc.check(property, {
    seed: Number(RIPBED_SEED),
    numRuns: Number(RIPBED_RUNS),
  });
  t.false(failed, errorInstance?.stack);
});
