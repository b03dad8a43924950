// What the engine says, and when: RFC 2453 §3.8 and §3.10.

import test from 'ava';
import { formatAddress } from '#ip/address.ts';
import { Advertiser } from '#rip/advertiser.ts';
import { wholeTableEntry } from '#rip/packet.ts';
import { entry, SECOND, TestRouter } from '../support/router.ts';

const NET = '172.16.0.0/24';
const CONNECTED = { '10.0.0.0/24': 1, '10.0.1.0/24': 1, '10.0.2.0/24': 1 };
const gaps = (messages) => messages.slice(1).map(({ time }, at) => time - messages[at].time);

test('on start, and when an interface comes up, it asks for the whole table and sends its own', (t) => {
  const router = new TestRouter();
  const greeting = [
    { command: 'request', version: 2, to: '224.0.0.9', port: 520, entries: [wholeTableEntry()] },
    { command: 'response', version: 2, to: '224.0.0.9', port: 520, routes: CONNECTED },
  ];
  t.is(router.sent.length, 6);
  t.like(router.take('eth0'), greeting);
  router.setLink('eth0', false);
  router.setLink('eth0', true);
  t.like(router.take('eth0'), greeting);
});

test('a packet has 25 entries and 512 bytes at most', (t) => {
  const router = new TestRouter();
  for (let at = 0; at < 57; at++) router.hear('10.0.0.2', { [`20.0.${at}.0/24`]: 1 });
  router.advance(6 * SECOND);
  router.take();
  router.advance(30 * SECOND);
  t.deepEqual(
    router.take('eth1').map(({ entries, payload }) => [entries.length, payload.length]),
    [
      [25, 504],
      [25, 504],
      [10, 204],
    ],
  );
});

test('updates come every 30 s, up to 5 s early or late', (t) => {
  const router = new TestRouter();
  router.advance(3000 * SECOND);
  const intervals = gaps(router.take('eth0').slice(1));
  t.true(intervals.every((gap) => gap >= 25 * SECOND && gap <= 35 * SECOND));
  t.true(Math.min(...intervals) < 26 * SECOND && Math.max(...intervals) > 34 * SECOND);
});

test('a late wake-up does not shift the later updates, and missed ones are not made up for', (t) => {
  const router = new TestRouter({ rip: { timers: { jitter: '0s' } } });
  const wakeAt = (time) => {
    router.now = time * SECOND;
    router.handle({ type: 'timer' });
  };
  router.take();
  wakeAt(34);
  router.advance(60 * SECOND);
  wakeAt(1000);
  router.advance(30 * SECOND);
  t.deepEqual(
    router.take('eth0').map(({ time }) => time / SECOND),
    [34, 60, 90, 1000, 1030],
  );
});

test('a triggered update carries only changes; the first goes at once and the next after 1 to 5 s', (t) => {
  const waits = Array.from({ length: 50 }, (_, seed) => {
    const router = new TestRouter({ seed });
    router.take();
    for (const prefix of [NET, '20.0.0.0/8', '21.0.0.0/8']) router.hear('10.0.0.2', { [prefix]: 1 });
    router.advance(20 * SECOND);
    const messages = router.take('eth1');
    t.deepEqual(
      messages.map(({ routes }) => routes),
      [{ [NET]: 2 }, { '20.0.0.0/8': 2, '21.0.0.0/8': 2 }],
    );
    t.is(messages[0].time, 0);
    return messages[1].time;
  });
  t.true(waits.every((wait) => wait >= SECOND && wait <= 5 * SECOND));
  t.true(Math.max(...waits) - Math.min(...waits) > 3 * SECOND);
});

test('hearing the same again triggers nothing', (t) => {
  const router = new TestRouter();
  router.hear('10.0.0.2', { [NET]: 1 });
  router.advance(6 * SECOND);
  router.take();
  router.hear('10.0.0.2', { [NET]: 1 });
  router.advance(6 * SECOND);
  t.deepEqual(router.take(), []);
});

for (const [mode, metric] of [
  ['none', 2],
  ['simple', undefined],
  ['poison', 16],
]) {
  test(`split horizon "${mode}" applies on the interface of every equal path`, (t) => {
    const router = new TestRouter({ rip: { 'split-horizon': mode } });
    for (const neighbour of ['10.0.0.2', '10.0.1.2']) router.hear(neighbour, { [NET]: 1 });
    t.deepEqual(
      ['eth0', 'eth1', 'eth2'].map((on) => router.nextUpdate(on).routes[NET]),
      [metric, metric, 2],
    );
  });
}

test('the next hop is set only where the real one is on the same LAN', (t) => {
  const router = new TestRouter({ rip: { 'split-horizon': 'none' } });
  router.hear('10.0.0.2', { [NET]: 1 });
  const nextHopOn = (on) => formatAddress(router.nextUpdate(on).entryFor(NET).nextHop);
  t.deepEqual(['eth0', 'eth1'].map(nextHopOn), ['10.0.0.2', '0.0.0.0']);
});

test('a tag is kept and passed on, and so is a new one', (t) => {
  const router = new TestRouter();
  for (const tag of [42, 43]) {
    router.hear('10.0.0.2', [entry(NET, 1, { tag })]);
    t.is(router.nextUpdate('eth1').entryFor(NET).tag, tag);
  }
});

test('a lost link poisons its routes at once, and the interface falls silent', (t) => {
  const router = new TestRouter();
  router.hear('10.0.0.2', { [NET]: 1 });
  router.advance(6 * SECOND);
  router.take();
  router.setLink('eth0', false);
  t.deepEqual(
    router.take('eth1').map(({ routes }) => routes),
    [{ [NET]: 16, '10.0.0.0/24': 16 }],
  );
  t.is(router.kernel.size, 0);
  router.advance(200 * SECOND);
  t.deepEqual(router.take('eth0'), []);
  t.is(router.way('10.0.0.0/24'), undefined);
});

