// `npm run conformance [-- RUNS]` tests the three daemons again and again on a busy machine. If every run of each gives
// the same result, it writes docs/conformance.md.

import { readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { execa } from 'execa';
import { format, resolveConfig } from 'prettier';
import { CHECK_GROUPS } from '#conformance/checks/all.ts';
import type { Conformance } from '#conformance/run.ts';
import { sourceOf, summaryOf } from '#report/conformance.ts';
import { examineHost } from '#runtime/diagnosis.ts';

const PAGE = 'docs/conformance.md';
const DAEMONS = ['ripbed', 'frr', 'bird'];
const MARKS = { pass: 'Yes', fail: '**No**', skip: '-' };
const runs = Number(process.argv[2] ?? 10);

async function conform(daemon: string): Promise<Conformance> {
  const command = ['bin/ripbed.js', 'conform', '--daemon', daemon, '--runtime', 'netns', '--json'];
  const { stdout, stderr } = await execa(process.execPath, command, { reject: false });
  if (!stdout) throw new Error(stderr);
  return JSON.parse(stdout) as Conformance;
}

/** Returns the first run's results, and sets the exit code if a later one differs. */
async function repeat(): Promise<Conformance[]> {
  let first: Conformance[] | undefined;
  for (let run = 1; run <= runs; run++) {
    const results = await Promise.all(DAEMONS.map(conform));
    first ??= results;
    for (const [at, result] of results.entries()) {
      const differing = result.checks.filter((each, place) => each.result !== first?.[at]?.checks[place]?.result);
      console.log(`Run ${run} of ${result.daemon}: ${summaryOf(result)}`);
      for (const { id, message } of differing) console.log(`  ${id} differs from the first run: ${message}`);
      if (differing.length > 0) process.exitCode = 1;
    }
  }
  return first ?? [];
}

function tables(results: readonly Conformance[]): string {
  const row = (cells: readonly string[]): string => `| ${cells.join(' | ')} |`;
  const marks = (id: string): string[] =>
    results.map(({ checks }) => MARKS[checks.find((each) => each.id === id)?.result ?? 'skip']);
  const heading = ['Check', 'ripbed', 'FRR', 'BIRD', 'Source', 'Rule'];
  return Object.entries(CHECK_GROUPS)
    .flatMap(([title, checks]) => [
      `\n### ${title}\n`,
      row(heading),
      row(heading.map(() => '---')),
      ...checks.map((each) =>
        row([`\`${each.id}\``, ...marks(each.id), `${each.level}, ${sourceOf(each)}`, each.rule]),
      ),
    ])
    .join('\n');
}

const load = Array.from({ length: availableParallelism() }, () =>
  execa(process.execPath, ['-e', 'for (;;);'], { reject: false }),
);
const results = await repeat().finally(() => load.map((each) => each.kill()));
if (!process.exitCode) {
  const versions = (await examineHost()).filter(({ subject }) => DAEMONS.includes(subject)).map(({ text }) => text);
  const names = ['ripbed', ...versions];
  const text = [
    ...results.map((result, at) => `- ${names[at] ?? ''}: ${summaryOf(result)}.`),
    '',
    `Each had the same result in ${runs} runs on \`netns\`, all three at once, beside a busy loop for each of ${load.length} cores.`,
    tables(results),
  ].join('\n');
  const page = readFileSync(PAGE, 'utf8').replace(
    /(<!-- results -->)[^]*(<!-- end -->)/,
    (_, open: string, close: string) => `${open}\n\n${text}\n\n${close}`,
  );
  writeFileSync(PAGE, await format(page, { ...(await resolveConfig(PAGE)), filepath: PAGE }));
}
