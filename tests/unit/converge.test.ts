// When `converge` passes, and when it must not yet.

import test from 'ava';
import { failuresOf, simulate } from '../support/sim.ts';

const SEEDS = Array.from({ length: 12 }, (_, at) => at + 1);
const PAIR = 'routers: [a, b]\nlinks: [a -- b]\n';

async function passesOnAnySeed(t, text) {
  const results = [];
  for (const seed of SEEDS) results.push(await simulate(text, { seed }));
  t.deepEqual(results.flatMap(failuresOf), []);
  return results;
}

test('routes that may time out before their next update are not converged', async (t) => {
  const results = await passesOnAnySeed(
    t,
    `${PAIR}scenario: [converge, cut: a -- b, wait: 170s, heal: a -- b, converge, wait: 11s, expect: { reachable: [a -> b] }]`,
  );
  const times = results.map(({ steps }) => steps[4].convergenceMs);
  t.true(
    times.some((time) => time > 9000),
    'on some seeds a route times out first',
  );
  t.true(times.includes(0), 'on others the update is in time');
});

test('fresh routes cost no waiting', async (t) => {
  const { steps } = await simulate(`${PAIR}scenario: [converge, cut: a -- b, wait: 100s, heal: a -- b, converge]`);
  t.is(Math.round(steps[4].endMs - steps[4].startMs), 200);
});

test("a timeout that is shorter than a neighbour's update interval fails, and says so", async (t) => {
  const result = await simulate('routers: { a: { rip: { timers: { timeout: 33s } } }, b: }\nlinks: [a -- b]');
  t.like(result, { ok: false });
  t.regex(failuresOf(result)[0], /the tables are right, but cannot stay so/);
  t.regex(
    failuresOf(result)[1],
    /a times its route to b \(10.255.0.2\/32\) out after 33s, but b may send only every 35s/,
  );
});

for (const [what, delay] of [
  ['is still on a slow link', ''],
  ['left before the link became quick again', 'heal: a -- b, '],
]) {
  test(`news that ${what} is waited for`, async (t) => {
    const text = `
defaults: { rip: { profile: fast } }
routers: { a: { networks: [192.168.1.0/24] }, b: }
links: [a -- b]
scenario: [converge, impair: { link: a -- b, delay: 3s }, down: 192.168.1.0/24, wait: 1s, up: 192.168.1.0/24, ${delay}converge]`;
    const [{ steps }] = await passesOnAnySeed(t, text);
    t.true(steps.at(-1).convergenceMs > 2900);
    t.like(steps.at(-1).blackHoles.at(-1), { prefix: '192.168.1.0/24', routers: ['b'] });
  });
}

test('an outdated update that waits in a queue is waited for', async (t) => {
  // The periodic update takes half a minute, and has the last network as poisoned.
  const networks = Array.from({ length: 2000 }, (_, at) => `{ to: 20.${at >> 8}.${at & 255}.0/24 }`);
  const text = `
defaults: { rip: { updates: periodic, timers: { update: 100s, jitter: 0s, timeout: 600s } } }
routers: { a: { static: [${networks}], rip: { redistribute: [static] } }, b: }
links: [a -- b]
scenario:
  - converge
  - add-network: { router: a, network: 192.168.1.0/24 }
  - converge
  - impair: { link: a -- b, from: a, rate: 10kbit }
  - at: 199s
  - down: 192.168.1.0/24
  - at: 201s
  - up: 192.168.1.0/24
  - converge
  - expect: { routes: { b: { 192.168.1.0/24: { via: a } } } }
  - at: 290s
  - expect: { routes: { b: { 192.168.1.0/24: { via: a } } } }`;
  const result = await simulate(text);
  t.deepEqual(failuresOf(result), []);
  t.true(result.steps[8].convergenceMs > 99_000);
});

