// The simulator, beside ns-3 and the release.

import { readFileSync } from 'node:fs';
import { execa } from 'execa';
import { seededRandom } from '#daemon/random.ts';
import { SHAPES, toYaml } from '#topology/generate/shapes.ts';
import { CLI } from '../support/cli.ts';
import { scratchFile } from '../support/files.ts';
import { simulate } from '../support/sim.ts';
import { atMost, inTurns, mebibytes, median, node, quicker, ratio, shape, spread, timed, times } from './measure.ts';
import { ns3Program, releasedCli } from './rivals.ts';

/** A whole process: its time, its peak resident memory, and what it printed. */
async function cost(command, options) {
  let result;
  const time = await timed(async () => (result = await execa('time', ['--format=%M', ...command], options)));
  return { time, memory: Number(result.stderr.split('\n').at(-1)) * 1024, stdout: result.stdout };
}

const timesOf = (runs) => runs.map(({ time }) => time);
const memoryOf = (runs) => runs.map(({ memory }) => memory);
const randomGraph = (size) => SHAPES.random(String(size), { degree: 3, random: seededRandom(1) });

/** ns-3's routers have no loopbacks. */
function inSim(graph, scenario) {
  const file = scratchFile(`${toYaml(graph, 'loopback: false')}scenario: [${scenario}]`);
  return () => cost([process.execPath, CLI, 'test', file, '--runtime', 'sim', '--seed', '1']);
}

const failFirstLink = ({ links }) => `down: ${links[0].join(' -- ')}`;

async function besideNs3(program, size, rounds) {
  const graph = randomGraph(size);
  const input = [size, ...graph.links.map((ends) => ends.map((end) => graph.routers.indexOf(end)).join(' '))];
  const runs = await inTurns(rounds, {
    ours: inSim(graph, `converge, at: 5m, ${failFirstLink(graph)}, converge, at: 10m`),
    ns3: () => cost([program], { input: input.join('\n') }),
  });
  if (runs.ns3.some(({ stdout }) => Number(stdout) !== graph.links.length - 1))
    throw new Error('ns-3 did not end with a route to every link that is up');
  return runs;
}

export async function ns3() {
  const program = await ns3Program();
  const [small, large] = [await besideNs3(program, 100, 5), await besideNs3(program, 400, 3)];
  const speed = (work, least, runs) => {
    const [ours, theirs] = [timesOf(runs.ours), timesOf(runs.ns3)];
    return [work, spread(ours), `ns-3: ${spread(theirs)}`, ...quicker(least, ours, theirs)];
  };
  const [ours, theirs] = [memoryOf(large.ours), memoryOf(large.ns3)];
  return [
    speed('100 routers, ten minutes', 1, small),
    speed('400 routers, ten minutes', 5, large),
    ['Their peak memory', spread(ours, mebibytes), `ns-3: ${mebibytes(median(theirs))}`, ...atMost(1, ours, theirs)],
  ];
}

export async function growth() {
  const [small, large] = [200, 2000].map(randomGraph);
  const repair = (graph) => inSim(graph, `converge, ${failFirstLink(graph)}, converge`);
  const { few } = await inTurns(3, { few: repair(small) });
  const many = [await repair(large)()];
  const tables = (large.routers.length * large.links.length) / (small.routers.length * small.links.length);
  const [memory] = memoryOf(many);
  return [
    [
      '2,000 routers, start and repair',
      spread(timesOf(many)),
      `200: ${spread(timesOf(few))}`,
      ...atMost(tables, timesOf(many), timesOf(few)),
    ],
    ['Their peak memory', spread([memory], mebibytes), '', '', 'Under 4 GB', memory < 4e9],
  ];
}

export async function sweep() {
  const [file, release] = [scratchFile(shape('random', 100, '')), await releasedCli()];
  const run = (cli, profile) => () => timed(() => node(cli, 'sweep', file, '--set', `rip.profile=${profile}`));
  const { rfc, released, fast } = await inTurns(3, {
    rfc: run(CLI, 'rfc'),
    released: run(release, 'rfc'),
    fast: run(CLI, 'fast'),
  });
  return [
    ['Sweep of 150 links, `rfc`', spread(rfc), `Release: ${spread(released)}`, ...quicker(6, rfc, released)],
    ['The same, `fast`', spread(fast), '', '', 'A minute', median(fast) <= 60_000],
  ];
}

export async function examples() {
  const text = readFileSync('topologies/four-sites.yml', 'utf8');
  const { sites } = await inTurns(9, { sites: () => timed(() => simulate(text)) });
  const speed = ratio([600_000], sites);
  const grid = await timed(() =>
    node(CLI, 'test', scratchFile(shape('grid', 1000)), '--runtime', 'sim', '--seed', '1'),
  );
  return [
    ['`four-sites`', spread(sites), 'Its ten minutes', `${times(speed)} quicker`, '5,000×', speed >= 5000],
    ['Grid of 1,000 routers, `fast`', spread([grid]), '', '', 'A minute', grid <= 60_000],
  ];
}
