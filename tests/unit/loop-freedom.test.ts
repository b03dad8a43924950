// A sample of what `npm run test:loops` searches at length.

import test from 'ava';
import { Feasibility } from '#rip/fast/feasibility.ts';
import { FormerNeighbours } from '#rip/fast/former-neighbours.ts';
import { linksOf, searchOrders, singleFaults } from '../support/delivery-orders.ts';
import { problemsOf, randomRun } from '../support/fast-runs.ts';
import { mixedFailures } from '../support/mixed-runs.ts';

const MAX_STATES = 50_000;
const TRIANGLE = linksOf('01 12 20');
const TAILED = linksOf('01 12 23 31');

test.serial('no random run has a loop at any instant, and each ends right', async (t) => {
  // The last three have a crash during a first hello, and a default route beside a LAN port that returns.
  for (const seed of [...Array(40).keys(), 1729, 6087, 5256])
    t.deepEqual(await problemsOf(randomRun(seed), seed), [], randomRun(seed));
});

test.serial('no order of delivery has one', (t) => {
  for (const [links, faults] of [
    ...singleFaults(TRIANGLE).map((fault) => [TRIANGLE, [fault]]),
    [TAILED, [{ down: 0, end: 0 }]],
    [
      TRIANGLE,
      [
        { down: 0, end: 0 },
        { up: 0, end: 0 },
      ],
    ],
  ])
    t.like(
      searchOrders(links, faults, MAX_STATES),
      { problem: undefined, isCutShort: undefined },
      JSON.stringify(faults),
    );
});

test.serial('both searches find the loops of a router that breaks a rule', async (t) => {
  for (const [owner, rule, broken, links, fault] of [
    [Feasibility, 'allows', () => true, TAILED, { down: 0, end: 0 }],
    [FormerNeighbours, 'limitFor', () => 256, linksOf('01 12 12x3'), { restart: 1 }],
  ]) {
    const sound = owner.prototype[rule];
    owner.prototype[rule] = broken;
    t.is(searchOrders(links, [fault], MAX_STATES).problem, 'a loop', rule);
    let found;
    for (let seed = 1; seed <= 60 && !found; seed++) [found] = await problemsOf(randomRun(seed), seed);
    t.regex(found, /^a loop/, rule);
    owner.prototype[rule] = sound;
  }
});

test.serial('beside ordinary routers `fast` ends right, and is no slower than `rfc`', async (t) => {
  const [fast, rfc] = [await mixedFailures('fast', 24), await mixedFailures('rfc', 24)];
  t.deepEqual(fast.wrong, []);
  t.true(fast.convergenceMs < rfc.convergenceMs);
});

test.serial('with loss it still ends right', async (t) => {
  for (let seed = 1; seed <= 15; seed++) {
    const lossy = randomRun(seed).replaceAll(/(cost: \d, delay: \d+ms)/g, '$1, loss: 10%');
    t.deepEqual(
      (await problemsOf(lossy, seed)).filter((problem) => !problem.startsWith('a loop')),
      [],
      lossy,
    );
  }
});
