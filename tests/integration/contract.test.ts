// Every step means the same on every runtime.

import { labUp, ripbed, runTest } from '../support/cli.ts';
import { needs, onAllRuntimes } from '../support/needs.ts';

const SPEED = ['--speed', '20'];
const RING = `
defaults: { rip: { timers: { update: 6s, timeout: 40s, garbage: 30s, triggered: [200ms, 1s] } } }
routers: [a, b, c, d]
hosts: [pc]
links: [a -- b, b -- c, c -- d, d -- a, { name: lan, ends: [a, c, pc], cost: 9 }]
`;

const LINK_STEPS = `
scenario:
  - converge
  # A pulled cable is repaired before the timeout.
  - down: a -- b
  - converge: 25s
  - expect: { paths: [[a, d, c, b]] }
  - up: a -- b
  - converge
  # A silent cut only after it.
  - cut: a -- b
  - expect: { routes: { a: { b: { via: b } } }, unreachable: [a -> b] }
  - converge: { at-least: 32s }
  - expect: { routes: { a: { b: { via: d }, 10.0.0.0/24: connected } }, reachable: [a -> b] }
  - heal: { link: a -- b, from: a }
  - converge
  - expect: { routes: { a: { b: { via: d } }, b: { a: { via: a } } }, unreachable: [a -> b] }
  - heal: a -- b
  - converge
  - expect: { reachable: [a -> b] }
  - cost: { link: a -- b, cost: 5 }
  - converge
  - expect: { routes: { a: { b: { via: d, metric: 4 }, 10.0.0.0/24: { metric: 5 } } } }
  - cut: { link: lan, from: pc }
  - expect: { unreachable: [pc -> a], reachable: [a -> 10.0.4.2] }
  - heal: lan
  - impair: { link: lan, loss: 100% }
  - expect: { unreachable: [pc -> a] }
  - impair: { link: lan, loss: 30%, rate: 1mbit }
  - expect: { reachable: [pc -> a] }
  - heal: lan
  - converge
`;

const ROUTER_STEPS = `
scenario:
  - converge
  - stop: b
  - expect: { routes: { b: { a: absent } } }
  - converge: 25s
  - expect: { routes: { a: { b: none } } }
  - start: b
  - converge
  - crash: b
  - expect: { routes: { a: { b: { via: b }, 10.0.0.0/24: connected } }, unreachable: [a -> 10.0.0.2] }
  - converge: { at-least: 32s }
  - expect: { routes: { a: { b: none, c: { via: d } } } }
  - start: b
  - converge
  - expect: { reachable: [a -> b] }
  - add-network: { router: b, network: 20.0.0.9/24 }
  - converge
  - expect: { reachable: [d -> 20.0.0.9] }
  - remove-network: { router: b, network: 20.0.0.0/24 }
  - converge
  - expect: { routes: { d: { 20.0.0.0/24: none } }, unreachable: [d -> 20.0.0.9] }
  - set: { router: b, rip: { offset: { out: 2 }, default-originate: true } }
  - converge
  - expect: { routes: { a: { 0.0.0.0/0: { via: b, metric: 4 } } } }
  - inject: { from: pc, link: lan, routes: [{ to: 30.0.0.0/8, metric: 2, tag: 7, next-hop: 10.0.4.9 }] }
  - expect: { routes: { a: { 30.0.0.0/8: { via: 10.0.4.9, metric: 11, tag: 7 } } } }
  - converge
  - inject: { from: pc, hex: 0202 0000 0002 0000 1f000000 ff000000 00000000 00000001 }
  - expect: { routes: { c: { 31.0.0.0/8: { via: pc } } } }
  - wait: 45s
  - converge
  - expect: { routes: { c: { 31.0.0.0/8: none } } }
`;

