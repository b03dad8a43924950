// Networks that are awkward for Linux, for `ip` or for Docker.

import { readFileSync } from 'node:fs';
import { runTest } from '../support/cli.ts';
import { needs, onRealRuntimes } from '../support/needs.ts';
import { namesUpTo } from '../support/topology.ts';

needs('netns')('a router has 25 interfaces, past the 20 groups that a socket may join', async (t) => {
  const spokes = namesUpTo(25);
  const { exitCode, all } = await runTest(
    `routers: [hub, ${spokes}]
links: [${spokes.map((spoke) => `hub -- ${spoke}`)}]
scenario:
  - converge
  - expect: { reachable: [r1 -> r25] }
  - down: hub -- r25
  - converge
  - expect: { unreachable: [r1 -> r25] }`,
    'netns',
    ['--speed', '10'],
  );
  t.is(exitCode, 0, all);
});

needs('netns')('real routers with the profile "fast" repair before any periodic update is due', async (t) => {
  const text = readFileSync('topologies/five-routers.yml', 'utf8').replaceAll('- converge', '- converge: 1m');
  const { exitCode, all } = await runTest(text, 'netns', [
    '--set',
    'rip.profile=fast',
    '--set',
    'rip.timers={ update: 1h, timeout: 6h }',
  ]);
  t.is(exitCode, 0, all);
});

for (const [runtime, test] of onRealRuntimes) {
  test(`odd names, a /31, parallel links and a host's returning link work on ${runtime}`, async (t) => {
    const long = 'x'.repeat(63);
    const { exitCode, all } = await runTest(
      `routers: [1, no, ${long}]
hosts: [help]
links:
  - { name: thin, ends: { 1: { interface: a }, no: { interface: up } }, subnet: 10.9.0.0/31 }
  - ends: { 1: { interface: table }, no: { interface: dev } }
  - ends: { no: { interface: help }, ${long}: { interface: type } }
  - help--1
scenario:
  - converge
  - expect: { routes: { 1: { no: { via: [10.9.0.1, 10.0.0.2] } } } }
  - down: [thin, help--1]
  - converge
  - expect: { routes: { 1: { no: { via: 10.0.0.2 } } }, unreachable: [help -> ${long}] }
  - up: help--1
  - converge
  - expect: { reachable: [help -> ${long}] }`,
      runtime,
    );
    t.is(exitCode, 0, all);
  });
}
