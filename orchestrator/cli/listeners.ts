// The listeners that print and record a run while it is in progress.

import { recordRun } from '#record/lines.ts';
import { RecordWriter } from '#record/writer.ts';
import { StepPrinter } from '#report/steps.ts';
import type { Terminal } from '#report/terminal.ts';
import { Trace } from '#report/trace/trace.ts';
import type { RunListener } from '#scenario/listener.ts';
import type { Session } from '#session/session.ts';
import { findPrefix, required } from '#topology/references.ts';
import type { Topology } from '#topology/topology.ts';
import { announcePage, PageWriter } from '#web/page/writer.ts';
import type { LoadedFile } from './files.ts';
import type { FileOptions, OutputOptions, StrictOption, TraceOptions } from './options.ts';
import type { Output } from './outputs.ts';

const tracedPrefixes = ({ network }: Topology, { traceTo = [] }: TraceOptions): string[] =>
  traceTo.map((target) => required(findPrefix(network, target)));

export const traceFor = (out: Terminal, topology: Topology, speed: number, options: TraceOptions): Trace[] =>
  options.trace || options.traceTo ? [new Trace(out, speed, tracedPrefixes(topology, options))] : [];

export const outputsOf = ({ record, report }: OutputOptions): Output[] => [
  { flag: '--record', path: record },
  { flag: '--report', path: report },
];

/** The terminal, trace, record and page outputs of a command. The constructor checks the flags and writes nothing. */
export class Listeners {
  private writers: (RecordWriter | PageWriter)[] | undefined;

  constructor(
    private readonly out: Terminal,
    files: readonly LoadedFile[],
    private readonly options: FileOptions & OutputOptions & StrictOption,
  ) {
    for (const { topology } of files) tracedPrefixes(topology, options);
  }

  for(file: string, { topology, lab: { info }, warnings }: Session, showsLines = true): RunListener[] {
    const { out, options } = this;
    this.writers ??= [
      ...(options.report === undefined ? [] : [new PageWriter(options.report)]),
      ...(options.record === undefined ? [] : [new RecordWriter(options.record)]),
    ];
    return [
      ...this.writers.map((writer) =>
        recordRun((line) => writer.write(line), file, topology, info, { warnings, strict: options.strict }),
      ),
      ...traceFor(out, topology, info.speed, options),
      new StepPrinter(
        out,
        showsLines ? file : undefined,
        topology.scenario,
        (options.set ?? options.daemon ?? options.define) !== undefined,
      ),
    ];
  }

  close(): void {
    for (const writer of this.writers ?? []) writer.close();
    if (this.writers && this.options.report !== undefined) announcePage(this.out, this.options.report);
  }
}
