// `npm run test:loops` searches for a loop among `fast` routers. `-- runs`, `-- orders` or `-- mixed` does one part.

import { formatDuration } from '#support/wording.ts';
import { linksOf, searchOrders, singleFaults } from '../support/delivery-orders.ts';
import { problemsOf, randomRun } from '../support/fast-runs.ts';
import { mixedFailures } from '../support/mixed-runs.ts';

const { RIPBED_RUNS = 10_000, RIPBED_SEED = 1, RIPBED_STATES = 60_000 } = process.env;

/** Every connected graph of up to four routers, with the origin at each kind of place. Then some with costs and LANs. */
const NETWORKS = [
  ...['01', '01 12', '01 02', '01 12 20'],
  ...['01 12 23', '10 02 23', '01 02 03', '01 12 13', '01 12 23 30'],
  ...['01 12 23 31', '01 02 03 23', '01 12 20 13', '01 12 23 30 02', '01 12 23 30 13', '01 02 03 12 13 23'],
  ...['01 01', '01 12 20x3', '01 12 23 30x4', '01 12 23 13x3', '012', '012 12', '01 123', '01 123 23', '012 23 31'],
].map((text) => [text, linksOf(text)]);

function fail(what) {
  console.error(what);
  process.exitCode = 1;
}

async function runs() {
  const seeds = Array.from({ length: Number(RIPBED_RUNS) }, (_, at) => Number(RIPBED_SEED) + at);
  for (const seed of seeds) {
    const problems = await problemsOf(randomRun(seed), seed);
    if (problems.length > 0) fail(`${problems.join('\n')}\n\n# --seed ${seed}\n${randomRun(seed)}\n`);
  }
  console.log(`${seeds.length} random runs`);
}

/** One fault, a failure and its repair, or two failures. */
function faultsOf(links) {
  const singles = singleFaults(links);
  const failures = singles.filter((fault) => 'down' in fault);
  return {
    'one link fails': failures.map((fault) => [fault]),
    'another single fault': singles.filter((fault) => !('down' in fault)).map((fault) => [fault]),
    'a link flaps': failures.map((fault) => [fault, { up: fault.down, end: fault.end }]),
    'two links fail': failures.flatMap((first) =>
      failures.filter(({ down }) => down > first.down).map((second) => [first, second]),
    ),
  };
}

function orders() {
  const totals = {};
  for (const [name, links] of NETWORKS) {
    for (const [kind, cases] of Object.entries(faultsOf(links))) {
      const total = (totals[kind] ??= { cases: 0, 'searched to the end': 0, states: 0 });
      const limit = kind === 'one link fails' ? Infinity : Number(RIPBED_STATES);
      for (const faults of cases) {
        const { problem, states = 0, isCutShort } = searchOrders(links, faults, limit);
        if (problem) fail(`${name} with ${JSON.stringify(faults)}: ${problem}`);
        total.cases++;
        total['searched to the end'] += isCutShort ? 0 : 1;
        total.states += states;
      }
    }
  }
  console.table(totals);
}

async function mixed() {
  const [fast, rfc] = [await mixedFailures('fast', 600), await mixedFailures('rfc', 600)];
  if (fast.wrong.length > 0 || fast.convergenceMs > rfc.convergenceMs)
    fail(fast.wrong.join('\n') || '`fast` is slower');
  for (const [profile, { convergenceMs, loopMs }] of Object.entries({ fast, rfc }))
    console.log(
      `600 failures beside ordinary routers, ${profile}: a repair takes ${formatDuration(convergenceMs / 600)}, with ${formatDuration(loopMs / 600)} of loops`,
    );
}

const PARTS = { runs, orders, mixed };
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS)) {
  if (!(name in PARTS)) throw new Error(`The parts are ${Object.keys(PARTS).join(', ')}.`);
  await PARTS[name]();
}