const MANUAL = `
defaults: { rip: { updates: manual, timers: { timeout: 2s } } }
routers: { a: , b: , c: , d: { rip: { updates: periodic, timers: { update: 1h, timeout: 5h } } } }
links: [a -- b, a -- c, b -- d]
scenario:
  - at: 3s
  - expect: { routes: { b: { a: absent } } }
  - send: { from: a, link: a -- b }
  - expect: { routes: { b: { a: { via: a } }, c: { a: absent } } }
  - send: [b, a]
  - wait: 5s
  - expect: { routes: { c: { b: { hops: 2 } }, d: { a: { hops: 2 } } } }
`;

for (const [runtime, test] of onAllRuntimes) {
  test(`every step works on ${runtime}`, async (t) => {
    const runs = await Promise.all(
      [RING + LINK_STEPS, RING + ROUTER_STEPS, MANUAL].map((text) => runTest(text, runtime, SPEED)),
    );
    for (const { exitCode, stderr } of runs) t.is(exitCode, 0, stderr);
  });

  test(`a rate and a delay slow an update on ${runtime}, unless the kernel cannot and says so`, async (t) => {
    const networks = Array.from({ length: 10 }, (_, at) => `20.0.${at}.0/24`);
    const sends = async (quality) => {
      const text = `defaults: { rip: { updates: manual } }\nrouters: { a: { networks: [${networks}] }, b: }\nlinks: [{ ends: [a, b], ${quality} }]\nscenario: [send: [${Array(10).fill('a')}], expect: { routes: { b: { a: { via: a } } } }]`;
      const run = await runTest(text, runtime, SPEED);
      return { ...run, time: run.result && run.result.steps[0].endMs - run.result.steps[0].startMs };
    };
    const [rate, delay] = await Promise.all([sends('rate: 400bit'), sends('delay: 2s')]);
    // Ten frames of 286 bytes, less the bucket of 1,600, take 25 s.
    t.true(rate.exitCode === 0 && rate.time > 24_000, rate.stderr);
    if (delay.exitCode === 3 && runtime !== 'sim')
      t.regex(delay.stderr, /\nerror: delay needs the kernel's netem, which this machine lacks/);
    else t.true(delay.exitCode === 0 && delay.time > 19_000, delay.stderr);
  });

  test(`the link and router commands work on ${runtime}`, async (t) => {
    const lab = await labUp(t, RING, runtime, SPEED);
    const routeToB = async () =>
      JSON.parse((await lab(['routes', 'a', '--json'])).stdout).a.find(({ prefix }) => prefix === '10.255.0.2/32');
    const run = async (command) => {
      const { exitCode, all } = await lab(command.split(' '));
      t.is(exitCode, 0, all);
      return all;
    };
    t.regex(await run('link cut a b'), /black hole at a/);
    t.like(await routeToB(), { metric: 4 });
    await run('link heal a b --no-wait');
    t.regex(await run('link impair lan --from pc --loss 10%'), /impair lan from pc: 10% loss/);
    await run('router stop b');
    t.regex(await run('routes b'), /^b has stopped/);
    await run('router crash b --no-wait');
    await run('router start b');
    t.like(await routeToB(), { metric: 2 });
    t.regex(await run('status b'), /^b: \d+ routes[^]*\n +a +10.0.0.1 +eth0 +\d+s ago +2 +0 +0/);
    t.regex(await run('logs b'), /shutting down[^]*as the interface starts/);
  });
}

needs('netns')('a real link loses its share of packets until it is healed', async (t) => {
  const lab = await labUp(t, 'routers: [a, b]\nlinks: [a -- b]', 'netns');
  const lost = async () =>
    Number(/([\d.]+)% packet loss/.exec((await lab.sh('a', 'ping -q -c 100 -i 0.002 -W 0.2 10.0.0.2')).stdout)[1]);
  await lab(['link', 'impair', 'a', 'b', '--from', 'a', '--loss', '50%', '--no-wait']);
  const share = await lost();
  t.true(share > 20 && share < 80, String(share));
  await lab(['link', 'heal', 'a', 'b', '--no-wait']);
  t.is(await lost(), 0);
  t.regex((await ripbed(['doctor'])).stdout, /^ok +loss/m);
});
