// Every check that ripbed offers, in a case where it must fail.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { labUp, prints, ripbed, runTest, uniqueName } from '../support/cli.ts';
import { scratchFile, scratchFolder } from '../support/files.ts';
import { signalDaemon } from '../support/host.ts';
import { needs, onAllRuntimes, onRealRuntimes } from '../support/needs.ts';

const test = needs('netns');
const SQUARE = 'routers: [a, b, c, d]\nlinks: [a -- b, b -- c, c -- d, d -- a]\n';

const WRONG = [
  [
    'routes: { a: { b: { via: d } } }',
    'a to b (10.255.0.2/32): wanted via d, found via b (10.0.0.2), metric 2 (1 hop)',
  ],
  ['routes: { a: { c: { via: b } } }', /wanted via b, found via .* and /],
  ['routes: { a: { b: { via: [b, 10.0.3.1] } } }', /wanted via b and 10.0.3.1, found via b/],
  ['routes: { a: { b: { metric: 1 } } }', /wanted metric 1, found/],
  ['routes: { a: { b: { hops: 2 } } }', /wanted 2 hops, found/],
  ['routes: { a: { b: { tag: 9 } } }', /wanted tag 9, found/],
  ['routes: { a: { 20.0.0.0/8: {} } }', /wanted a usable route, found no route/],
  ['routes: { a: { b: connected } }', /wanted connected, found via/],
  ['routes: { a: { b: poisoned } }', /wanted poisoned .*, found via/],
  ['routes: { a: { 20.0.0.0/8: poisoned } }', /wanted poisoned .*, found no route/],
  ['routes: { a: { b: absent } }', /wanted no entry, found via/],
  ['routes: { a: { b: none } }', /wanted no usable route, found via/],
  ['tables: { a: { a: connected } }', /wanted no route, as the table lists none, found connected/],
  [
    'reachable: [a -> 20.0.0.1]',
    'ping a -> 20.0.0.1: wanted an answer, found no answer; the ping from 10.255.0.1 is lost on the way there: a (which has no route)',
  ],
  [
    'unreachable: [a -> b]',
    'ping a -> b: wanted no answer, found an answer; the tables lead a > b and back, for a ping from 10.255.0.1',
  ],
  ['partly-reachable: [a -> c]', /wanted an answer on only some of the equal paths, found an answer;/],
  ['unreachable: [10.0.0.1 -> c]', /ping 10.0.0.1 -> c: wanted no answer, found an answer; .* from 10.0.0.1$/],
  ['paths: [[a, d, c, b]]', 'the path to b: wanted a > d > c > b, found a > b'],
  ['loop: { to: c, through: [a, b] }', 'packets to c (10.255.0.3/32): wanted a loop through a and b, found no loop'],
];

