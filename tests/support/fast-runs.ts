// Random runs among `fast` routers in sim, with a search for loops after every event.

import { seededRandom } from '#daemon/random.ts';
import { covers, lengthOf, prefix as parse } from '#ip/address.ts';
import { SimLab } from '#runtime/sim/lab.ts';
import { Runner } from '#scenario/runner.ts';
import { hasCarrier, indexOf } from '#topology/network.ts';
import { asYaml } from './random-topology.ts';
import { failuresOf } from './sim.ts';
import { namesUpTo, topology } from './topology.ts';

/** 3 to 9 routers, with LANs, parallel links, costs, delays of up to 500 ms, and bursts of faults. */
export function randomRun(seed) {
  const random = seededRandom(seed);
  const below = (limit) => Math.floor(random() * limit);
  const pick = (items) => items[below(items.length)];
  const some = (count, make) => Array.from({ length: count }, make);
  const names = namesUpTo(3 + below(7));
  const distinct = (count) =>
    names
      .map((name) => [random(), name])
      .sort(([a], [b]) => a - b)
      .slice(0, count)
      .map(([, name]) => name);
  const delay = () => `${pick([0, 0, 1 + below(5), below(50), below(501), 500])}ms`;

  const tree = names.slice(1).map((name, at) => [names[below(at + 1)], name]);
  const links = [...tree, ...some(1 + below(names.length), () => distinct(pick([2, 2, 2, 3, 4])))].map((ends, at) => ({
    name: `link${at}`,
    ends,
    cost: pick([1, 1, 1, 2, 4]),
    delay: delay(),
  }));
  const settings = () => ({
    'split-horizon': pick(['poison', 'poison', 'simple', 'none']),
    'max-paths': pick([1, 2, 4, 4]),
  });
  const routers = Object.fromEntries(names.map((name) => [name, { rip: seed % 3 === 0 ? settings() : {} }]));
  if (seed % 4 === 0) routers[pick(names)].rip['default-originate'] = true;
  if (seed % 5 === 0) for (const name of distinct(2)) routers[name].networks = ['192.168.0.0/24'];

  const pause = () => ({ wait: `${pick([0, 0, 1, below(10), below(100), below(1000), below(1000), below(8000)])}ms` });
  const later = [];
  const fault = () => {
    const [link, router] = [pick(links), pick(names)];
    const target = link.ends.length > 2 || random() < 0.3 ? { link: link.name, end: pick(link.ends) } : link.name;
    const [now, undo] = pick([
      [[{ down: target }], { up: target }],
      [[{ down: target }], { up: target }],
      [some(1 + below(5), () => [{ down: target }, pause(), { up: target }, pause()]).flat()],
      [[{ cost: { link: link.name, cost: 1 + below(8) } }]],
      [[{ impair: { link: link.name, delay: delay() } }]],
      [[{ crash: router }], { start: router }],
      [[{ stop: router }], { start: router }],
    ]);
    if (undo) later.push(undo);
    return now;
  };
  const step = () => [
    ...(later.length > 0 && random() < 0.4 ? later.splice(below(later.length), 1) : fault()),
    pause(),
  ];
  const start = pick([['converge', { wait: `${below(40)}s` }], ['converge'], [pause()]]);
  const scenario = [
    ...start,
    ...some(1 + below(10), step).flat(),
    'converge',
    ...later.flatMap((undo) => [undo, pause()]),
    'converge',
  ];
  return `defaults: { rip: { profile: fast } }\n${asYaml({ routers, links, scenario })}`;
}

/** A cycle among the next hops that packets for this prefix can take, if there is one. */
function loopTo(network, fibs, prefix) {
  const index = indexOf(network);
  const isOn = ({ end }) => end.addresses.some(({ subnet }) => subnet === prefix);
  const nextRouters = (name) => {
    const own = index.attachmentsOf(name).filter(hasCarrier);
    if (
      index.stateOf(name).halted === 'crashed' ||
      own.some(isOn) ||
      index.router(name).loopbacks.some(({ subnet }) => subnet === prefix)
    )
      return [];
    const fib = fibs.get(name) ?? new Map();
    const [longest] = fib.has(prefix)
      ? [prefix]
      : [...fib.keys()]
          .filter((each) => covers(parse(each), parse(prefix)))
          .sort((a, b) => lengthOf(parse(b)) - lengthOf(parse(a)));
    return (fib.get(longest) ?? [])
      .map((hop) => index.attachmentAt(hop))
      .filter(hasCarrier)
      .map(({ end }) => end.node);
  };
  const done = new Set();
  const walk = (name, path) => {
    if (path.includes(name)) return [...path.slice(path.indexOf(name)), name];
    if (done.has(name)) return undefined;
    done.add(name);
    return nextRouters(name).reduce((loop, next) => loop ?? walk(next, [...path, name]), undefined);
  };
  return network.routers.reduce((loop, { name }) => loop ?? walk(name, []), undefined);
}

/** What went wrong in a run: loops at any instant, and wrong tables. */
export async function problemsOf(text, seed) {
  const { name, network, scenario } = topology(text);
  const lab = new SimLab({ name, runtime: 'sim', seed, speed: 1 }, network);
  const { simulation } = lab;
  const [fibs, known, changed, loops] = [new Map(), new Set(), new Set(), []];
  lab.watch(({ type, node, prefix, nextHops }) => {
    if (type === 'forwarding') {
      if (!fibs.has(node)) fibs.set(node, new Map());
      if (nextHops) fibs.get(node).set(prefix, nextHops);
      else fibs.get(node).delete(prefix);
      known.add(prefix);
      changed.add(prefix);
    }
    if (type === 'fault' || prefix === '0.0.0.0/0') for (const each of known) changed.add(each);
  });
  const checkAfter = (owner, method) => {
    const original = owner[method].bind(owner);
    owner[method] = (...args) => {
      const result = original(...args);
      for (const prefix of changed) {
        const loop = loopTo(lab.network, fibs, prefix);
        if (loop) loops.push(`a loop to ${prefix} at ${lab.now()} ms: ${loop.join(' > ')}`);
      }
      changed.clear();
      return result;
    };
  };
  checkAfter(simulation.scheduler, 'step');
  checkAfter(simulation, 'apply');
  const result = await new Runner(lab).runScenario(name, scenario);
  return [...loops.slice(0, 3), ...failuresOf(result)];
}
