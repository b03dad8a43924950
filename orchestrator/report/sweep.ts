// Prints a sweep's plan, progress and summary.

import {
  compareVariants,
  describeInexact,
  FAILURE_HEADINGS,
  FIGURE_HEADINGS,
  figuresOf,
  remarksOn,
  worstFailures,
} from '#experiment/findings.ts';
import { ELEMENTS } from '#experiment/kinds.ts';
import type { Plan } from '#experiment/plan.ts';
import type { Row } from '#experiment/row.ts';
import { formatShard, type Shard } from '#experiment/shard.ts';
import {
  byVariant,
  caveatsOn,
  describeFaults,
  MEASURES,
  ongoingOrInexact,
  slowestFirst,
  splitting,
} from '#experiment/statistics.ts';
import { count, enumerate, formatDuration, formatSeconds, printable } from '#support/wording.ts';
import { describeSize } from './steps.ts';
import { columns, type Terminal } from './terminal.ts';

const WORST_SHOWN = 5;
const MAX_LISTED = 10;
const FAULTS_WIDTH = 70;
/** Milliseconds between progress lines when the output is not a terminal. */
const LOG_INTERVAL = 10_000;

export function printPlan(out: Terminal, plan: Plan, shard: Shard | undefined, runs: number): void {
  const { bold } = out.colours;
  const { variants, kinds, depth, random, seeds, runtime, speed } = plan.sweep;
  const { name, network } = plan.topologyOf(0);
  const trials =
    random === undefined
      ? `${count(plan.trials, 'set')} of failures (${ELEMENTS[kinds[0]]}, ${kinds[0]}${depth > 1 ? `, up to ${depth} at once` : ''})`
      : `${count(random, 'random sequence')} (${kinds.join(', ')})`;
  const factors = [trials, variants.length > 1 && count(variants.length, 'variant'), seeds > 1 && count(seeds, 'seed')];
  out.print([
    `${bold(name)}: ${describeSize(network)}, on ${bold(runtime)}${speed === 1 ? '' : ` at ${speed}x speed`}`,
    `${bold(count(plan.runs, 'run'))}: ${factors.filter(Boolean).join(' x ')}${shard ? `. Shard ${formatShard(shard)} makes ${runs} of them.` : ''}`,
  ]);
}

/** Returns a function that stops the progress display. */
export function showProgress(out: Terminal, rows: readonly Row[], total: number): () => void {
  const [start, before] = [performance.now(), rows.length];
  // The rate is sampled only when a run ends, so that the time left counts down between runs.
  let last = { done: before, at: start };
  const text = (): string => {
    const now = performance.now();
    if (rows.length > last.done) last = { done: rows.length, at: now };
    const left = start + ((last.at - start) * (total - before)) / (last.done - before) - now;
    return `${rows.length} of ${count(total, 'run')}${last.done > before ? `, about ${formatSeconds(Math.max(left, 1000))} left` : ''}`;
  };
  out.status(text);
  const log = out.isLive ? undefined : setInterval(() => out.print(`  ${text()}`), LOG_INTERVAL);
  return () => {
    clearInterval(log);
    out.clearStatus();
  };
}

function shortened(faults: string): string {
  const text = printable(faults);
  return text.length > FAULTS_WIDTH ? `${text.slice(0, FAULTS_WIDTH - 3)}...` : text;
}

function printFigures(out: Terminal, rows: readonly Row[]): void {
  const { bold, dim, yellow } = out.colours;
  const variants = [...byVariant(rows)];
  const headings = FIGURE_HEADINGS.map(dim);
  if (variants.length === 1) {
    const table = MEASURES.map((measure) => [bold(measure.title), ...figuresOf(rows, measure)]);
    out.print(columns([[], ['', ...headings], ...table]));
  } else {
    const lines = columns(
      MEASURES.flatMap((measure) => [
        [bold(measure.title), ...headings],
        ...variants.map(([label, own]) => [`  ${printable(label)}`, ...figuresOf(own, measure)]),
      ]),
    );
    for (const measure of MEASURES) {
      const comparisons = compareVariants(rows, measure).map((sentence) => `  ${printable(sentence)}`);
      out.print(['', ...lines.splice(0, variants.length + 1), ...comparisons]);
    }
  }
  out.print(caveatsOn(rows).map((caveat) => `${yellow('note:')} ${caveat}`));
}

function printWorstFailures(out: Terminal, rows: readonly Row[]): void {
  const { bold, dim, yellow } = out.colours;
  for (const { variant, lines, verdict } of worstFailures(rows, WORST_SHOWN)) {
    const table = lines.map(({ label, cells, remarks }) => [shortened(label), ...cells, remarks && yellow(remarks)]);
    out.print([
      '',
      bold(`Worst failures by convergence time${variant === undefined ? '' : `, with ${printable(variant)}`}`),
      ...(table.length > 0 ? columns([['', ...FAILURE_HEADINGS.map(dim)], ...table], '  ') : []),
      `  ${printable(verdict)}`,
    ]);
  }
}

/** `rows` must be sorted by run number. */
export function printSummary(out: Terminal, rows: readonly Row[], isIncomplete: boolean): void {
  const { bold, dim, green, red, yellow } = out.colours;
  const isVaried = byVariant(rows).size > 1;
  const faults = (row: Row): string => shortened(describeFaults(row));
  const setting = (row: Row): string => dim(`${isVaried ? `${printable(row.variant)}, ` : ''}seed ${row.seed}`);
  const section = <T>(title: string, all: readonly T[], limit: number, cells: (item: T) => string[][]): void => {
    const more = all.length > limit ? [`  and ${all.length - limit} more`] : [];
    if (all.length > 0) out.print(['', bold(title), ...columns(all.slice(0, limit).flatMap(cells), '  '), ...more]);
  };
  printFigures(out, rows);
  if (rows[0]?.kind === 'random') {
    section('Slowest runs', slowestFirst(rows).slice(0, WORST_SHOWN), WORST_SHOWN, (row) => [
      [row.convergenceMs === null ? red('never') : formatDuration(row.convergenceMs), faults(row), setting(row)],
    ]);
  } else printWorstFailures(out, rows);
  section('Failures that split the network', splitting(rows), MAX_LISTED, (row) => [
    [faults(row), `cuts off ${printable(enumerate(row.cutOff, 'and', 6))}`],
  ]);
  section('Repairs that are incomplete or not exact', ongoingOrInexact(rows), MAX_LISTED, (own) => [
    [
      faults(own[0]),
      remarksOn(own).join(', '),
      dim(`${isVaried ? `${printable(own[0].variant)}, ` : ''}${count(own.length, 'run')}`),
    ],
  ]);
  const failed = rows.filter(({ ok }) => !ok);
  section('Runs that failed', failed, WORST_SHOWN, (row) => [
    [`run ${row.run}: ${faults(row)} ${dim('(')}${setting(row)}${dim(')')}`],
    [`  ${printable(row.failures?.[0] ?? '')}`],
  ]);

  const name = printable(rows[0]?.name ?? '');
  const verdict = failed.length > 0 ? red('FAIL') : isIncomplete ? yellow('INCOMPLETE') : green('PASS');
  const tally =
    failed.length > 0
      ? `${failed.length} of ${count(rows.length, 'run')} failed`
      : `${count(rows.length, 'run')}, all right`;
  out.print(['', `${bold(verdict)} ${name}: ${tally}${describeInexact(rows)}`]);
}
