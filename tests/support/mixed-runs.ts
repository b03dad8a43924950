// Seeded failures in networks where only some routers have a profile, and the others are plain RIP.

import { seededRandom } from '#daemon/random.ts';
import { SHAPES } from '#topology/generate/shapes.ts';
import { asYaml } from './random-topology.ts';
import { failuresOf, simulate } from './sim.ts';

/** By turns a sixth, half or five sixths of the routers have it, and the others poison reverse or only split horizon. */
function mixedFailure(seed, profile) {
  const random = seededRandom(seed);
  const pick = (items) => items[Math.floor(random() * items.length)];
  const graph = SHAPES.random(String(5 + Math.floor(random() * 8)), { degree: pick([2.5, 3, 4]), random });
  const [share, others] = [[1, 3, 5][seed % 3] / 6, { 'split-horizon': seed % 2 ? 'poison' : 'simple' }];
  const link = pick(graph.links).join(' -- ');
  return asYaml({
    routers: Object.fromEntries(graph.routers.map((name) => [name, { rip: random() < share ? { profile } : others }])),
    links: graph.links.map((ends) => ({ ends, cost: pick([1, 1, 1, 2, 3]) })),
    scenario: [
      'converge',
      { wait: `${40 + Math.floor(random() * 30)}s` },
      pick([{ down: link }, { down: link }, { stop: pick(graph.routers) }]),
      'converge',
    ],
  });
}

export async function mixedFailures(profile, runs) {
  const totals = { convergenceMs: 0, loopMs: 0, wrong: [] };
  for (let seed = 1; seed <= runs; seed++) {
    const result = await simulate(mixedFailure(seed, profile), { seed });
    totals.convergenceMs += result.steps.at(-1).convergenceMs;
    totals.loopMs += result.steps.at(-1).loopMs;
    totals.wrong.push(...failuresOf(result));
  }
  return totals;
}
