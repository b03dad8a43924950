// `npm run bench` takes every figure and writes the table in docs/performance.md. With names, it prints only those.

import { readFileSync, writeFileSync } from 'node:fs';
import { cpus, release, totalmem } from 'node:os';
import { format, resolveConfig } from 'prettier';
import { attempt, examineHost } from '#runtime/diagnosis.ts';
import { dockerEngine } from '#runtime/docker/engine.ts';
import { dockerLab, memory, netnsLab, scale } from './labs.ts';
import { outage } from './outage.ts';
import { page } from './page.ts';
import { coldStart, largeTables, loops, repairs } from './protocol.ts';
import { sim, startUp, sweep } from './tool.ts';
import { watching } from './watching.ts';

const BENCHMARKS = {
  repairs,
  coldStart,
  outage,
  loops,
  largeTables,
  netnsLab,
  dockerLab,
  memory,
  scale,
  watching,
  sim,
  sweep,
  startUp,
  page,
};
const PAGE = 'docs/performance.md';

// A lab's processes never get it, and it would add a third to the start of every Node process that they are compared with.
delete process.env.NODE_EXTRA_CA_CERTS;
// The figures are for the image that is assembled from the host.
process.env.RIPBED_PULL = 'never';

const chosen = process.argv.slice(2);
const findings = [await attempt('docker', async () => (await dockerEngine()).product), ...(await examineHost())];
const peers = findings.filter(({ subject }) => ['docker', 'frr', 'bird'].includes(subject));
if (chosen.some((name) => !(name in BENCHMARKS)))
  throw new Error(`The benchmarks are ${Object.keys(BENCHMARKS).join(', ')}.`);
if (chosen.length === 0 && peers.some(({ verdict }) => verdict !== 'ok'))
  throw new Error(`Run as root, with Docker, frr, bird2 and mininet:\n${peers.map(({ text }) => text).join('\n')}`);

/** One part that fails must not cost the figures of the rest. */
function failed(name, error) {
  console.error(error);
  process.exitCode = 1;
  return [[name, 'It failed', '', '', '', false]];
}

const lines = ['| Work | Measured | Compared with | Ratio | Target | Met |', '| --- | --- | --- | --- | --- | --- |'];
for (const name of chosen.length > 0 ? chosen : Object.keys(BENCHMARKS)) {
  for (const [work, ours, theirs, ratio = '', target = '', isMet] of await BENCHMARKS[name]().catch((error) =>
    failed(name, error),
  )) {
    lines.push(`| ${[work, ours, theirs, ratio, target, { true: 'Yes', false: '**No**' }[isMet] ?? ''].join(' | ')} |`);
    console.log(lines.at(-1));
  }
}

if (chosen.length === 0) {
  const machine = `${cpus().length} cores of ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB, Linux ${/^\d+\.\d+/.exec(release())[0]}, Node ${process.versions.node}`;
  const table = `Measured on ${machine}, ${peers.map(({ text }) => text).join(', ')}.\n\n${lines.join('\n')}`;
  const text = readFileSync(PAGE, 'utf8').replace(
    /(<!-- figures -->)[^]*(<!-- end -->)/,
    (_, open, close) => `${open}\n\n${table}\n\n${close}`,
  );
  writeFileSync(PAGE, await format(text, { ...(await resolveConfig(PAGE)), filepath: PAGE }));
}
