import test from 'ava';
import fc from 'fast-check';
import { BfdEngine } from '#bfd/engine.ts';
import { decodeControl, encodeControl } from '#bfd/packet.ts';
import { seededRandom } from '#daemon/random.ts';
import { daemonConfig } from '#daemons/ripbed.ts';
import { solve } from '#oracle/right-tables.ts';
import { warningsFor } from '#oracle/warnings/warnings.ts';
import { failuresOf, simulate } from '../support/sim.ts';
import { topology } from '../support/topology.ts';

const SETTINGS = { interval: 50, multiplier: 3 };
const DOWN = {
  state: 'down',
  diagnostic: 0,
  poll: false,
  final: false,
  multiplier: 3,
  myDiscriminator: 7,
  yourDiscriminator: 0,
  desiredMinTx: 1000,
  requiredMinRx: 50,
};

/** Two engines on one link with no delay. Each is the other's neighbour by its own number. */
class Pair {
  now = 0;
  sides = [0, 1].map((seed) => ({ engine: new BfdEngine(seededRandom(seed)), sent: [], told: [], isCut: false }));

  constructor(settings = [SETTINGS, SETTINGS]) {
    settings.forEach((each, at) => each && this.sides[at].engine.hear('link', 1 - at, each, Infinity, 0));
    this.advance(2000);
  }

  get states() {
    return this.sides.map(({ engine }) => engine.watches[0]?.session.state);
  }

  advance(milliseconds) {
    for (const end = this.now + milliseconds; ;) {
      const next = Math.min(...this.sides.map(({ engine }) => engine.wakeAt));
      this.now = Math.max(this.now, Math.min(next, end));
      this.sides.forEach((side, at) => {
        side.engine.expire(this.now);
        for (const { type, payload, isAlive } of side.engine.takeEffects(this.now)) {
          if (type === 'liveness') side.told.push([isAlive, this.now]);
          if (type !== 'bfd-send') continue;
          side.sent.push({ time: this.now, ...decodeControl(payload) });
          if (!side.isCut) this.sides[1 - at].engine.receive('link', at, payload, this.now);
        }
      });
      if (next > end) return;
    }
  }

  gapsOf(side, milliseconds) {
    this.sides[side].sent = [];
    this.advance(milliseconds);
    const { sent } = this.sides[side];
    const gaps = sent.slice(1).map(({ time }, at) => time - sent[at].time);
    return [Math.min(...gaps), Math.max(...gaps)];
  }
}

const isWithin = ([least, most], min, max) => least >= min && most <= max && most > least;

test('a packet has the layout of RFC 5880 §4.1', (t) => {
  const packet = { ...DOWN, state: 'up', diagnostic: 1, poll: true, yourDiscriminator: 9, desiredMinTx: 300 };
  t.is(encodeControl(packet).toString('hex'), '21e003180000000700000009000493e00000c35000000000');
  t.deepEqual(decodeControl(encodeControl(packet)), packet);
});

test('what §6.8.6 forbids is discarded, and no bytes are too strange', (t) => {
  const withByte = (at, value) => encodeControl(DOWN).fill(value, at, at + 1);
  const wrong = [
    withByte(0, 0x40),
    withByte(1, 0x44),
    withByte(1, 0x41),
    withByte(1, 0xc0),
    withByte(2, 0),
    withByte(3, 23),
    withByte(3, 25),
    withByte(7, 0),
  ];
  for (const bytes of [...wrong, encodeControl(DOWN).subarray(0, 23)])
    t.is(decodeControl(bytes), undefined, bytes.toString('hex'));

  const pair = new Pair();
  pair.sides[0].engine.receive('link', 1, encodeControl({ ...DOWN, yourDiscriminator: 5 }), pair.now);
  t.deepEqual(pair.states, ['up', 'up']);
  const changes = fc.array(fc.tuple(fc.nat(23), fc.nat(255)), { maxLength: 4 });
  const survives = fc.property(changes, (all) => {
    const bytes = encodeControl(DOWN);
    for (const [at, value] of all) bytes[at] = value;
    pair.sides[0].engine.receive('link', 1, bytes, pair.now);
    pair.advance(20);
  });
  fc.assert(survives, { seed: 1, numRuns: 300 });
  pair.advance(5000);
  t.deepEqual(pair.states, ['up', 'up']);
});

test('a session comes up, polls for its interval, and then sends up to a quarter early', (t) => {
  const pair = new Pair([SETTINGS, { interval: 200, multiplier: 1 }]);
  const [{ sent }] = pair.sides;
  t.true(sent.every(({ state, desiredMinTx }) => desiredMinTx === (state === 'up' ? 50 : 1000)));
  t.true(
    sent.some(({ poll }) => poll) && sent.some(({ final }) => final) && !sent.some(({ poll, final }) => poll && final),
  );
  t.false(sent.at(-1).poll);
  t.true(isWithin(pair.gapsOf(0, 20_000), 150, 200));
  t.true(isWithin(pair.gapsOf(1, 20_000), 150, 180));
});

test('a cut in one direction fails both sides at the detection time, and they keep trying slowly', (t) => {
  const pair = new Pair();
  pair.sides[0].isCut = true;
  const lastHeard = pair.sides[0].sent.at(-1).time;
  pair.advance(1000);
  for (const { told } of pair.sides) t.deepEqual(told, [[false, lastHeard + 150]]);
  t.true(isWithin(pair.gapsOf(1, 60_000), 750, 1000));
  pair.sides[0].isCut = false;
  pair.advance(1000);
  for (const { told } of pair.sides) t.like(told, [[false], [true]]);
});

