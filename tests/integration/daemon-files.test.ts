// Programs that run from a daemon file. Most of these tests wait for updates, so they run side by side.

import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { loadTopology, startLab } from 'ripbed';
import { toTar } from '#runtime/docker/archive.ts';
import { dockerEngine } from '#runtime/docker/engine.ts';
import { follow } from '#runtime/docker/output.ts';
import { findProgram } from '#runtime/programs.ts';
import { open } from '../support/browser.ts';
import { eventually, labUp, ripbed, runTest, uniqueName } from '../support/cli.ts';
import { daemonFile } from '../support/daemon-files.ts';
import { scratchFile, scratchFolder } from '../support/files.ts';
import { sideBySide } from '../support/needs.ts';

const test = sideBySide('netns', 'python3');

const EXAMPLE = 'docs/example-daemon/mine.yml';
const SOURCE = readFileSync('docs/example-daemon/ripd.py', 'utf8');
const WRAPPED = 'tests/daemons/wrapped.yml';
const LINE = 'routers: [a, b, c]\nlinks: [a -- b, b -- c]';
const TRIANGLE = 'routers: [a, b, c]\nlinks: [a -- b, b -- c, c -- a]';

const flags = (daemon, speed = 30) => ['--speed', String(speed), '--daemon', daemon];
const run = (text, daemon, runtime = 'netns') => runTest(text, runtime, flags(daemon));

/** The example daemon with one change. */
function mutant(from, to) {
  if (!SOURCE.includes(from)) throw new Error(`the example has no ${from}`);
  return daemonFile({ command: ['python3', 'ripd.py'] }, { 'ripd.py': SOURCE.replace(from, to) });
}

for (const runtime of ['netns', 'docker']) {
  sideBySide(runtime, 'python3')(`the example daemon goes through every kind of fault on ${runtime}`, async (t) => {
    const text = `
defaults: { rip: { timers: { timeout: 90s } } }
routers: { a: , b: , c: { static: [{ to: 30.0.0.0/8, via: b }] } }
hosts: [pc]
links: [a -- b, b -- c, c -- a, pc -- a]
scenario:
  - converge
  - inject: { from: pc, routes: [{ to: 20.0.0.0/8, metric: 3 }] }
  - converge
  - expect: { routes: { b: { 20.0.0.0/8: { via: a, metric: 5 } } } }
  - down: a -- b
  - add-network: { router: b, network: 192.168.7.0/24 }
  - crash: c
  - converge
  - start: c
  - converge
  - expect: { reachable: [pc -> 192.168.7.1], routes: { c: { 30.0.0.0/8: static } } }
  - stop: b
  - converge
  - expect: { unreachable: [a -> b] }`;
    const { exitCode, all } = await run(text, EXAMPLE, runtime);
    t.is(exitCode, 0, all);
  });
}

for (const name of ['five-routers', 'filters-and-offsets', 'ripv1-classful', 'demand-circuit', 'summaries']) {
  test(`ripbed's own daemon passes ${name} when it is judged from outside`, async (t) => {
    const { exitCode, all } = await run(readFileSync(`topologies/${name}.yml`, 'utf8'), WRAPPED);
    t.is(exitCode, 0, all);
  });
}

test('a wrong metric is found from what the daemon says, though every next hop is right', async (t) => {
  const { result } = await run(`${LINE}\nscenario: [converge: 150s]`, mutant('min(metric + 1,', 'min(metric + 2,'));
  t.like(
    result.steps[0].failures.find(({ prefix }) => prefix === '10.255.0.3/32'),
    { router: 'b', wanted: 'via c (10.0.1.2), metric 2 (1 hop)', found: 'via c (10.0.1.2), metric 3 (2 hops)' },
  );
});

test('a metric that no update shows is asked for, and is never called right unseen', async (t) => {
  const text = `${LINE}\nscenario: [converge, expect: { routes: { a: { c: { hops: 2 } } } }, expect: { routes: { a: { c: { hops: 3 } } } }]`;
  const [answers, silent] = await Promise.all([
    run(text, EXAMPLE),
    run(text, mutant('REQUEST and entries', 'REQUEST and False')),
  ]);
  const [converged, right, wrong] = answers.result.steps;
  t.like(converged, { ok: true, exact: false });
  t.deepEqual(
    converged.unseenMetrics.map(({ router, prefixes }) => [router, prefixes.length]),
    [
      ['a', 3],
      ['c', 3],
    ],
  );
  t.regex(converged.warnings[0], /only the next hops of 6 routes at a and c were checked/);
  t.deepEqual([right.ok, wrong.failures[0].found], [true, 'via b (10.0.0.2), metric 3 (2 hops)']);
  t.regex(silent.result.steps[1].failures[0].message, /cannot be known from outside/);
});

test('a daemon that keeps its routes to itself does not pass, even where no neighbour needs them', async (t) => {
  const { result } = await run(TRIANGLE, mutant('if via and interface == name', 'if via'));
  t.regex(result.steps[0].failures[1].message, /^a has a route to .*, but does not advertise it as reachable/);
});

