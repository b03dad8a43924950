// Each file under tests/cases must pass, and each `.fails.yml` must fail at its last step and at no other.

import { readdirSync, readFileSync } from 'node:fs';
import test from 'ava';
import pMap from 'p-map';
import { loadTopology, startLab } from 'ripbed';
// For its folder of labs.
import '../support/cli.ts';
import { needs } from '../support/needs.ts';

const CASES = readdirSync('tests/cases', { recursive: true }).filter((file) => file.endsWith('.yml'));
/** These wait for a quarter of an hour or more. */
const LONG = /short-garbage|idle-circuit-elsewhere/;

/** These need delay, or have limits that a busy machine would miss. */
const IN_MILLISECONDS = /slow-link|silent-cut|static-gives-way/;

async function check(t, file, options) {
  const topology = await loadTopology(`tests/cases/${file}`);
  await using lab = await startLab(topology, options);
  const label = `${file}, seed ${lab.seed}`;
  if (!file.endsWith('.fails.yml')) return await t.notThrowsAsync(lab.runScenario(), label);
  const error = await t.throwsAsync(lab.runScenario(), { name: 'StepError' }, label);
  t.is(error.result.line, readFileSync(`tests/cases/${file}`, 'utf8').trimEnd().split('\n').length, label);
}

test.serial('the cases do as their names say in sim, on many seeds', async (t) => {
  for (const file of CASES) for (let seed = 1; seed <= 20; seed++) await check(t, file, { runtime: 'sim', seed });
});

needs('netns')('the cases do as their names say on netns', async (t) => {
  const longFirst = CASES.filter((file) => !IN_MILLISECONDS.test(file)).toSorted((a, b) => LONG.test(b) - LONG.test(a));
  await pMap(
    longFirst,
    (file) => check(t, file, { runtime: 'netns', speed: LONG.test(file) ? 100 : file.startsWith('fast') ? 2 : 30 }),
    {
      concurrency: 5,
    },
  );
});

needs('docker')('a case of each kind of lab sheet passes on docker', async (t) => {
  const files = ['networks/all-together.yml', 'cisco/default-beside-version-2.yml'];
  await pMap(files, (file) => check(t, file, { runtime: 'docker', speed: 30 }));
});