test('a stale offer that waits for a hold-down to end is waited for', async (t) => {
  const text = `
defaults: { rip: { profile: fast } }
routers: { a: { networks: [192.168.1.0/24] }, b: { rip: { timers: { holddown: 60s } } }, c: }
links: [a -- b, a -- c, c -- b]
scenario: [converge, cut: c -- b, wait: 181s, heal: c -- b, converge, crash: c, wait: 0s, down: 192.168.1.0/24, converge,
  wait: 70s, expect: { routes: { b: { 192.168.1.0/24: none } } }]`;
  await passesOnAnySeed(t, text);
});

test('a wrong tag is a wrong route', async (t) => {
  const text = `
defaults: { rip: { updates: periodic } }
routers: { a: { static: [{ to: 20.0.0.0/8 }], rip: { redistribute: { from: static, tag: 1 } } }, b: , c: }
links: [a -- b, b -- c]
scenario: [converge, set: { router: a, rip: { redistribute: { from: static } } }, converge: 100ms]`;
  t.regex(failuresOf(await simulate(text)).at(-1), /c to 20.0.0.0\/8: wanted via b .*, tag 0, found via b .*, tag 1$/);
});

const BRANCH = `
routers: { core: , hq: , shop: { networks: [192.168.1.0/24] } }
links: [core -- hq, { name: wan, ends: { hq: { rip: { demand-circuit: true } }, shop: { rip: { demand-circuit: true } } } }]
`;

test('what follows from the routes left on a broken demand circuit is judged exactly', async (t) => {
  const { steps } = await simulate(`${BRANCH}scenario: [converge, cut: wan, converge]`);
  t.like(steps[2], { ok: true, exact: false });
  t.regex(steps[2].warnings[0], /routes stay on wan/);

  // The same prefixes at a router further on are not open.
  const failures = failuresOf(await simulate(`${BRANCH}scenario: [converge, cut: [wan, core -- hq], converge: 60s]`));
  t.true(failures.some((each) => /core to 192.168.1.0\/24: wanted no route, found via hq/.test(each)));
  t.false(failures.some((each) => /: hq to 192.168.1.0/.test(each)));
});

test('a broken demand circuit whose routes are gone leaves nothing open', async (t) => {
  const adding = ['hq', 'shop'].map((router, at) => `add-network: { router: ${router}, network: 20.0.${at}.0/24 }`);
  const { steps } = await simulate(`${BRANCH}scenario: [converge, cut: wan, ${adding.join(', ')}, converge]`);
  t.like(steps.at(-1), { ok: true, exact: undefined, warnings: undefined });
  t.true(steps.at(-1).convergenceMs >= 180_000);
});

const FORGED = 'inject: { from: h, routes: [{ to: 192.168.1.0/24, metric: 5 }] }';
const withHost = (rip, steps) => `
routers: { a: { networks: [192.168.1.0/24] }, b: { rip: { ${rip} } } }
hosts: [h]
links: [a -- b, b -- h]
scenario: [converge, ${steps}]`;

for (const [what, rip, steps, want] of [
  ['refused for a stale route that was better', '', `cut: a -- b, ${FORGED}, wait: 175s, converge: 10s`, 'none'],
  [
    'kept, as the better route never came',
    '',
    `down: a -- b, ${FORGED}, cut: a -- b, up: a -- b, heal: a -- b, down: a -- b, converge: 10s`,
    '{ via: h }',
  ],
  ['kept as an alternative', 'profile: fast', `${FORGED}, down: a -- b, converge: 10s`, '{ via: h }'],
  [
    'taken after a hold-down',
    'profile: fast, timers: { holddown: 30s }',
    `down: a -- b, ${FORGED}, converge`,
    '{ via: h }',
  ],
  [
    'refused after a longer hold-down, as no update has repeated it',
    'profile: fast, timers: { holddown: 60s }',
    `down: a -- b, ${FORGED}, converge`,
    'none',
  ],
]) {
  test(`an injected route may be ${what}`, async (t) => {
    await passesOnAnySeed(t, withHost(rip, `${steps}, expect: { routes: { b: { 192.168.1.0/24: ${want} } } }`));
  });
}