for (const [fault, from, to, message] of [
  [
    'is silent on one link',
    'if via and interface == name',
    'if via and name in (interface, "eth2")',
    /but does not advertise it alike/,
  ],
  [
    'uses the wrong device',
    '"via", via, "metric"',
    '"via", via, "dev", "eth1" if interface == "eth0" else "eth0", "onlink", "metric"',
    /found via nobody/,
  ],
  [
    'discards part of a prefix',
    'next_update = next_check',
    'ip("route", "add", "blackhole", "10.0.0.128/25"); next_update = next_check',
    /found one that discards/,
  ],
]) {
  test(`a daemon that ${fault} does not pass`, async (t) => {
    const mesh =
      'routers: [a, b, c, d]\nlinks: [a -- b, a -- c, a -- d, b -- c, b -- d, c -- d]\nscenario: [converge: 150s]';
    t.regex((await run(mesh, mutant(from, to))).all, message);
  });
}

test('the message says whether a daemon died, never spoke or installs nothing', async (t) => {
  const cases = [
    [
      { command: ['sh', '-c', 'printf "no luck"; exit 7'] },
      /its daemon exited with status 7. The end of its log:\n +\| no luck\n/,
    ],
    [{ command: ['sh', '-c', 'sleep 99 &'] }, /exited with status 0, leaving a process in the background/],
    [
      { command: ['sh', '-c', 'echo thinking; sleep 99'] },
      /a: its daemon mine runs, but has never spoken.*\n +\| thinking/,
    ],
    [
      mutant('ip("route", "replace"', 'print("route", "replace"'),
      /a: its daemon mine runs, but has installed no route/,
    ],
  ];
  await Promise.all(
    cases.map(async ([keys, message]) => {
      const { exitCode, all } = await run(LINE, typeof keys === 'string' ? keys : daemonFile(keys));
      t.regex(all, message);
      t.is(exitCode, 1);
    }),
  );
  t.regex((await run(LINE, daemonFile({ command: ['./ripd'] }))).all, /ripd, which is not there/);
  t.regex((await run(LINE, daemonFile({ command: ['ripd.sh'] }, { 'ripd.sh': '' }))).all, /Write ".\/ripd.sh"/);
});

test('a running lab shows its output beside its packets, with no secret, and restarts it for a new cost', async (t) => {
  const command = [
    'sh',
    '-c',
    `grep secret "$RIPBED_CONFIG"; exec node ${join(process.cwd(), 'dist/ripbed-ripd.cjs')} --config "$RIPBED_CONFIG"`,
  ];
  const file = daemonFile({ command, honours: ['timers', 'cost', 'auth'] });
  const lab = await labUp(
    t,
    `defaults: { rip: { auth: { mode: password, secret: hunter2 } } }\n${LINE}\nscenario: [converge, cost: { link: b -- c, cost: 3 }, converge]`,
    'netns',
    flags(file),
  );
  const routes = JSON.parse((await lab(['routes', '--json'])).stdout);
  t.deepEqual(
    ['a', 'b'].map((name) => routes[name].find(({ prefix }) => prefix === '10.255.0.3/32').metric),
    [null, 4],
  );
  t.regex((await lab(['status', 'a'])).stderr, /a runs mine, whose counters ripbed cannot read/);

  const { stdout } = await lab(['logs', 'b']);
  t.regex(
    stdout,
    /\| +"secret": "\*\*\*".*RIP: sending v2 .*ripbed: its configuration has changed, so it is restarted/s,
  );
  t.notRegex(stdout, /hunter2/);
});

test('a crash takes the processes that a daemon has started, and its routes of any protocol', async (t) => {
  const script =
    'ip route add 9.0.0.0/8 via 10.0.0.2 proto static 2>/dev/null; (setsid sleep 98 &); exec python3 ripd.py';
  const file = daemonFile({ command: ['sh', '-c', script] }, { 'ripd.py': SOURCE });
  const lab = uniqueName();
  await using started = await startLab(
    await loadTopology({ routers: ['a', 'b'], links: ['a -- b'] }, { daemon: file }),
    { runtime: 'netns', speed: 30, name: lab },
  );
  const inA = async (text) =>
    (await ripbed(['exec', 'a', '--lab', lab, '--runtime', 'netns', '--', 'sh', '-c', text])).stdout;
  const sleepers = 'grep -la RIPBED_ROUTER=a /proc/[0-9]*/environ | wc -l';
  await eventually(async () => (await started.routes('a')).some(({ prefix }) => prefix === '10.255.0.2/32'), 'a route');
  t.is((await started.routes('a')).find(({ prefix }) => prefix === '9.0.0.0/8').metric, NaN);
  t.is(await inA(sleepers), '2');
  await started.crash('a');
  t.is(await inA(`${sleepers}; ip route | grep -c via`), '0\n0');
});

