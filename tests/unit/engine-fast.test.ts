// `profile: fast`: one router beside ordinary neighbours, and the signals between two.

import { readFileSync } from 'node:fs';
import test from 'ava';
import { formatAddress } from '#ip/address.ts';
import { encodePacket } from '#rip/packet.ts';
import { failuresUnder } from '../bench/failures.ts';
import { entry, SECOND, TestRouter } from '../support/router.ts';
import { failuresOf, simulate } from '../support/sim.ts';

const NET = '172.16.0.0/24';
const FAST = { rip: { profile: 'fast' } };

/** The route in use has metric 3, by eth0. The ordinary neighbour on eth1 has offered `other`. */
function withAlternative(other, profile = 'fast') {
  const router = new TestRouter({ rip: { profile }, interfaces: { eth1: { cost: 3 } } });
  router.hear('10.0.0.2', { [NET]: 2 });
  router.hear('10.0.1.2', { [NET]: other });
  router.advance(6 * SECOND);
  router.take();
  return router;
}

const requestsOf = (router) => router.take('eth1').flatMap(({ command, to }) => (command === 'request' ? to : []));

test('an offer that cannot be a loop replaces a lost route at once, and with `rfc` does not', (t) => {
  const afterLoss = (profile) => {
    const router = withAlternative(2, profile);
    router.setLink('eth0', false);
    return router.way(NET);
  };
  t.deepEqual(['fast', 'rfc'].map(afterLoss), ['5 via 10.0.1.2', '16']);
});

test("it stays only if its neighbour's table still has it", (t) => {
  const afterAnswer = (routes) => {
    const router = withAlternative(2);
    router.setLink('eth0', false);
    t.deepEqual(requestsOf(router), ['10.0.1.2']);
    router.hear('10.0.1.2', routes);
    router.advance(5 * SECOND);
    return router.way(NET);
  };
  t.deepEqual([{ [NET]: 2 }, { '20.0.0.0/8': 1 }].map(afterAnswer), ['5 via 10.0.1.2', '16']);
});

test('one that might be a loop is asked for again, once the poison has had time to come round to it', (t) => {
  const router = withAlternative(6);
  router.setLink('eth0', false);
  t.is(router.take('eth1')[0].routes[NET], 16);
  router.advance(999);
  t.deepEqual(requestsOf(router), []);
  router.advance(1);
  t.deepEqual(requestsOf(router), ['10.0.1.2']);
  t.is(router.way(NET), '16');
  router.hear('10.0.1.2', { [NET]: 6 });
  t.is(router.way(NET), '9 via 10.0.1.2');
});

test('one that its neighbour has stopped repeating is not used', (t) => {
  const router = withAlternative(2);
  router.advance(35 * SECOND);
  router.setLink('eth0', false);
  router.advance(10 * SECOND);
  t.is(router.way(NET), '16');
  t.deepEqual(requestsOf(router), []);
});

test('a neighbour that loses a route which we still have is told at once, but poisoned reverse is not answered', (t) => {
  const router = withAlternative(5);
  for (const answers of [[{ [NET]: 3 }], []]) {
    router.hear('10.0.1.2', { [NET]: 16 });
    router.advance(10);
    t.deepEqual(
      router.take('eth1').map(({ routes }) => routes),
      answers,
    );
  }
});

test('a flapping link is kept out for a while, other news is not, and it recovers when it is calm', (t) => {
  const router = new TestRouter(FAST);
  const triggeredIn = (flaps) => {
    for (let at = 0; at < 2 * flaps; at++) {
      router.setLink('eth0', at % 2 === 1);
      router.advance(50);
    }
    return router.take('eth1').filter(({ reason }) => reason === 'triggered').length;
  };
  t.true(triggeredIn(100) < 20);
  router.setLink('eth2', false);
  t.is(router.take('eth1')[0].routes['10.0.2.0/24'], 16);
  router.advance(20 * SECOND);
  t.is(router.nextUpdate('eth1').routes['10.0.0.0/24'], 1);
  t.is(triggeredIn(2), 4);
});

test('an ordinary router that names itself as the next hop is believed once it has not answered', (t) => {
  const router = new TestRouter(FAST);
  const offer = (metric) => router.hear('10.0.0.2', [entry(NET, metric, { nextHop: '10.0.0.2' })]);
  offer(1);
  t.is(router.way(NET), undefined);
  router.advance(5 * SECOND);
  t.like(router.take('eth0').at(-1), { command: 'request', to: '10.0.0.2', time: 5 * SECOND });
  offer(3);
  t.is(router.way(NET), '4 via 10.0.0.2');
  // It answers each hello with its table, and that must not go on.
  router.advance(20 * SECOND);
  router.take();
  for (let answer = 0; answer < 10; answer++) {
    offer(3);
    router.advance(10);
  }
  t.is(router.take('eth0').filter(({ reason }) => reason === 'hello').length, 1);
});

