// Random networks and runs of faults, as topology files.

import fc from 'fast-check';
import { namesUpTo } from './topology.ts';

const some = (model) => fc.record(model, { requiredKeys: [], noNullPrototype: true });
const all = (model) => fc.record(model, { noNullPrototype: true });

const routerSettings = some({
  'split-horizon': fc.constantFrom('poison', 'simple', 'none'),
  updates: fc.constantFrom('triggered', 'periodic'),
  'max-paths': fc.integer({ min: 1, max: 4 }),
});

const cost = fc.oneof({ arbitrary: fc.constant(1), weight: 3 }, fc.integer({ min: 1, max: 9 }));

function network(size) {
  const names = namesUpTo(size);
  const ends = fc.oneof(
    { arbitrary: fc.shuffledSubarray(names, { minLength: 2, maxLength: 2 }), weight: 4 },
    fc.shuffledSubarray(names, { minLength: 1 }),
  );
  return all({
    routers: all(Object.fromEntries(names.map((name) => [name, all({ rip: routerSettings })]))),
    links: fc
      .array(all({ ends, cost }), { minLength: size - 1, maxLength: 2 * size })
      .map((links) => links.map((link, at) => ({ name: `link${at}`, ...link }))),
  });
}

function fault({ routers, links }) {
  const router = fc.constantFrom(...Object.keys(routers));
  const end = fc.constantFrom(...links.flatMap(({ name, ends }) => ends.map((node) => [name, node])));
  const link = end.map(([name]) => name);
  const step = (verbs, argument) =>
    fc.tuple(fc.constantFrom(...verbs), argument).map(([verb, value]) => ({ [verb]: value }));
  return fc.oneof(
    step(
      ['down', 'down', 'up'],
      fc.oneof(
        link,
        end.map(([name, node]) => ({ link: name, end: node })),
      ),
    ),
    step(
      ['cut', 'cut', 'heal'],
      fc.oneof(
        link,
        end.map(([name, node]) => ({ link: name, from: node })),
      ),
    ),
    step(['stop', 'crash', 'start'], router),
    step(['cost'], all({ link, cost })),
    step(['impair'], all({ link, delay: fc.constantFrom('10ms', '400ms'), rate: fc.constant('64kbit') })),
    step(['add-network'], all({ router })),
    step(['wait'], fc.constantFrom('1ms', '2s', '20s', '200s')),
    fc.constant('converge'),
  );
}

/** Networks come and go in pairs of steps, each with a subnet of its own. */
function withNetworks(steps) {
  const added = steps.map((step, at) =>
    step['add-network'] ? { 'add-network': { ...step['add-network'], network: `192.168.${at}.0/24` } } : step,
  );
  const removals = added.flatMap((step, at) =>
    step['add-network'] && at % 2 ? [{ 'remove-network': step['add-network'] }] : [],
  );
  return [...added, ...removals];
}

/** A line for each router, link and step, so that a failure is short to read. */
function asYaml({ routers, ...lists }) {
  const flow = (value) => JSON.stringify(value).replaceAll('"', '').replaceAll(/[:,]/g, '$& ');
  const items = Object.entries(lists).flatMap(([key, list]) => [`${key}:`, ...list.map((item) => `  - ${flow(item)}`)]);
  return ['routers:', ...Object.entries(routers).map(([name, router]) => `  ${name}: ${flow(router)}`), ...items].join(
    '\n',
  );
}

/** Each ends with the tables right, and staying so for longer than any timer. */
export const randomTopology = fc
  .integer({ min: 2, max: 8 })
  .chain(network)
  .chain((file) =>
    fc.array(fault(file), { maxLength: 10 }).map((steps) => {
      const scenario = ['converge', ...withNetworks(steps), { converge: { hold: '400s' } }];
      return asYaml({ ...file, scenario });
    }),
  );
