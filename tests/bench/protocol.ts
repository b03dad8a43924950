// How soon routes arrive.

import { readFileSync } from 'node:fs';
import { execa } from 'execa';
import pMap from 'p-map';
import { nextMoment } from '#experiment/timing.ts';
import { passed } from '#session/step-error.ts';
import { formatDuration } from '#support/wording.ts';
import { CLI, uniqueName } from '../support/cli.ts';
import { scratchFile } from '../support/files.ts';
import { failuresUnder } from './failures.ts';
import {
  atMost,
  cpuOf,
  FAST,
  inTurns,
  mean,
  meanWithInterval,
  node,
  processesOfRouters,
  spread,
  sum,
  timed,
  times,
  withLab,
} from './measure.ts';
import { releasedCli } from './rivals.ts';

const networkOf = (name) => readFileSync(`topologies/${name}.yml`, 'utf8').split('scenario:')[0];
const REPAIR_RUNS = 20;
const COLD_START_RUNS = 5;

/** Link1 fails once the start's triggered updates are over, at a moment of the period that each run has to itself. */
function repairTimes(options, period, labsAtOnce) {
  const repair = (phase) =>
    withLab(`${networkOf('five-routers')}scenario: [converge]`, options, async (run, lab, session) => {
      await run();
      await session.run({ verb: 'at', duration: nextMoment(lab.now() + Math.min(period, 5000), period, phase) });
      await session.call('down', 'link1');
      return passed(await session.run({ verb: 'converge' })).convergenceMs;
    });
  const phases = Array.from({ length: REPAIR_RUNS }, (_, at) => (at + 0.5) / REPAIR_RUNS);
  return pMap(phases, repair, { concurrency: labsAtOnce, stopOnError: false });
}

export async function repairs() {
  // Labs that only wait for timers can share the machine. The shorter the timers, the more another's start would show.
  const peer = (daemon, update, labsAtOnce) => repairTimes({ daemon, rip: { timers: { update } } }, update, labsAtOnce);
  const [frr, bird] = [await peer('frr', 30_000, 10), await peer('bird', 30_000, 10)];
  const [frrShort, birdShort] = [await peer('frr', 5000, 5), await peer('bird', 1000, 4)];
  const [rfc, fast] = [await repairTimes({}, 30_000, 10), await repairTimes({ rip: FAST }, 300, 1)];
  const sooner = Math.min(mean(frrShort), mean(birdShort)) / mean(fast);
  return [
    [
      'Repair, `fast`',
      meanWithInterval(fast),
      `BIRD: ${meanWithInterval(birdShort)}`,
      `${times(sooner)} quicker`,
      '20×',
      sooner >= 20,
    ],
    ['', '', `FRR: ${meanWithInterval(frrShort)}`],
    ['Repair, `rfc`', meanWithInterval(rfc), `BIRD: ${meanWithInterval(bird)}`],
    ['', '', `FRR: ${meanWithInterval(frr)}`],
  ];
}

export async function coldStart() {
  const start = (options) => async () => (await withLab(networkOf('hop-limit'), options))[0];
  const { fast, bird, frr } = await inTurns(COLD_START_RUNS, {
    fast: start({ rip: FAST }),
    bird: start({ daemon: 'bird' }),
    frr: start({ daemon: 'frr' }),
  });
  const sooner = Math.min(mean(frr), mean(bird)) / mean(fast);
  return [
    [
      'Cold start, `fast`',
      meanWithInterval(fast),
      `FRR: ${meanWithInterval(frr)}`,
      `${times(sooner)} quicker`,
      '20×',
      sooner >= 20,
    ],
    ['', '', `BIRD: ${meanWithInterval(bird)}`],
  ];
}

