// Shrinks and saves what a random search found.

import { lstatSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Plan } from '#experiment/plan.ts';
import type { Row } from '#experiment/row.ts';
import { randomCase } from '#experiment/sequences.ts';
import { type Case, Shrinker } from '#experiment/shrink.ts';
import { readIfExists } from '#linux/files.ts';
import { describeSize } from '#report/steps.ts';
import type { Terminal } from '#report/terminal.ts';
import { labNameFor } from '#runtime/runtimes.ts';
import { groupBy } from '#support/collections.ts';
import { count, printable, shellWord } from '#support/wording.ts';
import { isFault } from '#topology/faults.ts';
import type { Topology } from '#topology/topology.ts';
import { writeTopology } from '#topology/write.ts';

const describeSizeOf = ({ network, scenario }: Topology): string =>
  `${describeSize(network)}, ${count(scenario.filter(isFault).length, 'fault')}`;

const failureKindOf = ({ convergenceMs, failures }: Row): string =>
  convergenceMs === null ? 'wrong' : failures?.[0]?.startsWith('not converged') ? 'late' : 'loop';

/** Saves the first failed run for each variant and kind of failure. Ctrl-C saves the smallest case so far. */
export async function saveCases(
  out: Terminal,
  plan: Plan,
  rows: readonly Row[],
  folder: string,
  signal: AbortSignal,
): Promise<void> {
  const failed = rows.filter(({ ok }) => !ok);
  for (const [row] of groupBy(failed, (each) => `${each.variant} ${failureKindOf(each)}`).values()) {
    if (!row) continue;
    const variant = plan.sweep.variants.findIndex(({ label }) => label === row.variant);
    const description = `A case from run ${row.run} of a random search of ${row.name}.`;
    const found = { ...randomCase(plan.sweep, plan.topologyOf(variant), row.seed), description };
    let smallest: Case | undefined;
    out.print();
    out.status(() => `shrinking run ${row.run}: ${describeSizeOf(smallest?.topology ?? found)}`);
    try {
      for await (const smaller of new Shrinker(found, signal).shrink()) smallest = smaller;
    } finally {
      const text = smallest?.text ?? writeTopology(found, { keepsAddresses: true });
      const path = freePath(join(folder, `${labNameFor(row.name)}-case-${row.run}`), text);
      writeFileSync(path, text);
      const failure = smallest?.steps.flatMap(({ failures = [] }) => failures)[0];
      const defines = Object.values(found.network.programs ?? {}).map(({ file }) => ` --define ${shellWord(file)}`);
      out.print([
        smallest
          ? `Run ${row.run} shrinks to ${describeSizeOf(smallest.topology)}:`
          : `Run ${row.run} was not seen to fail again, and is saved whole:`,
        `  ${failure?.message ?? row.failures?.[0] ?? ''}`,
        `Replay it with: ripbed test ${printable(path)}${defines.join('')}`,
      ]);
    }
  }
}

/** A file with different contents is never overwritten, and a link is never followed. */
function freePath(stem: string, text: string): string {
  for (let number = 1; ; number++) {
    const path = `${stem}${number > 1 ? `-${number}` : ''}.yml`;
    const status = lstatSync(path, { throwIfNoEntry: false });
    if (!status || (status.isFile() && readIfExists(path) === text)) return path;
  }
}
