// What it costs ripbed to watch a lab of peers.

import { readFileSync } from 'node:fs';
import { commandLineOf, descendantsOf } from '#linux/processes.ts';
import { atMost, inTurns, shape, spread, sum, withLab } from './measure.ts';

const MS_PER_TICK = 10;

/** In milliseconds, with that of the children which it has waited for. */
function cpuOf(pid) {
  const stat = readFileSync(`/proc/${pid}/stat`, 'utf8');
  const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  return MS_PER_TICK * fields.slice(11, 15).reduce((sum, ticks) => sum + Number(ticks), 0);
}

function cpuSoFar() {
  const { user, system } = process.cpuUsage();
  const all = descendantsOf(process.pid);
  const birds = sum(
    all.filter((pid) => commandLineOf(pid)[0] === 'bird'),
    cpuOf,
  );
  return { birds, ours: sum(all, cpuOf) - birds + (user + system) / 1000 };
}

function measure() {
  const start = cpuSoFar();
  return withLab(
    `${shape('random', 100, 'daemon: bird')}scenario: [converge, down: r1 -- r2, converge]`,
    {},
    async (run) => {
      const built = cpuSoFar();
      await run();
      const end = cpuSoFar();
      return { making: built.ours - start.ours, watching: end.ours - built.ours, birds: end.birds };
    },
  );
}

export async function watching() {
  const { runs } = await inTurns(3, { runs: measure });
  const [making, ours, birds] = ['making', 'watching', 'birds'].map((key) => runs.map((run) => run[key]));
  return [
    ['CPU to watch 100 BIRDs', spread(ours), `The BIRDs: ${spread(birds)}`, ...atMost(1, ours, birds)],
    ['CPU to make their lab', spread(making)],
  ];
}
