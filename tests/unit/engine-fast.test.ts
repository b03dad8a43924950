// `profile: fast`.

import { readFileSync } from 'node:fs';
import test from 'ava';
import { failuresUnder } from '../bench/failures.ts';
import { SECOND, TestRouter } from '../support/router.ts';
import { simulate } from '../support/sim.ts';

const NET = '172.16.0.0/24';

/** The route in use has metric 3, by eth0. The neighbour on eth1 has offered `other`. */
function withAlternative(other, profile = 'fast') {
  const router = new TestRouter({ rip: { profile }, interfaces: { eth1: { cost: 3 } } });
  router.hear('10.0.0.2', { [NET]: 2 });
  router.hear('10.0.1.2', { [NET]: other });
  router.advance(6 * SECOND);
  router.take();
  return router;
}

test('an offer that cannot be a loop replaces a lost route at once, and with `rfc` does not', (t) => {
  const afterLoss = (profile) => {
    const router = withAlternative(2, profile);
    router.setLink('eth0', false);
    return router.way(NET);
  };
  t.deepEqual(['fast', 'rfc'].map(afterLoss), ['5 via 10.0.1.2', '16']);
});

test('one that might be waits, after the poison, for as many hops as it could have come round', (t) => {
  const router = withAlternative(5);
  router.setLink('eth0', false);
  t.is(router.take('eth1')[0].routes[NET], 16);
  router.advance(11);
  t.is(router.way(NET), '16');
  router.advance(1);
  t.is(router.way(NET), '8 via 10.0.1.2');
});

test('one that is withdrawn meanwhile, or has timed out, is not used', (t) => {
  const withdrawn = withAlternative(5);
  withdrawn.setLink('eth0', false);
  withdrawn.hear('10.0.1.2', { [NET]: 16 });
  const stale = withAlternative(2);
  stale.advance(100 * SECOND);
  stale.hear('10.0.0.2', { [NET]: 2 });
  stale.advance(100 * SECOND);
  stale.setLink('eth0', false);
  for (const router of [withdrawn, stale]) {
    router.advance(SECOND);
    t.is(router.way(NET), '16');
  }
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

test('under a flapping link the triggered updates back off, and recover when it is calm', (t) => {
  const router = new TestRouter({ rip: { profile: 'fast' } });
  const triggeredIn = (flaps) => {
    for (let at = 0; at < 2 * flaps; at++) {
      router.setLink('eth0', at % 2 === 1);
      router.advance(50);
    }
    return router.take('eth1').filter(({ reason }) => reason === 'triggered').length;
  };
  t.true(triggeredIn(100) < 20);
  router.advance(20 * SECOND);
  router.take();
  t.is(triggeredIn(2), 4);
});

test('it repairs the five routers within a few hops, and periodic updates stay 30 s apart', async (t) => {
  const text = `defaults: { rip: { profile: fast } }\n${readFileSync('topologies/demo.yml', 'utf8')}  - wait: 10m\n  - converge`;
  const { steps } = await simulate(text);
  t.true(steps[2].convergenceMs < 20);
  t.true(Math.abs(steps.at(-1).messages - (10 * 600) / 30) < 20);
});

test('random failures bring no loop and no count to infinity, where `rfc` has both', async (t) => {
  t.like(await failuresUnder('fast', 40), { counts: 0, loopMs: 0, wrong: { length: 0 } });
  const { counts, loopMs } = await failuresUnder('rfc', 40);
  t.true(counts > 0 && loopMs > 0);
});