test('a passive interface listens, and answers only diagnostic tools', (t) => {
  const router = new TestRouter({ interfaces: { eth0: { passive: true } } });
  router.hear('10.0.0.2', { [NET]: 1 });
  router.hear('10.0.0.2', [wholeTableEntry()], { command: 'request' });
  router.advance(100 * SECOND);
  t.deepEqual(router.take('eth0'), []);
  t.is(router.way(NET), '2 via 10.0.0.2');
  router.hear('10.0.0.2', [wholeTableEntry()], { command: 'request', port: 4000 });
  t.like(router.take('eth0'), [{ port: 4000 }]);
});

test('on shutdown it poisons every route and takes its own out of the kernel', (t) => {
  const router = new TestRouter();
  router.hear('10.0.0.2', { [NET]: 1 });
  router.take();
  router.handle({ type: 'shutdown' });
  t.deepEqual(
    router.take('eth1').map(({ routes }) => routes),
    [{ '10.0.0.0/24': 16, '10.0.1.0/24': 16, '10.0.2.0/24': 16, [NET]: 16 }],
  );
  t.is(router.kernel.size, 0);
});

const border = () =>
  new TestRouter({
    addresses: { eth0: '172.16.1.1/24', eth1: '172.16.2.1/24', eth2: '192.168.0.1/24' },
    interfaces: { eth0: { cost: 3 }, eth1: { cost: 2 } },
    rip: { 'auto-summary': true },
  });

test("auto-summary sends the classful network across its border, with the best subnet's metric", (t) => {
  const router = border();
  router.hear('172.16.1.2', { '172.16.9.0/24': 1 });
  t.deepEqual(router.nextUpdate('eth2').routes, { '172.16.0.0/16': 2, '192.168.0.0/24': 1 });
  t.deepEqual(router.nextUpdate('eth1').routes, {
    '172.16.1.0/24': 3,
    '172.16.2.0/24': 2,
    '172.16.9.0/24': 4,
    '192.168.0.0/24': 1,
  });
});

test('a router discards what falls into the gaps of its summary, and does not take the summary back', (t) => {
  const router = border();
  router.hear('192.168.0.2', { '172.16.0.0/16': 1 });
  t.deepEqual(router.kernel.get('172.16.0.0/16'), []);
});

test('a summary follows its members, and is poisoned with the last', (t) => {
  const router = border();
  router.take();
  router.setLink('eth1', false);
  t.deepEqual(router.take('eth2')[0].routes, { '172.16.0.0/16': 3 });
  router.advance(6 * SECOND);
  router.setLink('eth0', false);
  t.is(router.take('eth2')[0].routes['172.16.0.0/16'], 16);
  t.false(router.kernel.has('172.16.0.0/16'));
});

test('with periodic updates a change waits for the next one', (t) => {
  const router = new TestRouter({ rip: { updates: 'periodic' } });
  router.take();
  router.hear('10.0.0.2', { [NET]: 1 });
  router.advance(24 * SECOND);
  t.deepEqual(router.take(), []);
  t.is(router.nextUpdate('eth1').routes[NET], 2);
});

test('with manual updates it speaks only when told, and its timers stand still', (t) => {
  const router = new TestRouter({ rip: { updates: 'manual', 'max-paths': 1 } });
  router.hear('10.0.0.2', { [NET]: 1 });
  router.hear('10.0.0.2', [wholeTableEntry()], { command: 'request' });
  router.setLink('eth2', false);
  router.advance(1000 * SECOND);
  router.hear('10.0.1.2', { [NET]: 1 });
  t.deepEqual(router.take(), []);
  t.deepEqual([router.way(NET), router.way('10.0.2.0/24')], ['2 via 10.0.0.2', '16']);
  router.handle({ type: 'send', interface: 'eth1' });
  t.like(router.take(), [{ on: 'eth1', routes: { [NET]: 2 } }, undefined]);
});

test('a new cost applies at once to the routes that came in there', (t) => {
  const router = new TestRouter();
  router.hear('10.0.0.2', { [NET]: 1, '20.0.0.0/8': 1, '21.0.0.0/8': 12 });
  router.hear('10.0.1.2', { [NET]: 1 });
  router.configure({ interfaces: { eth0: { cost: 4 } } });
  t.deepEqual(
    [NET, '20.0.0.0/8', '21.0.0.0/8', '10.0.0.0/24'].map((prefix) => router.way(prefix)),
    ['2 via 10.0.1.2', '5 via 10.0.0.2', '16', '4'],
  );
});

test.serial(
  'a link that comes and goes outside RIP costs no pass over the table, unless it can move a summary',
  (t) => {
    const { wholeTable } = Advertiser.prototype;
    t.teardown(() => (Advertiser.prototype.wholeTable = wholeTable));
    let passes;
    Advertiser.prototype.wholeTable = function () {
      passes++;
      return wholeTable.call(this);
    };
    const passesWith = (rip) => {
      const addresses = { eth0: '10.0.0.1/24', veth: '192.168.9.1/24' };
      const router = new TestRouter({ addresses, interfaces: { veth: false }, rip });
      router.hear('10.0.0.2', { [NET]: 1 });
      passes = 0;
      for (const up of [false, true]) router.setLink('veth', up);
      return passes;
    };
    t.deepEqual([{}, { 'auto-summary': true }].map(passesWith), [0, 4]);
  },
);
