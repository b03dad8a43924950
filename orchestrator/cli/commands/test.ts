import { randomBytes } from 'node:crypto';
import { writeFile } from 'node:fs/promises';
import { EXIT } from '../../errors.ts';
import type { FileRun } from '../../report/junit.ts';
import { printVerdict, StepPrinter } from '../../report/steps.ts';
import { Terminal } from '../../report/terminal.ts';
import { checkRealSize } from '../../runtime/real-lab.ts';
import { chooseRuntime, labNameFor } from '../../runtime/runtimes.ts';
import { Runner } from '../../scenario/runner.ts';
import { count } from '../../words.ts';
import { loadFiles, prepareOutput } from '../files.ts';
import { createLab, interruptible } from '../labs.ts';
import type { StartOptions } from '../options.ts';

interface TestOptions extends StartOptions {
  json?: boolean;
  junit?: string;
}

export async function test(files: string[], options: TestOptions): Promise<number> {
  const out = new Terminal(options.json ? process.stderr : process.stdout);
  if (options.junit !== undefined) prepareOutput(options.junit, '--junit');
  const loaded = await loadFiles(files, options);
  for (const { topology } of loaded) checkRealSize(topology.network);
  const runtime = await chooseRuntime(options.runtime);

  const runs: FileRun[] = [];
  await interruptible(async (signal) => {
    for (const { file, topology } of loaded) {
      if (runs.length > 0) out.print();
      // A name of its own, so that one file can be tested twice at once.
      const name = options.lab ?? `${labNameFor(topology.name)}-${randomBytes(3).toString('hex')}`;
      const lab = await createLab(out, runtime, { file, topology }, { ...options, lab: name, signal });
      try {
        const result = await new Runner(lab, new StepPrinter(out, file)).runScenario(topology.name, topology.scenario);
        runs.push({ file, topology, result });
        printVerdict(out, result, topology.scenario.length);
        if (options.json) process.stdout.write(`${JSON.stringify(result)}\n`);
      } finally {
        out.status(() => 'removing the lab');
        await lab.close().finally(() => out.clearStatus());
      }
      signal.throwIfAborted();
    }
  }).finally(() => writeJunit(options.junit, runs));

  const failed = runs.filter(({ result }) => !result.ok);
  if (runs.length > 1)
    out.print([
      '',
      `${count(runs.length - failed.length, 'file')} passed, ${failed.length} failed`,
      ...failed.map(({ file }) => `  ${file}`),
    ]);
  return failed.length === 0 ? EXIT.passed : EXIT.failed;
}

async function writeJunit(path: string | undefined, runs: readonly FileRun[]): Promise<void> {
  if (path === undefined) return;
  const { junitReport } = await import('../../report/junit.ts');
  await writeFile(path, junitReport(runs));
}
