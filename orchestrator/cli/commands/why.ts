import { existsSync, statSync } from 'node:fs';
import { relative } from 'node:path';
import { solve } from '#oracle/right-tables.ts';
import type { Culprit } from '#oracle/why/obstacle.ts';
import { explain } from '#oracle/why/why.ts';
import { culpritLine } from '#report/culprit-lines.ts';
import { Terminal } from '#report/terminal.ts';
import { whyJson, whyLines } from '#report/why.ts';
import type { LabLabel } from '#runtime/runtime.ts';
import { runningLabs } from '#runtime/runtimes.ts';
import { describeRoute } from '#scenario/describe.ts';
import { Judge } from '#scenario/judge.ts';
import { readTables } from '#scenario/reading.ts';
import type { Tables } from '#scenario/tables.ts';
import { daemonsOf, loadTopologyText, readTopology } from '#session/load.ts';
import { EXIT, InputError } from '#support/errors.ts';
import { printable } from '#support/wording.ts';
import { applyFault, isFault } from '#topology/faults.ts';
import { readTopologyText } from '#topology/load.ts';
import type { Network } from '#topology/model.ts';
import { findDestination, findNode, required } from '#topology/references.ts';
import type { Topology } from '#topology/topology.ts';
import { Source } from '#topology/yaml/source.ts';
import { withRunningLab } from '../labs.ts';
import { DEFAULT_FILE, type FileOptions, type LabOptions } from '../options.ts';

interface WhyOptions extends FileOptions, LabOptions {
  file?: string;
  line?: number;
  json?: boolean;
}

interface TopologyFile {
  path: string;
  topology: Topology;
  lineOf: (at: Culprit) => number | undefined;
}

interface Question {
  node: string;
  target: string;
  network: Network;
  file?: TopologyFile;
  /** The path of a running lab's file, if that was edited after the lab started. */
  edited?: string;
  /** Those of a running lab. */
  tables?: Tables;
}

export async function why(node: string, target: string, options: WhyOptions): Promise<number> {
  const path = options.file ?? (await fileByDefault(options));
  if (path === undefined) {
    return withRunningLab(options, async ({ lab }, label) => {
      return answer(
        { node, target, network: lab.network, ...(await fileOf(label, lab.network)), tables: await readTables(lab) },
        options,
      );
    });
  }
  const file = await read(path, options);
  const { network, scenario } = file.topology;
  const faults = scenario.filter(isFault).filter(({ line }) => line < (options.line ?? 0));
  return answer({ node, target, network: faults.reduce(applyFault, network), file }, options);
}

/** The file only adds line numbers, so it may be gone. Those of an edited one would be wrong. */
async function fileOf({ file, createdAt }: LabLabel, network: Network): Promise<Pick<Question, 'file' | 'edited'>> {
  if (file === undefined) return {};
  const path = relative('.', file);
  try {
    if (statSync(file).mtime > new Date(createdAt)) return { edited: path };
    const text = await readTopologyText(path);
    return { file: withLines(path, text, readTopology(text, path, {}, daemonsOf(network))) };
  } catch {
    return {};
  }
}

async function fileByDefault({ lab, runtime, line, set, daemon, define }: WhyOptions): Promise<string | undefined> {
  if (line !== undefined || set || define || daemon !== undefined) return DEFAULT_FILE;
  if (lab !== undefined || runtime || (await runningLabs(undefined)).length > 0) return undefined;
  if (existsSync(DEFAULT_FILE)) return DEFAULT_FILE;
  throw new InputError(
    'no lab is running',
    'Give --file FILE to go by a file alone, or start a lab with: ripbed up FILE',
  );
}

async function read(path: string, options: FileOptions): Promise<TopologyFile> {
  const text = await readTopologyText(path);
  return withLines(path, text, await loadTopologyText(() => text, path, options));
}

function withLines(path: string, text: string, topology: Topology): TopologyFile {
  const source = new Source(path, text);
  return { path, topology, lineOf: (at) => culpritLine(source, topology.network, at) };
}

function answer({ node, target, network, file, edited, tables }: Question, { json }: WhyOptions): number {
  const out = new Terminal(process.stdout);
  const asked = [required(findNode(network, node)), required(findDestination(network, target))] as const;
  const solution = solve(network);
  const explanation = explain(network, solution, ...asked);
  const { prefix } = explanation;
  const lineOf = (at: Culprit): number | undefined => file?.lineOf(at);
  const isRight = !tables || new Judge(network, solution, true).isRight(tables, node, prefix);
  const now = isRight ? undefined : describeRoute(network, tables.ribs.get(node)?.get(prefix));
  if (json) {
    out.print(JSON.stringify({ ...whyJson(network, explanation, lineOf), now }));
    return EXIT.passed;
  }
  const { bold, cyan, yellow } = out.colours;
  if (edited !== undefined)
    out.print(
      `${yellow('note:')} this is the running lab, and ${printable(edited)} has changed since it started. To go by that, give it with --file.`,
    );
  if (now !== undefined)
    out.print(`${yellow('note:')} ${node} has yet to converge: it has ${now}. This is how it should end.`);
  for (const { depth, text, at } of whyLines(network, explanation)) {
    const line = at && lineOf(at);
    const place = file && line !== undefined ? cyan(`${printable(file.path)}:${line}: `) : '';
    out.print('  '.repeat(depth) + place + (depth === 0 ? bold(text) : text));
  }
  return EXIT.passed;
}
