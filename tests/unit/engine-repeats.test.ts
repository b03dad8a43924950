// The engine saves work on what it has sent or heard before. None of that may show.

import test from 'ava';
import fc from 'fast-check';
import { entry, SECOND, TestRouter } from '../support/router.ts';

const NEIGHBOURS = ['10.0.0.2', '10.0.0.3', '10.0.1.2', '10.0.2.2'];

const settings = fc.record({
  profile: fc.constantFrom('rfc', 'fast'),
  'max-paths': fc.constantFrom(1, 2),
  timers: fc.record({ holddown: fc.constantFrom('0s', '50s') }),
});
const metrics = fc.constantFrom(1, 1, 2, 3, 16, 17);
const step = fc.record({
  neighbour: fc.constantFrom(...NEIGHBOURS),
  // Most responses repeat the neighbour's last one. A triggered update has only its second route.
  news: fc.option(fc.tuple(metrics, metrics, fc.boolean()), { freq: 2, nil: undefined }),
  repeats: fc.integer({ min: 1, max: 4 }),
  pause: fc.constantFrom(1, 5, 20 * SECOND, 45 * SECOND),
});

test('a repeated response has the effect of one that is read afresh', (t) => {
  const property = fc.property(settings, fc.array(step, { minLength: 40, maxLength: 40 }), (rip, steps) => {
    const [plain, fresh] = [0, 1].map(() => new TestRouter({ rip: JSON.parse(JSON.stringify(rip)) }));
    const last = new Map();
    let count = 0;
    for (const { neighbour, news, repeats, pause } of steps) {
      const latest = news && [entry('20.0.0.0/8', news[0]), entry('21.0.0.0/8', news[1])];
      if (news && !news[2]) last.set(neighbour, latest);
      const entries = news?.[2] ? latest.slice(1) : (last.get(neighbour) ?? []);
      for (let round = 0; round < repeats; round++) {
        plain.hear(neighbour, entries);
        // A poisoned route that it does not have changes nothing, but makes each response a new one.
        fresh.hear(neighbour, [...entries, entry(`30.0.${count++}.0/24`, 16)]);
        for (const router of [plain, fresh]) router.advance(pause);
      }
    }
    const outcome = (router) =>
      JSON.stringify([
        ['20.0.0.0/8', '21.0.0.0/8'].map((prefix) => router.route(prefix)),
        router.sent.map(({ time, on, routes }) => [time, on, routes]),
        router.status,
      ]);
    return outcome(plain) === outcome(fresh);
  });
  t.notThrows(() => fc.assert(property, { seed: 1, numRuns: 80 }));
});

test('a poisoned route that waits to be sent stays poisoned when infinity grows', (t) => {
  const router = new TestRouter({ rip: { updates: 'periodic' } });
  for (let packet = 0; packet < 20; packet++)
    router.hear(
      '10.0.0.2',
      Array.from({ length: 25 }, (_, at) => entry(`20.${packet}.${at}.0/24`, 1)),
    );
  router.take();
  while (!router.sent.some(({ on }) => on === 'eth0')) router.advance(5);
  t.true(router.take('eth0').length < 20);

  router.configure({ rip: { updates: 'periodic', infinity: 32 } });
  router.advance(SECOND);
  const rest = Object.assign({}, ...router.take('eth0').map(({ routes }) => routes));
  t.is(rest['20.19.24.0/24'], 32);
});