sideBySide(
  'netns',
  'python3',
  'chromium',
)('it works with --define, a sweep, captures and the page', async (t) => {
  const folder = scratchFolder();
  const mixed = scratchFile('routers: { a: { daemon: mine }, b: }\nlinks: [a -- b]');
  const common = ['--runtime', 'netns', '--speed', '30', '--define', EXAMPLE];
  const [tested, swept] = await Promise.all([
    ripbed(['test', mixed, ...common, '--report', `${folder}/page.html`, '--pcap', folder]),
    ripbed([
      'sweep',
      scratchFile('routers: [a, b]\nlinks: [a -- b]'),
      ...common,
      '--vary',
      'daemon=ripbed,mine',
      '--json',
    ]),
  ]);
  t.is(tested.exitCode, 0, tested.all);
  t.true(readFileSync(`${folder}/a--b.pcap`).length > 24);
  t.deepEqual(
    swept.stdout
      .split('\n')
      .map((line) => JSON.parse(line))
      .map(({ variant, ok }) => [variant, ok]),
    [
      ['daemon=ripbed', true],
      ['daemon=mine', true],
    ],
  );
  const page = await open(t, `${folder}/page.html`);
  await page.keyboard.press('End');
  await page.getByText('✓ next hops right').waitFor();
  t.regex(await page.locator('tr[data-prefix="10.255.0.2/32"] .number').textContent(), /^\?$/);
});

const birdFile = (keys) =>
  daemonFile(
    {
      command: [findProgram('bird'), '-f', '-c', '/etc/ripbed-test/bird.conf', '-s', '/run/b'],
      config: 'b.liquid',
      'config-at': '/etc/ripbed-test/bird.conf',
      ...keys,
    },
    {
      'b.liquid': `router id {{ id }}; protocol device {} protocol direct { ipv4; } protocol kernel { ipv4 { export where source = RTS_RIP; }; }
protocol rip { ipv4 { export all; }; {% for i in interfaces %} interface "{{ i.name }}" { update time {{ timers.update }}; }; {% endfor %} }`,
    },
  );

sideBySide('netns', 'bird')('a configuration at a fixed path is there for the daemon alone', async (t) => {
  const { exitCode, all } = await run(TRIANGLE, birdFile());
  t.is(exitCode, 0, all);
  t.false(existsSync('/etc/ripbed-test'));
});

sideBySide('docker', 'bird')("a user's image needs nothing but the daemon: no Node, and no shell", async (t) => {
  const { docker } = await dockerEngine();
  const bird = findProgram('bird');
  const paths = [bird, ...(await execa('ldd', [bird])).stdout.match(/\/\S+/g)];
  const tag = uniqueName();
  const file = birdFile({ image: `bare:${tag}` });
  t.regex((await runTest(TRIANGLE, 'docker', flags(file))).all, /Docker has no image bare:/);
  const archive = paths.map((name) => ({ name, mode: 0o755, content: readFileSync(name) }));
  await follow(docker, await docker.importImage(toTar(archive), { repo: 'bare', tag, changes: 'USER 1000' }));
  t.teardown(() => docker.getImage(`bare:${tag}`).remove());
  const { exitCode, all } = await run(`${TRIANGLE}\nscenario: [converge, stop: a, start: a, converge]`, file, 'docker');
  t.is(exitCode, 0, all);
});

const SILENT_CUT = `${TRIANGLE}\nscenario: [converge, cut: a -- b, converge, expect: { paths: [[a, c, b]] }]`;

for (const [runtime, daemon, program] of [
  ['netns', 'bird-ospf', 'bird'],
  ['netns', 'babeld', 'babeld'],
  ['docker', 'babeld', 'babeld'],
]) {
  sideBySide(runtime, program)(`${daemon} is judged by its kernel routes on ${runtime}`, async (t) => {
    const { exitCode, all, result } = await runTest(SILENT_CUT, runtime, flags(daemon, 10));
    t.is(exitCode, 0, all);
    t.like(result.steps[2], { exact: undefined, warnings: undefined });
    t.true(result.steps[2].messages > 0);
  });
}

sideBySide('netns', 'bird')('another protocol fails if it takes a longer way', async (t) => {
  const template = readFileSync('daemons/bird-ospf.conf.liquid', 'utf8').replace('cost {{ each.cost }}', 'cost 1');
  const file = daemonFile(readFileSync('daemons/bird-ospf.yml', 'utf8'), { 'bird-ospf.conf.liquid': template });
  const text = 'routers: [a, b, c]\nlinks: [{ ends: [a, b], cost: 5 }, b -- c, c -- a]\nscenario: [converge: 150s]';
  const { all } = await runTest(text, 'netns', flags(file, 10));
  t.regex(all, /a to b \(10.255.0.2\/32\): wanted via c \(10.0.2.1\), found via b \(10.0.0.2\)\n/);
});
