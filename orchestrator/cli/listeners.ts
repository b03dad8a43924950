// Who is told of a run as it goes.

import { RecordWriter } from '../record/writer.ts';
import { StepPrinter } from '../report/steps.ts';
import type { Terminal } from '../report/terminal.ts';
import { Trace } from '../report/trace/trace.ts';
import type { LabInfo } from '../runtime/lab.ts';
import type { RunListener } from '../scenario/runner.ts';
import type { Topology } from '../topology/model.ts';
import { findPrefix, required } from '../topology/references.ts';
import { type LoadedFile, prepareOutput } from './files.ts';
import type { OutputOptions, TraceOptions } from './options.ts';

export const tracedPrefixes = ({ network }: Topology, { traceTo = [] }: TraceOptions): string[] =>
  traceTo.map((target) => required(findPrefix(network, target)));

export const traceFor = (out: Terminal, topology: Topology, speed: number, options: TraceOptions): Trace[] =>
  options.trace || options.traceTo ? [new Trace(out, speed, tracedPrefixes(topology, options))] : [];

/** The terminal, the trace and the record of a command's runs. Making it checks the flags, and writes nothing. */
export class Listeners {
  private record: RecordWriter | undefined;

  constructor(
    private readonly out: Terminal,
    files: readonly LoadedFile[],
    private readonly options: OutputOptions,
  ) {
    if (options.record !== undefined) prepareOutput(options.record, '--record');
    for (const { topology } of files) tracedPrefixes(topology, options);
  }

  for({ file, topology }: LoadedFile, info: LabInfo, showsLines = true): RunListener[] {
    const { out, options } = this;
    if (options.record !== undefined) this.record ??= new RecordWriter(options.record);
    return [
      ...(this.record ? [this.record.begin(file, topology, info)] : []),
      ...traceFor(out, topology, info.speed, options),
      new StepPrinter(out, showsLines ? file : undefined),
    ];
  }

  close(): void {
    this.record?.close();
  }
}