for (const [runtime, test] of onAllRuntimes.filter(([name]) => name !== 'docker')) {
  test(`each kind of expectation fails when it is wrong, and says where and how (${runtime})`, async (t) => {
    const junit = join(scratchFolder(), 'new', 'report.xml');
    const text = `${SQUARE}scenario:\n  - converge\n${WRONG.map(([check]) => `  - expect: { ${check} }\n`).join('')}`;
    const { exitCode, result, stderr } = await runTest(text, runtime, [
      '--speed',
      '30',
      '--seed',
      '7',
      '--junit',
      junit,
    ]);
    t.is(exitCode, 1);
    t.like(result, {
      name: 'lab',
      runtime: runtime,
      seed: 7,
      speed: runtime === 'sim' ? 1 : 30,
      ok: false,
      steps: [{ line: 4, step: 'converge', ok: true }],
    });
    WRONG.forEach(([check, message], at) => {
      const step = result.steps[at + 1];
      t.like(step, { line: at + 5, step: 'expect', ok: false, failures: [{ line: at + 5 }] }, check);
      t[typeof message === 'string' ? 'is' : 'regex'](step.failures[0].message, message);
    });
    t.regex(stderr, /lab\.yml:5: a to b/);
    t.is(readFileSync(junit, 'utf8').split('<failure ').length - 1, WRONG.length);
  });

  test(`a poisoned route is not absent until it is collected (${runtime})`, async (t) => {
    const both = '  - expect: { routes: { a: { b: poisoned } } }\n  - expect: { routes: { a: { b: absent } } }\n';
    const { result } = await runTest(
      `routers: [a, b]\nlinks: [a -- b]\nscenario:\n  - converge\n  - down: a -- b\n${both}  - wait: 125s\n${both}`,
      runtime,
    );
    t.deepEqual(
      result.steps.filter(({ step }) => step === 'expect').map(({ ok }) => ok),
      [true, false, false, true],
    );
  });

  test(`a missed deadline names the routers that are still wrong, and ends the run (${runtime})`, async (t) => {
    const { exitCode, result } = await runTest(
      'routers: [a, b, c]\nlinks: [{ name: lan, ends: [a, b, c] }]\nscenario: [converge, down: { link: lan, end: c }, converge: 10s, wait: 1s]',
      runtime,
    );
    t.is(exitCode, 1);
    t.is(result.steps.length, 3);
    t.deepEqual(
      result.steps[2].failures.map(({ message }) => message),
      [
        'not converged within 10s: a and b are still wrong',
        'a to c (10.255.0.3/32): wanted no route, found via c (10.0.0.3), metric 2 (1 hop)',
        'b to c (10.255.0.3/32): wanted no route, found via c (10.0.0.3), metric 2 (1 hop)',
      ],
    );
  });

  test(`at-least fails a repair that is too quick; a fault that changes no table takes no time; a late \`at\` warns (${runtime})`, async (t) => {
    const { result } = await runTest(
      'routers: [a]\nlinks: [{ name: x, ends: [a] }]\nscenario: [converge, down: x, converge: { at-least: 1s }, at: 1ms]',
      runtime,
    );
    t.like(result.steps[2], { ok: false, convergenceMs: 0, failures: [{ wanted: 'at least 1s' }] });
    t.like(result.steps[3], { ok: true });
    t.regex(result.steps[3].warnings[0], /the clock already reads/);
  });

  test(`tables that do not stay right fail the hold (${runtime})`, async (t) => {
    // A forged route is right while it lasts. When it times out, b has it until a's next update.
    const text = `
defaults: { rip: { updates: periodic, timers: { update: 10s, timeout: 120s } } }
routers: [a, b]
hosts: [h]
links: [a -- b, h -- a]
scenario: [converge, inject: { from: h, routes: [{ to: 20.0.0.0/8 }] }, converge, converge: { hold: 130s, within: 1s }]`;
    const { result } = await runTest(text, runtime);
    t.like(result.steps, [{ ok: true }, { ok: true }, { ok: true }, { ok: false }]);
  });

  test(`tables that cannot stay right fail at once (${runtime})`, async (t) => {
    // Routes time out between updates, so they are right for 20 s in every 30.
    const flapping = 'defaults: { rip: { timers: { timeout: 20s, jitter: 0s } } }\nrouters: [a, b]\nlinks: [a -- b]\n';
    const { result } = await runTest(flapping, runtime, ['--speed', '5']);
    t.like(result.steps, [{ ok: false }]);
    t.regex(result.steps[0].failures[1].message, /out after 20s, but b may send only every 30s/);
  });
}

/** Without the link's own route, the kernel refuses to take b's back. */
const LOSE_ROUTE = 'ip route del 10.0.0.0/24; ip route del 10.255.0.2';

test('`loop: none` fails on a loop in the kernels, and `routes` on a kernel that differs from its daemon', async (t) => {
  const lab = uniqueName();
  const checks = 'loop: none, routes: { a: { b: { via: b } } }';
  const file = scratchFile(
    `${SQUARE}scenario: [converge, down: c -- d, wait: 4s, expect: { ${checks} }]`.replace(
      'routers:',
      'defaults: { rip: { timers: { triggered: [0s, 0s] } } }\nrouters:',
    ),
  );
  const run = ripbed(['test', file, '--runtime', 'netns', '--lab', lab]);
  await prints(run, /down c -- d/);
  await Promise.all([
    ripbed([
      'exec',
      'a',
      '--lab',
      lab,
      '--runtime',
      'netns',
      '--',
      'sh',
      '-c',
      `ip route add 20.0.0.0/8 via 10.0.0.2; ${LOSE_ROUTE}`,
    ]),
    ripbed([
      'exec',
      'b',
      '--lab',
      lab,
      '--runtime',
      'netns',
      '--',
      'ip',
      'route',
      'add',
      '20.0.0.0/8',
      'via',
      '10.0.0.1',
    ]),
  ]);
  const { exitCode, stdout } = await run;
  t.is(exitCode, 1);
  t.regex(stdout, /packets to 20.0.0.0\/8: wanted no loop, found a loop through a and b/);
  t.regex(stdout, /a to b \(10.255.0.2\/32\): the kernel has no route, but the daemon has via b/);
});

