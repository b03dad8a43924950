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
  shape,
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
function repairTimes(options, period, labsAtOnce, verb = 'down') {
  const repair = (phase) =>
    withLab(`${networkOf('five-routers')}scenario: [converge]`, options, async (run, lab, session) => {
      await run();
      await session.run({ verb: 'at', duration: nextMoment(lab.now() + Math.min(period, 5000), period, phase) });
      await session.call(verb, 'link1');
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
      '50×',
      sooner >= 50,
    ],
    ['', '', `FRR: ${meanWithInterval(frrShort)}`],
    ['Repair, `rfc`', meanWithInterval(rfc), `BIRD: ${meanWithInterval(bird)}`],
    ['', '', `FRR: ${meanWithInterval(frr)}`],
  ];
}

const BFD = { interval: 50, multiplier: 3 };

/** The time from the cut to the right tables, and the part of it after the first session has failed. */
function silentCut() {
  return withLab(
    `${networkOf('five-routers')}scenario: [converge]`,
    { rip: { ...FAST, bfd: BFD } },
    async (run, lab, session) => {
      const at = { fault: Infinity, down: Infinity };
      lab.watch(({ type, state, time }) => {
        if (type === 'fault') at.fault = time;
        if (type === 'bfd' && state === 'down') at.down = Math.min(at.down, time);
      });
      await run();
      await session.call('cut', 'link1');
      const { convergenceMs } = passed(await session.run({ verb: 'converge' }));
      return { whole: convergenceMs, afterBfd: convergenceMs - (at.down - at.fault) };
    },
  );
}

export async function silentFailure() {
  const { ours } = await inTurns(REPAIR_RUNS, { ours: silentCut });
  const bird = await repairTimes({ daemon: 'bird', rip: { bfd: BFD, timers: { update: 1000 } } }, 1000, 4, 'cut');
  const [whole, afterBfd] = [ours.map((each) => each.whole), ours.map((each) => each.afterBfd)];
  return [
    [
      'Silent cut, `fast` with BFD',
      meanWithInterval(whole),
      `BIRD: ${meanWithInterval(bird)}`,
      `${times(mean(bird) / mean(whole))} quicker`,
    ],
    ['Of that, after BFD has noticed', meanWithInterval(afterBfd), '', '', '30ms', mean(afterBfd) <= 30],
  ];
}

const REAL_REPAIRS = 5;

/** Each of a few links of one lab fails, and is restored. */
export function largeRepair() {
  return withLab(`${shape('random', 100)}scenario: [converge: 3m]`, {}, async (run, lab, session) => {
    await run();
    const steps = [];
    for (const { name } of lab.network.links.slice(0, REAL_REPAIRS)) {
      for (const verb of ['down', 'up']) {
        await session.call(verb, name);
        steps.push(passed(await session.run({ verb: 'converge' })));
      }
    }
    const [loops, counts] = [
      sum(steps, (step) => step.loops.length),
      sum(steps, (step) => step.countsToInfinity.length),
    ];
    const repairs = steps.flatMap(({ convergenceMs }, at) => (at % 2 === 0 ? convergenceMs : []));
    return [
      ['Repair among 100 real routers', spread(repairs)],
      ['Its loops, and counts to infinity', `${loops} and ${counts}`, '', '', 'No loop', loops === 0],
    ];
  });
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
      'None',
      fast.loopMs === 0,
    ],
    [
      'Messages',
      fast.messages.toLocaleString('en-US'),
      `\`rfc\`: ${rfc.messages.toLocaleString('en-US')}`,
      times(messageShare),
      '1×',
      messageShare <= 1,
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
      for (let second = 1; second < count / 12_500; second++) {
        await lab.waitUntil(1000 * second);
        waits.push(await timed(() => lab.status('b')));
      }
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
