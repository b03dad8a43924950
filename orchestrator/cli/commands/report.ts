import { EXIT } from '../../errors.ts';
import { mergeResults } from '../../experiment/merge.ts';
import { CsvWriter } from '../../report/csv.ts';
import { printSummary } from '../../report/sweep.ts';
import { Terminal } from '../../report/terminal.ts';
import { prepareOutput } from '../files.ts';

interface ReportOptions {
  json?: boolean;
  csv?: string;
}

export async function report(paths: string[], options: ReportOptions): Promise<number> {
  const out = new Terminal(options.json ? process.stderr : process.stdout);
  if (options.csv !== undefined) prepareOutput(options.csv, '--csv', paths);
  const { rows, gap } = await mergeResults(paths);
  if (options.json) for (const row of rows) process.stdout.write(`${JSON.stringify(row)}\n`);
  if (options.csv !== undefined) {
    const csv = new CsvWriter(options.csv);
    for (const row of rows) csv.write(row);
    csv.close();
  }
  printSummary(out, rows, gap !== undefined);
  if (gap !== undefined) out.print(`${gap}.`);
  return gap === undefined && rows.every(({ ok }) => ok) ? EXIT.passed : EXIT.failed;
}