test('a new interval, a session that never came up, and one that is turned off withdraw nothing', (t) => {
  const [retuned, alone, disabled] = [new Pair(), new Pair([SETTINGS]), new Pair()];
  for (const interval of [2000, 10]) {
    for (const { engine } of retuned.sides)
      engine.configure(
        () => ({ interval, multiplier: 3 }),
        () => true,
        retuned.now,
      );
    t.true(isWithin(retuned.gapsOf(0, 10_000).with(0, 0), 0, interval));
  }
  disabled.sides[0].engine.configure(
    () => undefined,
    () => true,
    disabled.now,
  );
  for (const pair of [retuned, alone, disabled]) {
    pair.advance(10_000);
    t.deepEqual(
      pair.sides.flatMap(({ told }) => told),
      [],
    );
  }
});

test('a router that was kept from running gives its neighbour one more interval', (t) => {
  const pair = new Pair();
  pair.now += 5000;
  pair.advance(1000);
  t.deepEqual(
    pair.sides.flatMap(({ told }) => told),
    [],
  );
});

const TRIANGLE = 'routers: [a, b, c]\nlinks: [a -- b, b -- c, c -- a]';
const ONE_WAY = 'cut: { link: a -- b, from: b }';
const route = (via) => `converge: { hold: 70s }, expect: { routes: { b: { a: { via: ${via} } } } }`;

for (const [what, steps] of [
  ['a cut is noticed before any timeout', 'converge, cut: a -- b, converge: 70s, heal: a -- b, converge: 10s'],
  [
    'a cut in one direction takes the link out of use in both',
    `converge, ${ONE_WAY}, ${route('c')}, heal: a -- b, ${route('a')}`,
  ],
  ['one that comes before the session does not', `${ONE_WAY}, ${route('a')}`],
  [
    'nor one that the router that still hears has restarted in',
    `converge, ${ONE_WAY}, converge, crash: b, start: b, ${route('a')}`,
  ],
  ['nor one that its neighbour has restarted in', `converge, ${ONE_WAY}, converge, crash: a, start: a, ${route('a')}`],
  [
    'nor one in which BFD is turned off',
    `converge, ${ONE_WAY}, converge, set: { router: a, rip: { bfd: false } }, ${route('a')}`,
  ],
  [
    'a crash is noticed, and a restart is believed at once',
    'converge, crash: a, converge: 2m, start: a, converge: 12s',
  ],
]) {
  test(`under every profile, ${what}`, async (t) => {
    for (const rip of [
      'profile: rfc',
      'profile: fast',
      'profile: cisco, version: 2, auto-summary: false',
      'demand-circuit: true',
    ]) {
      const routers = TRIANGLE.replace('[a, b, c]', '{ a: { loopback: 1.1.1.1/32 }, b: , c: }');

      const text = `defaults: { rip: { bfd: true, ${rip} } }\n${routers}\nscenario: [${steps}]`;
      // A demand circuit needs both directions, with or without BFD.
      if (rip.includes('demand') && /^(one that|nor)/.test(what)) continue;
      t.deepEqual(failuresOf(await simulate(text)), [], text);
    }
  });
}

test('on a LAN it notices the end that is down, and the end that nobody hears gives up all its neighbours', async (t) => {
  const text = `defaults: { rip: { profile: fast, bfd: true } }\nrouters: [a, b, c, d]\nlinks: [{ name: lan, ends: [a, b, c] }, a -- d, d -- c]
scenario: [converge, down: { link: lan, end: a }, converge: 400ms, up: { link: lan, end: a }, converge: 2s, cut: { link: lan, from: a },
  converge: 400ms, expect: { paths: [[a, d, c, b], [b, c, d, a]] }]`;
  const events = [];
  t.deepEqual(
    failuresOf(
      await simulate(text, { onEvent: (event) => event.type === 'bfd' && event.router === 'b' && events.push(event) }),
    ),
    [],
  );
  t.deepEqual(
    events.filter(({ neighbour }) => neighbour === '10.0.0.1').map(({ state }) => state),
    ['started', 'up', 'down', 'up', 'down'],
  );
});

test('a higher speed shortens the interval only down to 100 ms', (t) => {
  const intervalAt = (interval, speed) =>
    daemonConfig(topology(`defaults: { rip: { bfd: { interval: ${interval} } } }\n${TRIANGLE}`).network, 'a', speed).rip
      .bfd.interval;
  t.deepEqual([intervalAt('50ms', 30), intervalAt('1s', 4), intervalAt('1s', 30)], ['50ms', '250ms', '100ms']);
});

test('BFD that cannot work is refused or warned of', (t) => {
  const withRip = (rip) => () => topology(`defaults: { rip: { ${rip} } }\n${TRIANGLE}`);
  t.throws(withRip('bfd: { interval: 1ms }'), { message: /interval must be from 10ms to 60s/ });
  t.throws(withRip('bfd: true, updates: manual'), { message: /BFD cannot run with manual updates/ });
  const warnings = (text) => warningsFor(topology(text), () => solve(topology(text).network)).join('\n');
  t.regex(
    warnings('routers: { a: { rip: { bfd: true } }, b: }\nlinks: [a -- b]'),
    /a has BFD on a -- b, but no neighbour there does/,
  );
  const lossy = (multiplier) =>
    warnings(
      `defaults: { rip: { bfd: { multiplier: ${multiplier} } } }\nrouters: [a, b]\nlinks: [{ ends: [a, b], loss: 10% }]`,
    );
  t.regex(lossy(3), /about every 1m 40s/);
  t.is(lossy(5), '');
});
