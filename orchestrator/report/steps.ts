// Prints the steps of a run while it is in progress.

import type { LabInfo } from '#lab/lab.ts';
import { explainFailure } from '#scenario/describe.ts';
import type { RunListener } from '#scenario/listener.ts';
import { countWarnings, type RunResult, type StepResult } from '#scenario/result.ts';
import { count, formatDuration, printable, shellWord } from '#support/wording.ts';
import type { Network } from '#topology/model.ts';
import type { Step } from '#topology/steps.ts';
import type { Topology } from '#topology/topology.ts';
import type { Terminal } from './terminal.ts';
import { describeTransients } from './transients.ts';

const FAILURES_SHOWN = 40;
const LINE_WIDTH = 3;
const TEXT_WIDTH = 26;

export function describeSize({ routers, hosts, links }: Network): string {
  const parts = [
    count(routers.length, 'router'),
    hosts.length > 0 && count(hosts.length, 'host'),
    count(links.filter(({ stub }) => !stub).length, 'link'),
  ];
  return parts.filter(Boolean).join(', ');
}

export function printHeading(
  out: Terminal,
  { name, description, network }: Topology,
  { runtime, speed, seed }: Omit<LabInfo, 'name'>,
): void {
  const { bold, dim } = out.colours;
  const pace = speed === 1 ? '' : ` at ${speed}x speed`;
  out.print(`${bold(name)}: ${describeSize(network)}, on ${bold(runtime)}${pace} ${dim(`(seed ${seed})`)}`);
  if (description) out.print(dim(description));
}

export function printWarnings(out: Terminal, warnings: readonly string[]): void {
  out.print(warnings.map((warning) => `${out.colours.yellow('warning:')} ${printable(warning)}`));
}

/** The verdict of a command that runs nothing, when --strict fails it. */
export const strictFailure = ({ colours: { bold, red } }: Terminal, name: string, warnings: number): string =>
  `${bold(red('FAIL'))} ${name}: ${describeStrictness(warnings)}`;

const describeStrictness = (warnings: number): string => `${count(warnings, 'warning')}, and --strict allows none`;

export class StepPrinter implements RunListener {
  private readonly lineWidth: number;

  constructor(
    private readonly out: Terminal,
    /** The topology file. Without it, no line numbers are shown. */
    private readonly file?: string,
    scenario: readonly Step[] = [],
    /** Whether flags change what the file says. They may hold a secret, so they are never repeated. */
    private readonly isOverridden = false,
  ) {
    this.lineWidth = scenario.reduce((width, { line }) => Math.max(width, String(line).length), LINE_WIDTH);
  }

  onStepStart(text: string, status: () => string): void {
    this.out.status(() => `${text}  ${this.out.colours.dim(status())}`);
  }

  onStepEnd(result: StepResult, network: Network): void {
    const { green, red, yellow, dim } = this.out.colours;
    const { failures = [], warnings = [] } = result;
    const mark = result.ok ? green('ok  ') : red('FAIL');
    const place = this.file === undefined ? '' : dim(`line ${String(result.line).padEnd(this.lineWidth)} `);
    const more = failures.length - FAILURES_SHOWN;
    this.out.print([
      `  ${mark} ${place}${result.text.padEnd(TEXT_WIDTH)} ${this.figures(result)}`.trimEnd(),
      ...describeTransients(network, result, this.out.colours).map((line) => `       ${line}`),
      ...warnings.map((warning) => `       ${yellow('warning:')} ${warning}`),
      ...failures
        .slice(0, FAILURES_SHOWN)
        .flatMap((failure) => explainFailure(failure, this.file).map((line) => `       ${line}`)),
      ...(more > 0 ? [`       and ${count(more, 'more failure')}`] : []),
      ...this.hint(result).map((line) => `       ${dim(line)}`),
    ]);
  }

  private hint({ failures, line }: StepResult): string[] {
    const operands = failures?.find(({ why }) => why)?.why;
    if (!operands) return [];
    const command = [
      'ripbed',
      'why',
      ...operands,
      ...(this.file === undefined ? [] : ['--file', this.file, '--line', String(line)]),
    ];
    return [
      `To see why: ${command.map(shellWord).join(' ')}${this.isOverridden ? ', with the same --set, --daemon and --define' : ''}`,
    ];
  }

  private figures({ convergenceMs, rounds, changes = 0, messages = 0, bytes = 0, checks }: StepResult): string {
    const { bold, dim } = this.out.colours;
    if (checks !== undefined) return dim(count(checks, 'check'));
    if (convergenceMs === undefined) return '';
    const work = [count(changes, 'table change'), count(messages, 'message'), count(bytes, 'byte')];
    return `${bold(rounds === undefined ? formatDuration(convergenceMs) : count(rounds, 'round'))} ${dim(`(${work.join(', ')})`)}`;
  }
}

export function printVerdict(out: Terminal, result: RunResult, planned: number): void {
  const { green, red, bold } = out.colours;
  const { name, ok, steps } = result;
  const failed = steps.filter((step) => !step.ok).length;
  const warnings = countWarnings(result);
  if (ok) {
    const time = formatDuration(steps.at(-1)?.endMs ?? 0);
    // A record from before files had warnings replays in the words that it had.
    const note = warnings > 0 && result.warnings ? `, with ${count(warnings, 'warning')}` : '';
    out.print(
      `${bold(green('PASS'))} ${name}: ${count(steps.length, 'step')} in ${time} on the scenario's clock${note}`,
    );
    return;
  }
  const unrun = planned > steps.length ? `, and ${planned - steps.length} did not run` : '';
  const why = failed > 0 ? `${failed} of ${count(planned, 'step')} failed${unrun}` : describeStrictness(warnings);
  out.print(`${bold(red('FAIL'))} ${name}: ${why}`);
}