export async function loops() {
  const [fast, rfc] = [await failuresUnder('fast', 1000), await failuresUnder('rfc', 1000)];
  if (fast.wrong.length + rfc.wrong.length > 0) throw new Error([...fast.wrong, ...rfc.wrong].join('\n'));
  const [loopShare, messageShare] = [fast.loopMs / rfc.loopMs, fast.messages / rfc.messages];
  return [
    ['Counts to infinity, `fast`', String(fast.counts), `\`rfc\`: ${rfc.counts}`, '', 'None', fast.counts === 0],
    [
      'Time with a loop',
      formatDuration(fast.loopMs),
      `\`rfc\`: ${formatDuration(rfc.loopMs)}`,
      `${(100 * loopShare).toFixed(3)}%`,
      'Under 1%',
      loopShare < 0.01,
    ],
    [
      'Messages',
      fast.messages.toLocaleString('en-US'),
      `\`rfc\`: ${rfc.messages.toLocaleString('en-US')}`,
      times(messageShare),
      '2×',
      messageShare <= 2,
    ],
  ];
}

const prefixes = (count) =>
  Array.from({ length: count }, (_, at) => `${20 + (at >> 16)}.${(at >> 8) & 255}.${at & 255}.0/24`);

async function ipBatch(count) {
  const setUp =
    'ip link add name x type veth peer name y; ip address add 10.0.0.1/24 dev x; ip link set dev x up; ip link set dev y up';
  const script = `${setUp}; cat >/tmp/routes; start=$(date +%s%N); ip -batch /tmp/routes; echo $(($(date +%s%N) - start))`;
  const input = prefixes(count)
    .map((prefix) => `route add ${prefix} via 10.0.0.2\n`)
    .join('');
  return (
    Number((await execa('unshare', ['-Urnm', 'sh', '-c', `mount -t tmpfs tmpfs /tmp; ${script}`], { input })).stdout) /
    1e6
  );
}

function largeTable(count, profile) {
  const routes = prefixes(count).map((to) => `      - to: ${to}\n`);
  return `defaults: { rip: { profile: ${profile} } }\nrouters:\n  b:\n  a:\n    rip: { redistribute: [static] }\n    static:\n${routes.join('')}links: [a -- b]`;
}

/** The CPU that b's processes have used by the time that it has the routes, from their start. */
async function neighbourCpu(cli) {
  const lab = ['--lab', uniqueName(), '--runtime', 'netns'];
  await node(cli, 'up', scratchFile(largeTable(10_000, 'rfc')), ...lab);
  const cpu = sum(processesOfRouters('b').get('b'), cpuOf);
  await node(cli, 'down', ...lab);
  return cpu;
}

export async function largeTables() {
  const waits = [];
  const transfer = (count, profile) => async () => {
    return withLab(largeTable(count, profile), {}, async (run, lab) => {
      const running = run();
      // Its reply comes behind the events that are on their way, as for the command.
      await lab.waitUntil(count / 100);
      if (count > 10_000) waits.push(await timed(() => lab.status('b')));
      return (await running)[0];
    });
  };
  const { rfc, fast, batch } = await inTurns(3, {
    rfc: transfer(10_000, 'rfc'),
    fast: transfer(10_000, 'fast'),
    batch: () => ipBatch(10_000),
  });
  const { large } = await inTurns(3, { large: transfer(100_000, 'rfc') });
  const release = await releasedCli();
  const { ours, released } = await inTurns(5, { ours: () => neighbourCpu(CLI), released: () => neighbourCpu(release) });
  return [
    ['10,000 routes, `rfc`', spread(rfc), `\`ip\`: ${spread(batch)}`, ...atMost(15, rfc, batch)],
    ['The same, `fast`', spread(fast), 'The same', ...atMost(15, fast, batch)],
    ["The neighbour's CPU", spread(ours), `Release: ${spread(released)}`, ...atMost(0.33, ours, released)],
    ['100,000 routes', spread(large), '10,000 routes', ...atMost(13, large, rfc)],
    ['`status` meanwhile', spread(waits)],
  ];
}
