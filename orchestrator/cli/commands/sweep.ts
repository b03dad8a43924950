import { availableParallelism } from 'node:os';
import { checkRunnable } from '#daemons/refusals.ts';
import { elementsOf, failing } from '#experiment/failures.ts';
import { ELEMENTS, type Elements, type Kind, KINDS } from '#experiment/kinds.ts';
import { Plan, type Sweep } from '#experiment/plan.ts';
import type { Row } from '#experiment/row.ts';
import { runBatches } from '#experiment/run.ts';
import { type Shard, shardFrom } from '#experiment/shard.ts';
import { rowLine, ShareFile } from '#experiment/share-file.ts';
import { variantsOf } from '#experiment/variants.ts';
import { CsvWriter } from '#report/csv.ts';
import { printPlan, printSummary, showProgress } from '#report/sweep.ts';
import { Terminal } from '#report/terminal.ts';
import { checkRealSize } from '#runtime/real-lab.ts';
import { chooseRuntime } from '#runtime/runtimes.ts';
import { tuneV8ForSim } from '#runtime/sim/v8-tuning.ts';
import { checkTemplates, daemonsFor, readTopology } from '#session/load.ts';
import { runOptions } from '#session/options.ts';
import { EXIT, InputError, Interrupted } from '#support/errors.ts';
import { enumerate, printable } from '#support/wording.ts';
import { readTopologyText } from '#topology/load.ts';
import { writeSweepPage } from '#web/page/writer.ts';
import { saveCases } from '../cases.ts';
import { interruptible } from '../labs.ts';
import { DEFAULT_FILE, type StartOptions, type StrictOption } from '../options.ts';
import { prepareOutputs } from '../outputs.ts';
import { failsByItself, SweepWarnings } from '../sweep-warnings.ts';

interface SweepOptions extends StartOptions, StrictOption {
  fail?: Elements;
  kind?: Kind;
  depth?: number;
  seeds?: number;
  vary?: string[];
  random?: number;
  within?: number;
  loops?: 'none';
  shard?: Shard | 'auto';
  results?: string;
  jobs?: number;
  json?: boolean;
  csv?: string;
  report?: string;
  save?: string;
}

export async function sweep(file = DEFAULT_FILE, options: SweepOptions): Promise<number> {
  const { json, save = '.' } = options;
  const shard = options.shard === 'auto' ? shardFrom(process.env) : options.shard;
  const share = options.results === undefined ? undefined : new ShareFile(options.results, shard);
  const out = new Terminal(json ? process.stderr : process.stdout);
  const plan = new Plan(await readSweep(file, options));
  prepareOutputs(
    [file],
    [
      { flag: '--csv', path: options.csv, mayBeInput: true },
      { flag: '--report', path: options.report },
      { flag: '--results', path: share?.path },
      { flag: '--save', path: options.random === undefined ? undefined : save, isFolder: true },
    ],
  );
  const { name: runtime } = await chooseRuntime(plan.sweep.runtime);
  if (runtime === 'sim') tuneV8ForSim(plan.topologyOf(0).network);
  // Real labs in parallel would distort each other's timing.
  const { jobs = runtime === 'sim' ? availableParallelism() : 1 } = options;
  const batches = plan.batches(shard);
  const ownRuns = new Set(batches.flatMap(({ runs }) => runs.map(({ number }) => number)));
  const total = ownRuns.size;
  printPlan(out, plan, shard, total);
  const warnings = new SweepWarnings(out, plan, options.strict);

  const earlier = share?.resume(plan, ownRuns) ?? [];
  warnings.checkStrictness(earlier);
  const finished = new Set(earlier.map(({ run }) => run));
  if (share && finished.size > 0) out.print(`${printable(share.path)} has ${finished.size} of them already.`);

  const rows: Row[] = [];
  const csv = options.csv === undefined ? undefined : new CsvWriter(options.csv);
  const show = (row: Row): void => {
    rows.push(row);
    csv?.write(row);
    if (json) out.aside(() => process.stdout.write(rowLine(row, shard)));
  };
  const keep = (measured: Row): void => {
    if (finished.has(measured.run)) return;
    const row = warnings.addTo(measured);
    share?.append(row);
    show(row);
  };
  earlier.forEach(show);
  await interruptible(async (signal) => {
    const endProgress = showProgress(out, rows, total);
    await runBatches(plan, plan.withoutFinished(batches, finished), { jobs, signal }, keep).finally(() => {
      endProgress();
      csv?.close();
      rows.sort((a, b) => a.run - b.run);
      if (rows.length === 0) return;
      printSummary(out, rows, rows.length < total);
      if (options.report !== undefined) writeSweepPage(out, options.report, rows);
    });
    if (options.random !== undefined) await saveCases(out, plan, rows.filter(failsByItself), save, signal);
  }).catch((error: unknown) => {
    throw error instanceof Interrupted
      ? new Interrupted(
          error.signal,
          `${rows.length} of ${total} runs had finished, and no lab is left.${share ? ' The same command goes on from there.' : ''}`,
        )
      : error;
  });
  return rows.every(({ ok }) => ok) ? EXIT.passed : EXIT.failed;
}

async function readSweep(file: string, options: SweepOptions): Promise<Sweep> {
  const { depth = 1, random, seeds = 1, within, loops, vary = [] } = options;
  if (random === undefined && options.save !== undefined)
    throw new InputError(
      '--save is for the cases that --random finds',
      'Add --random N, or keep the rows with --csv or --json.',
    );
  const text = await readTopologyText(file);
  const varied = variantsOf(vary, options);
  const daemons = await daemonsFor(
    options,
    varied.flatMap(({ daemon }) => daemon ?? []),
  );
  const read = varied.map(({ label, ...own }) => ({ label, ...readTopology(text, file, own, daemons) }));
  for (const { network } of read) await checkTemplates(network);
  const { runtime = 'sim', seed: firstSeed = 1, ...given } = runOptions(read[0] ?? {}, options);
  const speed = runtime === 'sim' ? 1 : given.speed;
  const kinds = kindsFor(
    options,
    read.some(({ network }) => network.routers.some(({ rip }) => rip.updates === 'manual')),
  );
  const variants = read.map(({ label, name, network }) => {
    const scenario = kinds.map((kind) => ({ ...failing(kind, elementsOf(network, kind)), line: 1 }));
    checkRunnable({ name, network, scenario }, runtime, speed);
    if (runtime !== 'sim') checkRealSize(network);
    return { label, topology: { name, network, scenario: [] } };
  });
  return { variants, kinds, depth, random, firstSeed, seeds, limits: { within, loops }, runtime, speed };
}

/** A random search uses every kind of fault that the flags allow. Any other sweep uses only the first. */
function kindsFor({ fail, kind, random }: SweepOptions, isManual: boolean): Sweep['kinds'] {
  const possible = KINDS.filter((each) => fail === undefined || ELEMENTS[each] === fail);
  // With manual updates no route times out.
  const isDetectable = (each: Kind): boolean => !isManual || each === 'down' || each === 'stop';
  const [first, ...rest] = possible.filter((each) => (kind === undefined ? isDetectable(each) : each === kind));
  if (first) return random === undefined ? [first] : [first, ...rest];
  throw new InputError(`${String(fail)} cannot fail by ${String(kind)}`, `Give --kind ${enumerate(possible, 'or')}.`);
}