test('manual routers keep sending through a long hold', async (t) => {
  const text =
    'routers: { a: , b: { rip: { updates: manual } } }\nlinks: [a -- b]\nscenario: [converge: { hold: 400s }]';
  t.like(await simulate(text), { ok: true, steps: [{ rounds: 1 }] });
});

test('the default deadline allows for slow links', async (t) => {
  const text = `
defaults: { rip: { timers: { update: 1s, timeout: 6s, garbage: 4s } } }
routers: [a, b, c, d, e]
links: [${['a, b', 'b, c', 'c, d', 'd, e'].map((ends) => `{ ends: [${ends}], delay: 8s }`)}]`;
  await passesOnAnySeed(t, text);
});

const SETTINGS =
  'routers: { a: { rip: { max-paths: 2 } }, b: , c: , box: { daemon: none } }\nlinks: [a -- b, a -- c, a -- box]\n';
for (const [setup, step, warning = /^this changes nothing$/] of [
  ['', 'crash: b'],
  ['', 'stop: b'],
  ['', 'start: a'],
  ['', 'stop: box'],
  ['stop: c', 'stop: c'],
  ['', 'set: { router: a, rip: { max-paths: 2 } }'],
  ['', 'set: { router: a, rip: { version: 2, split-horizon: poison, timers: { update: 30s } } }'],
  ['', 'set: { router: a, link: a -- c, rip: { passive: false } }'],
  ['', 'set: { router: a, rip: { filter: { in: {}, out: { allow: [0.0.0.0/0 le 32, 10.0.0.0/8] } } } }'],
  [
    'set: { router: a, rip: { summary: [20.0.0.0/8, 30.0.0.0/8] } }',
    'set: { router: a, rip: { summary: [30.0.0.0/8, 20.0.0.0/8] } }',
  ],
  ['', 'set: { router: a, rip: { redistribute: [static, connected] } }', /yet: there is nothing to redistribute at a$/],
  ['crash: c', 'cut: a -- c', /yet: a -- c already carries nothing there$/],
  ['', 'up: a -- c'],
  ['', 'heal: a -- c'],
  ['', 'cost: { link: a -- c, cost: 1 }'],
  ['', 'impair: { link: a -- c, loss: 0% }'],
  ['', 'set: { router: b, rip: { max-paths: 1 } }', /nothing yet: no daemon runs at b$/],
  ['down: { link: a -- c, end: a }', 'down: { link: a -- c, end: c }', /nothing yet: a -- c already carries nothing/],
  ['down: a -- c', 'cut: a -- c', /nothing yet/],
  ['down: a -- c', 'up: { link: a -- c, end: a }', /still down at c$/],
]) {
  test(`${setup && `after "${setup}", `}"${step}" warns, and leaves the stopwatch running`, async (t) => {
    const { steps } = await simulate(
      `${SETTINGS}scenario: [converge, ${setup && `${setup}, `}crash: b, wait: 100s, ${step}, converge]`,
    );
    t.is(steps.at(-2).warnings.length, 1);
    t.regex(steps.at(-2).warnings[0], warning);
    t.true(steps.at(-1).convergenceMs > 170_000);
  });
}

test('a step that does change something restarts the stopwatch', async (t) => {
  for (const step of [
    'set: { router: a, rip: { max-paths: 1 } }',
    'crash: box',
    'impair: { link: a -- c, delay: 1ms }',
  ]) {
    const { steps } = await simulate(`${SETTINGS}scenario: [converge, crash: b, wait: 100s, ${step}, converge]`);
    t.is(steps.at(-2).warnings, undefined, step);
    t.true(steps.at(-1).convergenceMs < 100_000, step);
  }
});
