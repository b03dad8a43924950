// Random networks and runs of faults, as topology files.

import fc from 'fast-check';
import { InputError } from '#support/errors.ts';
import { asLabSheet } from './random-lab-sheet.ts';
import { namesUpTo, topology } from './topology.ts';

const some = (model) => fc.record(model, { requiredKeys: [], noNullPrototype: true });
export const all = (model) => fc.record(model, { noNullPrototype: true });

/** Mostly left out, or few networks would have any routes. */
export const rarely = (arbitrary, odds = 5) => fc.oneof({ arbitrary: fc.constant(undefined), weight: odds }, arbitrary);
const prefixes = fc.subarray(
  [
    '0.0.0.0/0',
    '10.0.0.0/8',
    '10.0.0.0/22',
    '10.255.0.0/30',
    '10.255.0.2/32',
    '172.16.0.0/16',
    '172.16.0.0/22',
    '172.16.0.0/12',
    '192.168.0.0/16',
  ],
  { minLength: 1, maxLength: 2 },
);
const filter = fc.oneof(all({ deny: prefixes }), all({ allow: prefixes }), all({ allow: prefixes, deny: prefixes }));
const key = (id) => ({ id, secret: `secret${id}` });
const auth = all({
  mode: fc.constantFrom('password', 'md5', 'hmac-sha256'),
  keys: fc.constantFrom([key(1)], [key(1), key(2)], [key(2), key(1)]),
});

const policy = {
  'split-horizon': rarely(fc.constantFrom('poison', 'simple', 'none'), 1),
  'auto-summary': rarely(fc.boolean()),
  summary: rarely(prefixes),
  filter: rarely(some({ in: filter, out: filter })),
  offset: rarely(some({ in: fc.nat(3), out: fc.nat(3) })),
};

const routerSettings = all({
  ...policy,
  profile: fc.constantFrom('rfc', 'fast'),
  'max-paths': rarely(fc.integer({ min: 1, max: 3 }), 1),
  timers: rarely(
    fc.constantFrom(
      { holddown: '60s' },
      { holddown: '60s' },
      { garbage: '10s' },
      { triggered: ['1s', '9s'] },
      { timeout: '45s' },
    ),
    3,
  ),
  redistribute: rarely(
    fc.nat(2).chain((tag) =>
      fc.subarray([
        { from: 'static', tag },
        { from: 'connected', metric: 3, tag },
      ]),
    ),
    1,
  ),
  'default-originate': rarely(fc.boolean()),
  bfd: rarely(fc.constant({ interval: '3s' }), 2),
});

/** What the ends of a link have in common. */
const dialect = fc.oneof(
  { arbitrary: fc.constant({}), weight: 4 },
  fc.constantFrom(
    { version: 1 },
    { send: 1, receive: 'both' },
    { send: '1-compatible', receive: 'both' },
    { 'demand-circuit': true },
    { 'demand-circuit': true, version: 1 },
  ),
  all({ auth }),
);
const oddEnd = fc.oneof(
  dialect,
  all(policy),
  fc.constantFrom(
    false,
    { passive: true },
    { send: 'none' },
    { receive: 'none' },
    { passive: true, neighbors: 'first' },
  ),
);
const cost = fc.oneof({ arbitrary: fc.constant(1), weight: 3 }, fc.integer({ min: 1, max: 9 }));

function toLink({ nodes, cost, net, shared, odd }, at, routers) {
  const subnet = [`10.0.${at}.0/24`, `10.0.${at}.0/28`, `172.16.${at}.0/24`, `192.0.${at}.0/24`][net];
  const settle = (rip, node) => {
    if (rip?.neighbors) return { ...rip, neighbors: [subnet.replace(/0\/.*/, '1')] };
    return rip?.['demand-circuit'] && (nodes.length > 2 || routers[node].rip.updates) ? {} : rip;
  };
  return {
    name: `link${at}`,
    subnet,
    cost,
    ends: Object.fromEntries(nodes.map((node, place) => [node, { rip: settle(odd[place] ?? shared, node) }])),
  };
}

