// `npm run bench` takes every figure and writes the tables in docs/performance.md. With the name of a table it renews only
// that one, and with the name of a part it only prints.

import { readFileSync, writeFileSync } from 'node:fs';
import { cpus, release, totalmem } from 'node:os';
import { format, resolveConfig } from 'prettier';
import { attempt, examineHost } from '#runtime/diagnosis.ts';
import { dockerEngine } from '#runtime/docker/engine.ts';
import { dockerLab, memory, netnsLab, scale } from './labs.ts';
import { outage } from './outage.ts';
import { page } from './page.ts';
import { coldStart, largeRepair, largeTables, loops, repairs, silentFailure } from './protocol.ts';
import { examples, growth, ns3, sweep } from './simulator.ts';
import { startUp } from './tool.ts';
import { watching } from './watching.ts';

const TABLES = {
  simulator: { ns3, growth, sweep, examples },
  protocol: { repairs, silentFailure, coldStart, largeRepair, loops },
  outages: { outage },
  tables: { largeTables },
  labs: { netnsLab, dockerLab, memory, watching },
  scale: { scale },
  commands: { startUp, page },
};
const PARTS = Object.assign({}, ...Object.values(TABLES));
const PAGE = 'docs/performance.md';

// A lab's processes never get it, and it would add a third to the start of every Node process that they are compared with.
delete process.env.NODE_EXTRA_CA_CERTS;
// The figures are for the image that is assembled from the host.
process.env.RIPBED_PULL = 'never';

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(TABLES);
if (chosen.some((name) => !(name in TABLES || name in PARTS)))
  throw new Error(
    `The tables are ${Object.keys(TABLES).join(', ')}, and their parts ${Object.keys(PARTS).join(', ')}.`,
  );
const findings = [await attempt('docker', async () => (await dockerEngine()).product), ...(await examineHost())];
const peers = findings.filter(({ subject }) => ['docker', 'frr', 'bird'].includes(subject));
if (chosen.some((name) => name in TABLES) && peers.some(({ verdict }) => verdict !== 'ok'))
  throw new Error(`Run as root, with all that ${PAGE} lists:\n${peers.map(({ text }) => text).join('\n')}`);

/** One part that fails must not cost the figures of the rest. */
function failed(name, error) {
  console.error(error);
  process.exitCode = 1;
  return [[name, 'It failed']];
}

async function linesOf(name) {
  const rows = await PARTS[name]().catch((error) => failed(name, error));
  const lines = rows.map(([work, ours, theirs = '', ratio = '', target = '', isMet]) => {
    const verdict = isMet === false ? `**${target}, missed**` : target;
    return `| ${[work, ours, theirs, ratio, verdict].join(' | ')} |`;
  });
  console.log(lines.join('\n'));
  return lines;
}

async function write(name, content) {
  const block = new RegExp(`(<!-- ${name} -->)[^]*?(<!-- end -->)`);
  const text = readFileSync(PAGE, 'utf8').replace(block, (_, open, close) => `${open}\n\n${content}\n\n${close}`);
  writeFileSync(PAGE, await format(text, { ...(await resolveConfig(PAGE)), filepath: PAGE }));
}

for (const name of chosen) {
  const lines = ['| Work | ripbed | Compared with | Ratio | Target |', '| --- | --- | --- | --- | --- |'];
  for (const part of Object.keys(TABLES[name] ?? { [name]: true })) lines.push(...(await linesOf(part)));
  if (!(name in TABLES)) continue;
  const machine = `${cpus().length} cores of ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB, Linux ${/^\d+\.\d+/.exec(release())[0]}, Node ${process.versions.node}`;
  await write('machine', `Measured on ${machine}, ${peers.map(({ text }) => text).join(', ')}.`);
  await write(name, lines.join('\n'));
}
