import { readFileSync } from 'node:fs';
import test from 'ava';
import { launchPlan } from '#daemons/external/launch-plan.ts';
import { checkRunnable } from '#daemons/refusals.ts';
import { rightTables } from '#oracle/right-tables.ts';
import { versionFor } from '#record/format.ts';
import { loadTopologyText } from '#session/load.ts';
import { applyFault } from '#topology/faults.ts';
import { programOf } from '#topology/network.ts';
import { topologyFromJson, topologyToJson } from '#topology/network-json.ts';
import { daemonFile } from '../support/daemon-files.ts';

const PAIR = 'routers: [a, b]\nlinks: [a -- b]';
const load = (text, options) => loadTopologyText(() => text, 'net.yml', options);
const withDaemon = (keys, text = PAIR, files = {}) =>
  load(text, { daemon: daemonFile({ command: ['ripd'], ...keys }, files) });
const planOf = ({ network }, speed = 1) =>
  launchPlan(programOf(network, 'a'), network, 'a', { speed, configPath: '/run/config' });

test('a bad daemon file gets its cause and a fix', async (t) => {
  for (const [text, message] of [
    ['', /is not a daemon file/],
    [PAIR, /is a topology, and not a daemon file/],
    ['name: x', /"command" is missing/],
    ['name: x\ncommand: python3 ripd.py', /no shell runs "command".*List its words/s],
    ['name: x\ncommand: [python3 ripd.py]', /no shell splits it/],
    ['name: x\ncommand: []', /too few items/],
    ['name: x\ncommand: [ripd, {{config}}]', /mine.yml:2/],
    ['name: frr\ncommand: [ripd]', /has a daemon "frr" already/],
    ['name: ../x\ncommand: [ripd]', /is not a daemon's name/],
    ['name: x\ncommand: [ripd]\nhonors: [timers]', /Did you mean "honours"/],
    ['name: x\ncommand: [ripd]\nhonours: [timer]', /Did you mean "timers"/],
    ['name: x\ncommand: [ripd]\nconfig: gone.liquid', /there is no file .*gone.liquid/],
    ['name: x\ncommand: [ripd]\nconfig-at: /etc/../x', /is not an absolute path inside a folder/],
    ['name: x\ncommand: [ripd]\nprotocol: ospf', /"ospf" is not rip or other/],
    ["name: x\ncommand: [ripd, '{{ conifg }}']", /cannot fill in the command .*undefined variable: conifg/],
  ]) {
    const error = await t.throwsAsync(load(PAIR, { daemon: daemonFile(text) }));
    t.regex(error.display, message);
    t.is(error.exitCode, 2);
  }
});

test('only the caller can bring a daemon file in, and `define` only makes its name known', async (t) => {
  const file = daemonFile({ command: ['ripd'] });
  for (const name of [file, 'mine', 'babeld'])
    t.regex((await t.throwsAsync(load(`routers: { a: { daemon: '${name}' } }`, {}))).display, /--define FILE/);
  const { network } = await load('routers: { a: { daemon: mine }, b: }', { define: [file] });
  t.deepEqual(
    network.routers.map(({ daemon }) => daemon),
    ['mine', undefined],
  );
  t.is((await load(PAIR, { define: [file] })).network.programs, undefined);
  t.is((await load(PAIR, { define: [file], daemon: 'mine' })).network.routers[1].daemon, 'mine');
  await t.throwsAsync(load(PAIR, { define: [file, daemonFile({ command: ['x'] })] }), { message: /both name mine/ });
  await t.throwsAsync(load(PAIR, { daemon: './gone.yml' }), { message: /there is no daemon file .\/gone.yml/ });
});

test('a record says how its daemon is judged, and holds no command', async (t) => {
  const json = topologyToJson(await withDaemon({ command: ['a-program'] }));
  t.notRegex(JSON.stringify(json), /a-program|mine.yml/);
  t.is(versionFor(json), 2);
  t.deepEqual(topologyFromJson(json).network.quirks.mine.external, { protocol: 'rip', honours: ['timers'], rip: {} });
});

test('the program gets its router, its interfaces, its timers and its configuration', async (t) => {
  const text = `
routers: { a: { networks: [192.168.1.0/24] }, b: , c: }
links: [{ ends: { a: { interface: Fa0/0 }, b: } }, { ends: { a: { rip: false }, c: } }]`;
  const { command, environment, config } = planOf(
    await withDaemon({ command: ['ripd', 1, ' $x ', '-c={{config}}'] }, text),
    8,
  );
  t.deepEqual(command, ['ripd', '1', ' $x ', '-c=/run/config']);
  t.deepEqual(environment, {
    RIPBED_ROUTER: 'a',
    RIPBED_INTERFACES: Object.keys(JSON.parse(config).interfaces).join(' '),
    RIPBED_UPDATE: '3.75',
    RIPBED_TIMEOUT: '22.5',
    RIPBED_GARBAGE: '15',
    RIPBED_CONFIG: '/run/config',
  });
  t.regex(environment.RIPBED_INTERFACES, /^lo \S+ eth\d$/);
  t.notRegex(environment.RIPBED_INTERFACES, /\//);
});

test('a template sees each interface with its settings, and can read no file', async (t) => {
  const fill = async (template) =>
    planOf(await withDaemon({ config: 't.liquid' }, PAIR, { 't.liquid': template })).config;
  const each = '{{ i.name }} {{ i.address }}/{{ i.length }} {{ i.mask }} {{ i.cost }} {{ i.rip.split-horizon }}';
  t.is(
    await fill(`{{ id }} {% for i in interfaces %}${each}{% if i.rip.auth %}!{% endif %}{% endfor %}`),
    '10.255.0.1 eth0 10.0.0.1/24 255.255.255.0 1 poison',
  );
  for (const template of [
    "{% include 'package.json' %}",
    "{% render '/etc/passwd' %}",
    '{{ nothing }}',
    '{% if %}',
    '{% for i in (1..999999999) %}{% endfor %}',
  ])
    await t.throwsAsync(fill(template), { message: /cannot fill in .*t.liquid for router a/ }, template);
});

test('what a daemon does not honour is refused', async (t) => {
  const refusal = async (keys, text, runtime = 'netns', speed = 1) => {
    const topology = await withDaemon(keys, text);
    try {
      return checkRunnable(topology, runtime, speed);
    } catch (error) {
      return error.message;
    }
  };
  const simple = `defaults: { rip: { split-horizon: simple } }\n${PAIR}`;
  const other = { protocol: 'other' };
  t.regex(await refusal({}, simple), /a and b: mine cannot take "split-horizon", which its file does not honour/);
  t.regex(
    await refusal({}, 'routers: [a, b]\nlinks: [{ ends: { a: { rip: { passive: true } }, b: } }]'),
    /a: mine cannot take "passive"/,
  );
  t.regex(await refusal({}, `${PAIR}\nscenario: [cost: { link: a -- b, cost: 2 }]`), /cannot take "cost"/);
  t.regex(await refusal({}, `${PAIR}\nscenario: [set: { router: a, rip: { version: 1 } }]`), /cannot take "version"/);
  t.regex(await refusal({}, PAIR, 'sim'), /cannot run in sim/);
  t.regex(await refusal({ honours: [] }, PAIR, 'netns', 2), /cannot run at another speed/);
  t.regex(
    await refusal({ honours: ['updates'] }, `defaults: { rip: { updates: manual } }\n${PAIR}`),
    /cannot have manual/,
  );
  t.regex(
    await refusal(other, `${PAIR}\nscenario: [expect: { routes: { a: { b: { hops: 1 } } } }]`),
    /cannot show a RIP metric/,
  );
  t.is(await refusal({ honours: ['split-horizon'] }, simple), undefined);
  t.is(await refusal({ rip: { 'split-horizon': 'simple' } }, simple), undefined);
  t.is(await refusal({}, 'routers: { a: { networks: [192.168.1.0/24] } }'), undefined);

  const mixed = await load('routers: { a: { daemon: babeld }, b: }\nlinks: [a -- b]', { define: ['babeld'] });
  t.throws(() => checkRunnable(mixed, 'netns', 1), { message: /babeld cannot exchange routes with a RIP router/ });
});

test("the right tables follow a daemon's own settings, and another protocol's reach", async (t) => {
  const has = ({ network }, router, prefix) => rightTables(network).get(router).has(prefix);
  t.false(
    has(
      await withDaemon({ rip: { version: 1 } }, 'routers: { a: , b: { loopback: 9.9.9.9 } }\nlinks: [a -- b]'),
      'a',
      '9.9.9.9/32',
    ),
  );

  const long = readFileSync('topologies/hop-limit.yml', 'utf8').replace(/^scenario:.*/ms, '');
  t.false(has(await withDaemon({}, long), 'r1', '10.255.0.16/32'));
  t.true(has(await withDaemon({ protocol: 'other' }, long), 'r1', '10.255.0.16/32'));

  const afterOneWayCut = ({ network, scenario }) => ({ network: applyFault(network, scenario[0]) });
  const cut = `${PAIR}\nscenario: [cut: { link: a -- b, from: a }]`;
  t.true(has(afterOneWayCut(await withDaemon({}, cut)), 'a', '10.255.0.2/32'));
  t.false(has(afterOneWayCut(await withDaemon({ protocol: 'other' }, cut)), 'a', '10.255.0.2/32'));
});
