import { readdirSync } from 'node:fs';
import pMap from 'p-map';
import { loadTopology, startLab } from 'ripbed';
// For its folder of labs.
import '../support/cli.ts';
import { onAllRuntimes } from '../support/needs.ts';

// The peers' tests run the one with peers.
const OUR_OWN = readdirSync('topologies').filter((file) => file !== 'three-daemons.yml');
// Containers are slow to start, and differ from netns only in how a node is made. The contract suite covers the rest.
const ON_DOCKER = [
  'bouncing',
  'five-routers',
  'four-sites',
  'hop-limit',
  'mixed-versions',
  'replayed-update',
  'square-ecmp',
].map((name) => `${name}.yml`);

for (const [runtime, test] of onAllRuntimes) {
  test(`the examples pass on ${runtime}`, async (t) => {
    const run = async (file) => {
      await using lab = await startLab(await loadTopology(`topologies/${file}`), { runtime, speed: 30 });
      await t.notThrowsAsync(lab.runScenario(), `${file}, seed ${lab.seed}`);
    };
    await pMap(runtime === 'docker' ? ON_DOCKER : OUR_OWN, run, { concurrency: runtime === 'netns' ? 5 : 3 });
  });
}
