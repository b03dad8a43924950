// What it costs ripbed to watch a lab of peers.

import { readFileSync } from 'node:fs';
import { commandLineOf, descendantsOf } from '#linux/processes.ts';
import { formatDuration } from '#support/wording.ts';
import { atMost, shape, spread, withLab } from './measure.ts';

const MS_PER_TICK = 10;

/** In milliseconds, with that of the children which it has waited for. */
function cpuOf(pid) {
  const stat = readFileSync(`/proc/${pid}/stat`, 'utf8');
  const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  return MS_PER_TICK * fields.slice(11, 15).reduce((sum, ticks) => sum + Number(ticks), 0);
}

export async function watching() {
  const [ours, birds] = [[], []];
  for (let round = 0; round < 3; round++) {
    const start = process.cpuUsage();
    await withLab(
      `${shape('random', 100, 'daemon: bird')}scenario: [converge, down: r1 -- r2, converge]`,
      {},
      async (run) => {
        await run();
        const { user, system } = process.cpuUsage(start);
        const all = descendantsOf(process.pid);
        const total = (pids) => pids.reduce((sum, pid) => sum + cpuOf(pid), 0);
        const theirs = total(all.filter((pid) => commandLineOf(pid)[0] === 'bird'));
        ours.push(total(all) - theirs + (user + system) / 1000);
        birds.push(theirs);
      },
    );
  }
  const work = 'CPU for a cold start and a repair of 100 BIRDs';
  return [[work, `ripbed: ${spread(ours, formatDuration)}`, `The BIRDs: ${spread(birds)}`, ...atMost(1, ours, birds)]];
}
