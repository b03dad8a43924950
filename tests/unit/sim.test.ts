import { readFileSync } from 'node:fs';
import test from 'ava';
import { failuresOf, simulate } from '../support/sim.ts';

async function events(text, type) {
  const seen = [];
  await simulate(text, { onEvent: (event) => event.type === type && seen.push(event) });
  return seen;
}

const pair = (link, scenario, router = '') =>
  `routers: { a: ${router}, b: }\nlinks: [{ ends: [a, b], ${link} }]\nscenario: [${scenario}]`;

test('a link loses its share of datagrams', async (t) => {
  const text = pair('loss: 30%', 'wait: 10h');
  const share = (await events(text, 'received')).length / (await events(text, 'sent')).length;
  t.true(share > 0.67 && share < 0.73, String(share));
});

test('a delay holds each datagram back', async (t) => {
  t.is((await events(pair('delay: 250ms', 'wait: 1s'), 'received'))[0].time, 251);
});

test('a rate spaces out what exceeds the burst', async (t) => {
  const networks = Array.from({ length: 200 }, (_, at) => `20.0.${at}.0/24`);
  const full = (await events(pair('rate: 8kbit', 'wait: 10s', `{ networks: [${networks}] }`), 'received')).filter(
    ({ router, payload }) => router === 'b' && payload.length === 1008,
  );
  t.true(full[0].time < 1000);
  t.true(full[7].time - full[6].time >= 546);
});

const forged = (scenario) =>
  `routers: [a, b]\nhosts: [evil]\nlinks: [a -- b, b -- evil, a -- b]\nscenario: [converge, ${scenario}]`;

test('an injected route is right until it times out', async (t) => {
  const result = await simulate(
    forged(`
    inject: { from: evil, routes: [{ to: 20.0.0.0/8, metric: 3 }] }, converge: 10s, expect: { routes: { a: { 20.0.0.0/8: { metric: 5 } } } },
    at: 170s, converge: { hold: 30s }, expect: { routes: { a: { 20.0.0.0/8: none } } }`),
  );
  t.deepEqual(failuresOf(result), []);
});

test('an injected route that was no better is not expected back after a failure', async (t) => {
  const result = await simulate(
    forged('inject: { from: evil, routes: [{ to: a, metric: 5 }] }, down: [10.0.0.0/24, 10.0.2.0/24], converge: 10s'),
  );
  t.deepEqual(failuresOf(result), []);
});

test('the oracle takes from injected hex just what the daemon does', async (t) => {
  const entries = [
    '0002 0000 14000000 ff000000 00000000 00000001',
    '0002 0000 e0000000 ff000000 00000000 00000001',
    '0002 0000 15000000 ff00ff00 00000000 00000001',
    '0002 0000 0a090900 00000000 0a000163 00000002',
  ];
  const result = await simulate(
    forged(
      `inject: { from: evil, hex: 0202 0000 ${entries.join(' ')} }, converge: 10s, expect: { routes: { b: { 20.0.0.0/8: { via: evil }, 10.9.9.0/24: { via: 10.0.1.99 } } } }`,
    ),
  );
  t.deepEqual(failuresOf(result), []);
});

test('on a LAN, updates that start in step drift apart with jitter, and stay in step without', async (t) => {
  const spread = async (jitter) => {
    const text = `defaults: { rip: { timers: { jitter: ${jitter} } } }\nrouters: [a, b, c, d, e, f]\nlinks: [{ ends: [a, b, c, d, e, f] }]\nscenario: [wait: 30m]`;
    const last = new Map((await events(text, 'sent')).map(({ router, time }) => [router, time]));
    return Math.max(...last.values()) - Math.min(...last.values());
  };
  t.is(await spread('0s'), 0);
  t.true((await spread('5s')) > 10_000);
});

test('the demand circuit of the example sends nothing while idle', async (t) => {
  const text = readFileSync('topologies/demand-circuit.yml', 'utf8');
  const { steps } = await simulate(text);
  const sent = await events(text, 'sent');
  t.true(sent.some(({ reason }) => reason === 'retransmission'));
  t.deepEqual(
    sent.filter(({ time }) => time > steps.find(({ step }) => step === 'cut').startMs),
    [],
  );
});

test('the key rollover of the example changes no route and drops no packet', async (t) => {
  const text = readFileSync('topologies/key-rollover.yml', 'utf8');
  t.deepEqual([(await events(text, 'forwarding')).length, (await events(text, 'dropped')).length], [2, 0]);
});

test('a large table crosses a slow link whole', async (t) => {
  const statics = Array.from({ length: 6000 }, (_, at) => `{ to: 20.${at >> 8}.${at & 255}.0/24 }`);
  const result = await simulate(
    pair('rate: 64kbit', 'converge: 20s', `{ static: [${statics}], rip: { redistribute: [static] } }`),
  );
  t.deepEqual(failuresOf(result), []);
});