/** Two routers on 10.0.1.0/24. The first has NET with metric 3 by eth0, and the second has it from the first. */
function twoRouters() {
  const first = new TestRouter(FAST);
  const second = new TestRouter({ ...FAST, seed: 2, addresses: { eth1: '10.0.1.2/24' } });
  const exchange = () => {
    const all = [];
    for (let round = 0; round < 10; round++) {
      for (const [from, to, source] of [
        [first, second, '10.0.1.1'],
        [second, first, '10.0.1.2'],
      ]) {
        from.advance(2);
        for (const message of from.take('eth1')) {
          to.receive(source, message.payload);
          all.push(message);
        }
      }
    }
    return all;
  };
  first.hear('10.0.0.2', { [NET]: 2 });
  return { first, second, exchange, start: exchange() };
}

test('a query is a request for named routes, and its reply a response with them', (t) => {
  const { first, second, exchange, start } = twoRouters();
  t.is(second.way(NET), '4 via 10.0.1.1');
  first.hear('10.0.0.2', { [NET]: 16 });
  const messages = exchange();
  const query = messages.find(({ reason }) => reason === 'query');
  const reply = messages.findLast(({ reason }) => reason === 'reply');
  t.like(query, { command: 'request', to: '10.0.1.2', routes: { [NET]: 16 } });
  t.like(reply, { command: 'response', to: '10.0.1.1', routes: { [NET]: 16 } });
  // All that another router could hear is plain RIP.
  for (const { entries } of start.filter(({ to }) => to === '224.0.0.9'))
    for (const { nextHop } of entries) t.regex(formatAddress(nextHop), /^(0.0.0.0|10.0.1.[12])$/);
});

test('a worse offer waits for the reply, which is asked for again, and for five seconds at most', (t) => {
  const { first } = twoRouters();
  first.hear('10.0.0.2', { [NET]: 16 });
  first.advance(1);
  first.hear('10.0.2.2', { [NET]: 4 });
  first.advance(4990);
  t.is(first.way(NET), '16');
  t.is(first.take('eth1').filter(({ reason }) => reason === 'query').length, 5);
  first.advance(20);
  t.is(first.way(NET), '5 via 10.0.2.2');
});

test("an ordinary router's answer to a query, which has no split horizon, is no offer", (t) => {
  const { first } = twoRouters();
  first.hear('10.0.0.2', { [NET]: 16 });
  first.advance(1);
  const { entries } = first.take('eth1').find(({ reason }) => reason === 'query');
  first.receive('10.0.1.2', encodePacket({ command: 'response', version: 2, entries: [{ ...entries[0], metric: 4 }] }));
  t.is(first.way(NET), '16');
  t.false(first.status.pending);
});

test('on a slow link, repeated queries do not crowd out their replies', async (t) => {
  const networks = Array.from({ length: 100 }, (_, at) => `20.0.${at}.0/24`);
  const text = `defaults: { rip: { profile: fast } }\nrouters: { a: , b: , c: , d: { networks: [${networks}] } }
links: [a -- d, a -- b, { ends: [b, c], rate: 9600bit }, { ends: [c, a], rate: 9600bit }]
scenario: [converge, wait: 100s, converge, down: a -- d, wait: 10s, up: a -- d, wait: 10s, down: a -- d, converge: { loops: none }]`;
  const result = await simulate(text);
  t.deepEqual(failuresOf(result), []);
  t.true(result.steps.at(-1).messages < 500);
});

test('a higher cost breaks no path', async (t) => {
  const text = `defaults: { rip: { profile: fast } }\nrouters: [a, b, c, d]\nlinks: [a -- b, b -- c, c -- d]
scenario: [converge, cost: { link: a -- b, cost: 9 }, converge]`;
  t.like((await simulate(text)).steps.at(-1), { ok: true, blackHoleMs: 0 });
});

test('it repairs the five routers within a few hops, and periodic updates stay 30 s apart', async (t) => {
  const text = `defaults: { rip: { profile: fast } }\n${readFileSync('topologies/demo.yml', 'utf8')}  - wait: 10m\n  - converge`;
  const { steps } = await simulate(text);
  t.true(steps[2].convergenceMs < 20);
  t.true(Math.abs(steps.at(-1).messages - (10 * 600) / 30) < 20);
});

test('a router that stops is not waited for, and one that has crashed only until it has missed an update', async (t) => {
  for (const steps of ['stop: d', 'crash: d, wait: 52s']) {
    const text = `defaults: { rip: { profile: fast } }\nrouters: [a, b, c, d]
links: [a -- b, a -- d, { ends: [a, c], cost: 3 }, { ends: [c, b], cost: 3 }]
scenario: [converge, ${steps}, down: a -- b, wait: 50ms, expect: { routes: { a: { b: { via: c } } } }]`;
    t.deepEqual(failuresOf(await simulate(text)), []);
  }
});

test('random failures bring no loop, no count to infinity and fewer messages, where `rfc` has them', async (t) => {
  const [fast, rfc] = [await failuresUnder('fast', 40), await failuresUnder('rfc', 40)];
  t.like(fast, { counts: 0, loopMs: 0, wrong: { length: 0 } });
  t.true(rfc.counts > 0 && rfc.loopMs > 0 && rfc.messages > fast.messages);
});
