import { isDeepStrictEqual } from 'node:util';
import test from 'ava';
import fc from 'fast-check';
import { Solver } from '#oracle/solver.ts';
import { SimLab } from '#runtime/sim/lab.ts';
import { Runner } from '#scenario/runner.ts';
import { Tables } from '#scenario/tables.ts';
import { applyFault, isFault } from '#topology/faults.ts';
import { indexOf } from '#topology/network.ts';
import { PacketWalker } from '../support/packet-walker.ts';
import { randomRace } from '../support/random-race.ts';
import { randomTopology } from '../support/random-topology.ts';
import { failuresOf, simulate } from '../support/sim.ts';
import { topology } from '../support/topology.ts';

/** Over two links to one neighbour, a route can come back by the second before it has arrived by it. */
function hasEcho({ routers, links }) {
  return routers.some(({ name, static: statics = [] }) => {
    const own = links.filter(({ ends }) => ends.some(({ node }) => node === name));
    const neighbours = own.flatMap(({ ends }) => ends.map(({ node }) => node)).filter((node) => node !== name);
    return statics.some(({ distance }) => distance > 120) && new Set(neighbours).size < neighbours.length;
  });
}

/** A redistributed floating route can displace itself for ever, and so can two versions of one route. */
function mayOscillate(text) {
  const { network, scenario } = topology(text);
  const states = [network];
  for (const fault of scenario.filter(isFault)) states.push(applyFault(states.at(-1), fault));
  return states
    .map((each) => new Solver(each, 'advertise'))
    .some(
      ({ advertisedFloats, differByVersion }) =>
        differByVersion.size > 0 || [...advertisedFloats.values()].some((rest) => rest !== 'found' || hasEcho(network)),
    );
}

/** `problemsOf` is given a topology's text and a seed. */
async function holds(t, topologies, runs, problemsOf) {
  const { RIPBED_RUNS = runs, RIPBED_SEED = 1 } = process.env;
  const property = fc.asyncProperty(topologies, fc.nat(), async (text, seed) => {
    fc.pre(!/distance: \d{3}|send: both/.test(text) || !mayOscillate(text));
    // On a slow link BFD's packets wait behind RIP's, and its sessions fail.
    fc.pre(!(text.includes('bfd:') && text.includes('rate:')));
    const problems = await problemsOf(text, seed);
    if (problems.length > 0) throw new Error(`${problems.join('\n')}\n\n# --seed ${seed}\n${text}`);
  });
  const { failed, errorInstance } = await fc.check(property, {
    seed: Number(RIPBED_SEED),
    numRuns: Number(RIPBED_RUNS),
  });
  t.false(failed, errorInstance?.stack);
}

test.serial('the events of sim add up to its tables, and nothing depends on whether someone listens', (t) =>
  holds(t, randomTopology(), 25, async (text, seed) => {
    const { name, network, scenario } = topology(text);
    const lab = new SimLab({ name, runtime: 'sim', seed, speed: 1 }, network);
    const runner = new Runner(lab);
    const unheard = await runner.runScenario(name, scenario);
    const read = new Tables(await lab.read());
    const ageless = (tables) =>
      network.routers.map(({ name }) => [
        new Map(tables.routesOf(name).map((route) => [route.prefix, JSON.stringify(route, withoutAges)])),
        new Map(tables.fibs.get(name)),
      ]);
    const running = (tables) => ageless(tables).filter((_, at) => network.routers[at].daemon !== 'none');
    return [
      ...(isDeepStrictEqual(running(runner.monitor.tables), running(read)) ? [] : ['the events give other tables']),
      ...(isDeepStrictEqual(unheard, await simulate(text, { seed, onEvent: () => undefined }))
        ? []
        : ['a listener changes the result']),
    ];
  }),
);

const withoutAges = (key, value) => (key === 'heardAt' || key === 'heldDownVia' ? undefined : value);

