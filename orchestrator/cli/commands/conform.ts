import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { layOut } from '#conformance/layout.ts';
import { type Conformance, runChecks, selectChecks } from '#conformance/run.ts';
import { pcapHeader, pcapRecord } from '#lab/pcap.ts';
import { cannotWrite } from '#report/cannot-write.ts';
import { conformanceJson, printChecks, printConformance } from '#report/conformance.ts';
import { conformanceJunit } from '#report/junit.ts';
import { Terminal } from '#report/terminal.ts';
import { EXIT, InputError } from '#support/errors.ts';
import { count, enumerate } from '#support/wording.ts';
import type { RuntimeName } from '#topology/run-options.ts';
import { conformancePage } from '#web/page/conformance.ts';
import { announcePage } from '#web/page/writer.ts';
import { interruptible, showStartup } from '../labs.ts';
import type { FileOptions } from '../options.ts';
import { prepareOutputs } from '../outputs.ts';

interface ConformOptions extends FileOptions {
  runtime?: RuntimeName;
  only?: string[];
  list?: boolean;
  json?: boolean;
  junit?: string;
  report?: string;
  pcap?: string;
}

export async function conform(options: ConformOptions): Promise<number> {
  const { daemon, runtime, only = [], json } = options;
  const out = new Terminal(json ? process.stderr : process.stdout);
  if (options.list) {
    printChecks(out);
    return EXIT.passed;
  }
  if (daemon === undefined)
    throw new InputError('conform needs a daemon', 'Name one, as in --daemon ./mine.yml or --daemon frr.');
  const checks = selectChecks(only.flatMap((each) => each.split(',')));
  const layout = await layOut(checks, { ...options, daemon });
  const programs = Object.values(layout.topology.network.programs ?? {});
  const captureOf = (id: string): string | undefined =>
    options.pcap === undefined ? undefined : join(options.pcap, `${id}.pcap`);
  prepareOutputs(
    programs.flatMap(({ file, template }) => [file, ...(template ? [template.path] : [])]),
    [
      { flag: '--junit', path: options.junit },
      { flag: '--report', path: options.report },
      { flag: '--pcap', path: options.pcap, isFolder: true },
      ...checks.map(({ id }) => ({ flag: '--pcap', path: captureOf(id) })),
    ],
  );

  const running = new Set(layout.plans.keys());

  const result = await interruptible((signal) =>
    runChecks(layout, {
      runtime,
      signal,
      ...showStartup(out),
      announce: (info) => {
        const { bold, dim } = out.colours;
        const pace = layout.hasShortTimers ? '' : dim(' (it does not honour timers, so this takes up to 8 minutes)');
        out.print(
          `${bold(layout.daemon)}: ${count(running.size, 'check')} side by side, on ${bold(info.runtime)}${pace}`,
        );
      },
      onProgress: (finished) => {
        if (finished) running.delete(finished);
        out.status(
          () =>
            `waiting for ${
              enumerate(
                [...running].map(({ id }) => id),
                'and',
                3,
              ) || 'the lab to go'
            }`,
        );
      },
    }),
  ).finally(() => out.clearStatus());

  printConformance(out, result, daemon);
  if (json) process.stdout.write(`${JSON.stringify(conformanceJson(result))}\n`);
  writeOutputs(result, options, captureOf);
  if (options.report !== undefined) announcePage(out, options.report);
  return result.ok ? EXIT.passed : EXIT.failed;
}

function writeOutputs(
  result: Conformance,
  { junit, report }: ConformOptions,
  captureOf: (id: string) => string | undefined,
): void {
  const write = (path: string | undefined, content: () => string | Buffer): void => {
    if (path === undefined) return;
    try {
      writeFileSync(path, content());
    } catch (error) {
      throw cannotWrite(path, error);
    }
  };
  write(junit, () => conformanceJunit(result));
  write(report, () => conformancePage(result));
  for (const { id, packets } of result.checks)
    if (packets)
      write(captureOf(id), () => Buffer.concat([pcapHeader(), ...packets.map(({ frame }) => pcapRecord(frame))]));
}