for (const [runtime, test] of onRealRuntimes) {
  // Setting a link up that is up changes nothing, so only the sabotage can fail the convergence.
  const reconverge = ['link', 'up', 'c', 'd', '--within', '20s'];

  test(`a daemon stopped with SIGSTOP is noticed on ${runtime}`, async (t) => {
    const lab = await labUp(t, SQUARE, runtime, ['--speed', '10']);
    await lab.sh('b', signalDaemon('STOP'));
    const { exitCode, stdout } = await lab(reconverge);
    t.is(exitCode, 1);
    t.regex(stdout, /b: its daemon does not answer: a signal has stopped it/);
    await lab.sh('b', signalDaemon('CONT'));
    t.is((await lab(reconverge.slice(0, 4))).exitCode, 0);
  });

  test(`a route removed behind the daemon's back is noticed on ${runtime}`, async (t) => {
    const lab = await labUp(t, SQUARE, runtime, ['--speed', '10']);
    await lab.sh('a', LOSE_ROUTE);
    const { exitCode, stdout } = await lab(reconverge);
    t.is(exitCode, 1);
    t.regex(stdout, /a is still wrong\n.*a to b \(10.255.0.2\/32\): the kernel has no route, but the daemon has via b/);
    t.regex((await lab(['routes', 'a'])).stderr, /warning: a to b .* the kernel has no route/);
    await lab.sh('a', 'ip route add 10.0.0.0/24 dev eth0');
    t.is((await lab(reconverge.slice(0, 4))).exitCode, 0);
  });

  test(`a daemon that died between commands fails the next at once, and can be started again on ${runtime}`, async (t) => {
    const lab = await labUp(t, SQUARE, runtime);
    await lab.sh('b', signalDaemon('KILL'));
    t.regex(
      (await lab(['link', 'down', 'c', 'd'])).stdout,
      /FAIL down c -- d\n(.*\n)* +b: its daemon was killed by SIGKILL. The end of its log/,
    );
    t.is((await lab(['router', 'start', 'b'])).exitCode, 0);
  });

  test(`a daemon that dies unasked fails the run with its log on ${runtime}`, async (t) => {
    const lab = uniqueName();
    const run = ripbed([
      'test',
      scratchFile(`${SQUARE}scenario: [converge, wait: 1h]`),
      '--runtime',
      runtime,
      '--speed',
      '30',
      '--lab',
      lab,
    ]);
    await prints(run, /converge/);
    await ripbed(['exec', 'b', '--lab', lab, '--', 'sh', '-c', signalDaemon('KILL')]);
    const { exitCode, stdout } = await run;
    t.is(exitCode, 1);
    t.regex(
      stdout,
      /FAIL line 3 +wait 1h\n +b: its daemon was killed by SIGKILL. The end of its log:\n +\| .*[^]*RIP: /,
    );
  });
}

test('a lab that is removed under a run fails it in JSON and JUnit, and the next file still runs', async (t) => {
  const [lab, junit] = [uniqueName(), join(scratchFolder(), 'report.xml')];
  const files = [scratchFile('routers: [a]\nscenario: [converge, wait: 1h]'), scratchFile('routers: [a]')];
  const run = ripbed(['test', ...files, '--runtime', 'netns', '--lab', lab, '--json', '--junit', junit]);
  await prints(run, /converge/);
  await ripbed(['down', lab, '--runtime', 'netns']);
  const { exitCode, stdout } = await run;
  t.is(exitCode, 1);
  t.deepEqual(
    stdout.split('\n').map((line) => JSON.parse(line).ok),
    [false, true],
  );
  t.regex(readFileSync(junit, 'utf8'), /<failure message="lab .* is gone/);
});
