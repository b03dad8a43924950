import { readdirSync, readFileSync } from 'node:fs';
import test from 'ava';
import { versionFor } from '#record/format.ts';
import { applyFault } from '#topology/faults.ts';
import { networkFromJson, networkToJson, topologyToJson } from '#topology/network-json.ts';
import { topology } from '../support/topology.ts';

const { network: start, scenario } = topology(`
routers: { a: { daemon: frr }, constructor: }
links: [a -- constructor]
scenario:
  - down: { link: a -- constructor, end: a }
  - cut: { link: a -- constructor, from: constructor }
  - impair: { link: a -- constructor, from: a, loss: 5% }
  - stop: a
  - crash: constructor`);
const network = scenario.reduce(applyFault, start);
const json = JSON.parse(JSON.stringify(networkToJson(network)));

test('faults leave what the file says alone', (t) => {
  t.is(network.routers, start.routers);
  t.is(network.links, start.links);
});

test('the released JSON has state and quirks inline', (t) => {
  t.like(json, {
    routers: [{ connectedMetric: 1, forgetsPaths: true, halted: 'stopped', hasLooseEnds: true }, { halted: 'crashed' }],
    links: [{ ends: [{ down: true, impairment: { loss: 5 } }, { cut: true }] }],
  });
});

test('a network comes back whole from its JSON', (t) => {
  const asStored = (value) => JSON.parse(JSON.stringify(value));
  t.deepEqual(asStored(networkFromJson(json)), asStored({ ...network, quirks: { frr: network.quirks.frr } }));
});

test('a network that is restored equals the original, so that the oracle can reuse its work', (t) => {
  const steps = topology('routers: [a, b]\nlinks: [a -- b]\nscenario: [down: a -- b, crash: a, up: a -- b, start: a]');
  t.is(JSON.stringify(steps.scenario.reduce(applyFault, steps.network)), JSON.stringify(steps.network));
});

test('a stub LAN that is removed while down is up when it is added again', (t) => {
  const stub = '{ router: a, network: 20.0.0.0/24 }';
  const steps = topology(
    `routers: [a]\nscenario: [add-network: ${stub}, down: 20.0.0.0/24, remove-network: ${stub}, add-network: ${stub}]`,
  );
  t.deepEqual(steps.scenario.reduce(applyFault, steps.network).faults.ends, {});
});

const versionOf = (text) => versionFor(JSON.parse(JSON.stringify(topologyToJson(topology(text)))));

test('a record keeps version 1 where the released reader gets it right', (t) => {
  for (const file of readdirSync('topologies').filter(
    (each) => !['lab-sheet.yml', 'silent-failure.yml'].includes(each),
  ))
    t.is(versionOf(readFileSync(`topologies/${file}`, 'utf8')), 1, file);
  t.is(versionOf('routers: [a]\nlinks: [{ ends: { a: { interface: Fa0/0 } } }]'), 1);
});

for (const [router, rest = ''] of [
  ['loopback: [1.1.1.1, 2.2.2.2]'],
  ['loopback: 9.9.9.9'],
  ['networks: [20.0.0.0/8]'],
  ['static: [{ to: 30.0.0.0/8, via: b, distance: 130 }]'],
  ['static: [{ to: 30.0.0.0/8, via: b }, { to: 30.0.0.0/8, via: 10.0.0.9 }]'],
  ['rip: { profile: cisco }'],
  ['rip: { network: 10.0.0.0 }'],
  ['rip: { send: both }'],
  ['rip: { bfd: true }'],
  ['rip: { filter: { in: { deny: [0.0.0.0/0 exact] } } }'],
  ['rip: { filter: { in: { deny-from: [b] } } }'],
  ['rip: { offset: { in: { 20.0.0.0/8: 2 } } }'],
  ['', 'defaults: { rip: { infinity: 32 } }'],
  ['', '  - ends: { a: [10.1.0.1/24, 10.2.0.1/24] }'],
  ['', '  - { misaddressed: true, ends: { a: 10.1.0.1/24, b: 10.2.0.1/24 } }'],
  ['', 'scenario: [add-static: { router: a, to: 30.0.0.0/8 }]'],
  ['', 'scenario: [set: { router: a, link: a -- b, rip: false }]'],
]) {
  test(`${router || rest.trim()} makes a record of version 2, from which the network comes back whole`, (t) => {
    const text = `routers: { a: { ${router} }, b: { loopback: 9.9.9.9, networks: [20.0.0.0/8] } }\nlinks:\n  - a -- b\n${rest}`;
    const { network: read } = topology(text);
    const asStored = (value) => JSON.parse(JSON.stringify(value));
    t.is(versionOf(text), 2);
    t.deepEqual(asStored(networkFromJson(asStored(networkToJson(read)))), asStored({ ...read, quirks: {} }));
  });
}