const mostlyRaces = (...ending) => fc.oneof(randomTopology(...ending), { arbitrary: randomRace(...ending), weight: 4 });

test.serial("any network, after any run of faults, ends at the oracle's tables and falls quiet", (t) =>
  holds(t, randomTopology({ converge: { hold: '400s' } }), 200, async (text, seed) => {
    let lastNews = 0;
    const onEvent = ({ reason, time }) => reason === 'triggered' && (lastNews = time);
    const result = await simulate(text, { seed, onEvent });
    return [
      ...failuresOf(result),
      ...(lastNews > result.steps.at(-1).endMs - 10_000 ? ['triggered updates never end'] : []),
    ];
  }),
);

test.serial('tables that `converge` has passed stay as they are when they are left alone', (t) =>
  holds(t, mostlyRaces('converge', { wait: '500s' }), 300, async (text, seed) => {
    const routes = new Map();
    const changes = [];
    // An injected route is right only until it times out.
    let injections = [];
    const tags = new Map();
    const onEvent = ({ type, router, prefix, route, time }, network) => {
      if (type !== 'route') return;
      const { faults } = network;
      const now = route?.usable
        ? `metric ${route.metric}, tag ${route.tag}, via ${route.nextHops.map(({ address }) => address).sort()}`
        : 'none';
      const before = routes.get(`${router} ${prefix}`) ?? 'none';
      routes.set(`${router} ${prefix}`, now);
      // A route that has lost the first of its equal paths takes the next one's tag only with that neighbour's next update.
      const takesTagOfFirstPath =
        route?.nextHops.length > 1 &&
        now === before.replace(/tag \d+/, `tag ${route.tag}`) &&
        route.tag === tags.get(`${indexOf(network).ownerOf(route.nextHops[0].address)} ${prefix}`);
      tags.set(`${router} ${prefix}`, route?.tag);
      if (now !== before && !takesTagOfFirstPath)
        changes.push({ time, text: `at ${time} ${router} to ${prefix} went from ${before} to ${now}` });
      injections = [...(faults.injected ?? []), ...(faults.displaced ?? [])].map(({ heardAt }) => heardAt);
    };
    const result = await simulate(text, { seed, onEvent });
    const { startMs } = result.steps.at(-1);
    if (injections.some((heardAt) => heardAt + 180_000 > startMs)) return failuresOf(result);
    return [...failuresOf(result), ...changes.filter(({ time }) => time > startMs).map((change) => change.text)];
  }),
);

test.serial('the reported loops and black holes are those that a walk of every packet finds', (t) =>
  holds(t, randomTopology('converge'), 60, async (text, seed) => {
    let walker;
    const { steps } = await simulate(text, { seed, listenerFor: (lab) => (walker = new PacketWalker(lab)) });
    const lines = ({ loops, blackHoles }) =>
      Object.entries({ loop: loops, 'black hole': blackHoles }).flatMap(([kind, incidents]) =>
        incidents.map(
          ({ prefix, routers, startMs, durationMs, ongoing = false }) =>
            `${kind} to ${prefix} at ${routers.toSorted()} from ${startMs.toFixed(3)} for ${durationMs.toFixed(3)}, ongoing: ${ongoing}`,
        ),
      );
    return steps
      .filter(({ step }) => step === 'converge')
      .flatMap((step, at) => {
        const [reported, walked] = [lines(step), lines(walker.reports[at])];
        const differs = (total) => Math.abs(step[total] - walker.reports[at][total]) > 0.01;
        return [
          ...['loopMs', 'blackHoleMs'].filter(differs).map((total) => `line ${step.line} has the wrong ${total}`),
          ...reported.filter((each) => !walked.includes(each)).map((each) => `line ${step.line} reports ${each}`),
          ...walked.filter((each) => !reported.includes(each)).map((each) => `line ${step.line} misses ${each}`),
        ];
      });
  }),
);
