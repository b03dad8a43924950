// The containers that hold routes in flat arrays, each against a plain Map.

import test from 'ava';
import fc from 'fast-check';
import { toAddress, toPrefix } from '#ip/address.ts';
import { Rib } from '#rip/rib.ts';
import { DenseMap, Numbering } from '#support/dense-map.ts';

const SEEDED = { seed: 1, numRuns: 60 };
const steps = (step) => fc.array(fc.record(step), { maxLength: 600, size: 'max' });

test('a RIB keeps its routes, their order and the ages of their paths, as rows are freed and used again', (t) => {
  const paths = [1, 2, 3, 4].map((neighbour) => ({ neighbour }));
  // Both halves of the address space, whose prefixes have the same low bits.
  const prefixes = fc.tuple(fc.nat(40), fc.boolean(), fc.constantFrom(0, 1, 24, 32));
  const step = { at: prefixes, kept: fc.subarray(paths), verb: fc.constantFrom('set', 'set', 'delete', 'reuse') };
  const property = fc.property(steps(step), (all) => {
    const [rib, model] = [new Rib(), new Map()];
    for (const [time, { at, kept, verb }] of all.entries()) {
      const prefix = toPrefix(toAddress((at[0] << 8) | (at[1] << 31)), at[2]);
      const route = rib.get(prefix);
      if (verb === 'reuse') rib.reuseDeletedRows();
      else if (verb === 'delete' && route) {
        model.delete(prefix);
        rib.delete(route);
      } else if (verb === 'set') {
        const own = route ?? rib.create(prefix);
        const old = model.get(prefix)?.ages ?? [];
        const ages = old.filter(([path]) => kept.includes(path));
        for (const path of kept) if (!old.some(([each]) => each === path)) ages.push([path, time]);
        own.metric = time % 256;
        own.paths = ages.map(([path]) => path);
        for (const [path, heardAt] of ages) if (heardAt === time) own.refresh(path, time);
        model.set(prefix, { metric: time % 256, ages });
      }
    }
    const entryOf = (route) => [
      route.prefix,
      { metric: route.metric, ages: route.paths.map((path) => [path, route.heardAt(path)]) },
    ];
    t.deepEqual(rib.all().map(entryOf), [...model]);
    t.is(rib.size, model.size);
  });
  fc.assert(property, SEEDED);
});

test('dense maps that share their keys keep their own values', (t) => {
  const step = { which: fc.nat(2), key: fc.nat(400).map(String), value: fc.option(fc.nat(), { nil: undefined }) };
  const property = fc.property(steps(step), (all) => {
    const numbering = new Numbering();
    const pairs = [0, 1, 2].map(() => [new DenseMap(numbering), new Map()]);
    for (const { which, key, value } of all) {
      const [dense, model] = pairs[which];
      if (dense.get(key) !== model.get(key)) return false;
      dense.set(key, value);
      if (value === undefined) model.delete(key);
      else model.set(key, value);
    }
    for (const [dense, model] of pairs) t.deepEqual([dense.size, [...dense].sort()], [model.size, [...model].sort()]);
    return true;
  });
  fc.assert(property, SEEDED);
});