function network(size) {
  const names = namesUpTo(size);
  const nodes = fc.oneof(
    { arbitrary: fc.shuffledSubarray(names, { minLength: 2, maxLength: 2 }), weight: 4 },
    fc.shuffledSubarray(names, { minLength: 1 }),
  );
  const link = all({
    nodes,
    cost,
    net: fc.constantFrom(0, 0, 0, 1, 2, 3),
    shared: dialect,
    odd: fc.array(rarely(oddEnd), { minLength: 3, maxLength: 3 }),
  });
  const router = all({
    rip: routerSettings,
    updates: rarely(fc.constant('periodic')),
    daemon: rarely(fc.constant('none'), 15),
    to: rarely(fc.constantFrom('0.0.0.0/0', '172.16.0.0/16', '172.16.99.0/24'), 3),
    discards: fc.boolean(),
  });
  return all({
    routers: fc.array(router, { minLength: size, maxLength: size }),
    links: fc.array(link, { minLength: size - 1, maxLength: 2 * size }),
  }).map((drawn) => {
    const routers = Object.fromEntries(
      drawn.routers.map(({ rip, updates, daemon }, at) => [names[at], { daemon, rip: { ...rip, updates } }]),
    );
    const links = drawn.links.map((each, at) => toLink(each, at, routers));
    drawn.routers.forEach(({ to, discards }, at) => {
      const exit = links.find(({ ends }) => Object.keys(ends).indexOf(names[at]) > 0);
      if (to) routers[names[at]].static = [{ to, via: discards ? undefined : exit?.subnet.replace(/0\/.*/, '1') }];
    });
    // A host beside the first router, or on a LAN, to inject routes.
    const lan = links.find(({ ends }) => Object.keys(ends).length > 2);
    if (lan) lan.ends.h = {};
    else links.push({ name: 'access', subnet: '192.0.99.0/24', ends: { r1: {}, h: {} } });
    return { routers, hosts: ['h'], links };
  });
}

const wait = fc.constantFrom('1ms', '2s', '20s', '160s', '175s', '200s');

function fault({ routers, links }) {
  const router = fc.constantFrom(...Object.keys(routers));
  const end = fc.constantFrom(
    ...links.flatMap(({ name, ends }) => Object.keys(ends).flatMap((node) => (node === 'h' ? [] : [[name, node]]))),
  );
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
    step(
      ['impair'],
      all({ link, delay: fc.constantFrom('10ms', '400ms', '3s'), rate: fc.constantFrom('64kbit', '2kbit') }),
    ),
    step(['impair'], all({ link, loss: fc.constant('100%') })),
    step(['set'], all({ router, rip: routerSettings.map((rip) => ({ passive: false, ...rip })) })),
    step(
      ['set'],
      fc
        .tuple(
          end,
          fc.constantFrom(
            { version: 1, auth: false },
            { version: 2 },
            { 'demand-circuit': false },
            { passive: true },
            { filter: {} },
          ),
        )
        .map(([[name, node], rip]) => ({ router: node, link: name, rip })),
    ),
    step(['add-network'], all({ router })),
    step(
      ['inject'],
      all({
        from: fc.constant('h'),
        routes: prefixes.chain((targets) =>
          fc.tuple(
            ...targets.map((to) => all({ to: fc.constant(to), metric: fc.constantFrom(1, 3, 16), tag: fc.nat(1) })),
          ),
        ),
      }),
    ),
    step(['wait'], wait),
    // A fault that is undone just before its routes time out, or while its news is on the way.
    fc
      .tuple(
        fc.oneof(
          fc.tuple(fc.constantFrom(['cut', 'heal'], ['down', 'up']), link),
          fc.tuple(fc.constantFrom(['crash', 'start'], ['stop', 'start']), router),
        ),
        wait,
      )
      .map(([[[fail, restore], target], pause]) => [{ [fail]: target }, { wait: pause }, { [restore]: target }]),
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
export function asYaml({ routers, ...lists }) {
  const flow = (value) => JSON.stringify(value).replaceAll('"', '').replaceAll(/[:,]/g, '$& ');
  const items = Object.entries(lists).flatMap(([key, list]) => [`${key}:`, ...list.map((item) => `  - ${flow(item)}`)]);
  return ['routers:', ...Object.entries(routers).map(([name, router]) => `  ${name}: ${flow(router)}`), ...items].join(
    '\n',
  );
}

function isValid(text) {
  try {
    return Boolean(topology(text));
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

const plain = fc
  .integer({ min: 2, max: 8 })
  .chain(network)
  .chain((file) =>
    fc.array(fault(file), { maxLength: 10 }).map((steps) => ({ ...file, steps: withNetworks(steps.flat()) })),
  );

/** Any network that a file can describe. Each scenario begins with a `converge`, and ends with these steps. */
export function randomTopology(...ending) {
  const write = ({ steps, ...file }) => asYaml({ ...file, scenario: ['converge', ...steps, ...ending] });
  return fc.oneof(plain.map(write), plain.chain(asLabSheet).map(write).filter(isValid));
}
