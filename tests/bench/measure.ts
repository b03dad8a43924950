// What the benchmarks share: labs, clocks, medians and means.

import { readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { execa } from 'execa';
import { seededRandom } from '#daemon/random.ts';
import { intervalOf, sampleOf } from '#experiment/intervals.ts';
import { Session } from '#session/session.ts';
import { formatDuration } from '#support/wording.ts';
import { SHAPES, toYaml } from '#topology/generate/shapes.ts';
import { namespaceOf, processesIn } from '../support/host.ts';
import { failuresOf } from '../support/sim.ts';
import { topology } from '../support/topology.ts';

export const FAST = { profile: 'fast' };

export const shape = (name, size, defaults = 'rip: { profile: fast }') =>
  toYaml(SHAPES[name](String(size), { degree: 3, random: seededRandom(1) }), defaults);

export async function timed(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** Takes each in turn, round after round, so that the machine's moods fall on all alike. */
export async function inTurns(rounds, takers) {
  const samples = Object.fromEntries(Object.keys(takers).map((name) => [name, []]));
  for (let round = 0; round < rounds; round++)
    for (const [name, take] of Object.entries(takers)) samples[name].push(await take());
  return samples;
}

export const median = (samples) => samples.toSorted((a, b) => a - b)[samples.length >> 1];

/** The median, with the least and the most. */
export function spread(samples, format = formatDuration) {
  const range =
    samples.length > 1 ? ` (${format(Math.min(...samples))} to ${format(Math.max(...samples))})` : ' (one run)';
  return format(median(samples)) + range;
}

export const mean = (samples) => sampleOf(samples).mean;

/** For times that depend on a timer's phase, whose median is mostly chance. */
export function meanWithInterval(samples) {
  const interval = intervalOf(sampleOf(samples))?.map(formatDuration).join(' to ') ?? 'all alike';
  return `${formatDuration(mean(samples))} (${interval})`;
}

export const ratio = (a, b) => median(a) / median(b);
export const times = (value) => `${value >= 10 ? Math.round(value).toLocaleString('en-US') : value.toFixed(2)}×`;

/** The last three cells of a row whose target is a ratio of at most so much. */
export const atMost = (most, ours, theirs) => [times(ratio(ours, theirs)), `${most}×`, ratio(ours, theirs) <= most];

/** The same, for a target of being so many times as quick. */
export const quicker = (least, ours, theirs) => [
  `${times(ratio(theirs, ours))} quicker`,
  `${least}×`,
  ratio(theirs, ours) >= least,
];

export const mebibytes = (bytes) =>
  `${(bytes / 2 ** 20).toLocaleString('en-US', { maximumFractionDigits: bytes < 2 ** 26 ? 1 : 0 })} MiB`;
export const sum = (items, valueOf) => items.reduce((total, item) => total + valueOf(item), 0);

/** In milliseconds, for all its threads. */
export const cpuOf = ({ pid }) =>
  sum(
    readdirSync(`/proc/${pid}/task`),
    (task) => Number(readFileSync(`/proc/${pid}/task/${task}/schedstat`, 'utf8').split(' ')[0]) / 1e6,
  );

/** Each router's processes, in the lab that has this router. The tap that listens to a peer is ripbed's, and left out. */
export function processesOfRouters(name) {
  const own = processesIn(namespaceOf(name))
    .filter(({ command }) => command[0] !== 'perl' || command[3] !== 'rip')
    .map((each) => ({ ...each, network: readlinkSync(`/proc/${each.pid}/ns/net`) }));
  const nodes = own.filter(({ command }) => command[1]?.endsWith('ripbed-node.sh'));
  return new Map(nodes.map(({ command, network }) => [command[2], own.filter((each) => each.network === network)]));
}

/** Builds a lab on netns, gives `work` the lab and a way to run its scenario, and removes it. */
export async function withLab(text, options, work = (run) => run()) {
  const loaded = topology(text, options);
  const session = await Session.build(loaded, { runtime: 'netns' });
  const { lab } = session;
  const run = async () => {
    const result = await session.runScenario();
    if (!result.ok) throw new Error(failuresOf(result).slice(0, 5).join('\n'));
    return result.steps.filter(({ step }) => step === 'converge').map(({ convergenceMs }) => convergenceMs);
  };
  try {
    return await work(run, lab, session);
  } finally {
    await lab.close();
  }
}

export const node = (...args) => execa(process.execPath, args);
