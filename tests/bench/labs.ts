// What a lab costs.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { execa } from 'execa';
import pMap from 'p-map';
import { dockerEngine } from '#runtime/docker/engine.ts';
import { ensureRouterImage } from '#runtime/docker/image.ts';
import { prints, ripbed, uniqueName } from '../support/cli.ts';
import { scratchFile } from '../support/files.ts';
import { namespaceOf, processesIn } from '../support/host.ts';
import {
  atMost,
  cpuOf,
  inTurns,
  mebibytes,
  median,
  node,
  processesOfRouters,
  quicker,
  ratio,
  shape,
  spread,
  sum,
  timed,
  times,
  withLab,
} from './measure.ts';
import { releasedCli } from './rivals.ts';

/** From the command to its report of convergence, and then the removal. */
async function upAndDown(size, runtime) {
  const lab = ['--lab', uniqueName(), '--runtime', runtime];
  const file = scratchFile(shape('grid', size));
  let command;
  const up = await timed(() => prints((command = ripbed(['up', file, ...lab])), /ok .* converge/));
  await command;
  return { up, down: await timed(() => ripbed(['down', ...lab])) };
}

async function bareProcesses(count) {
  let children;
  const time = await timed(() => {
    children = Array.from({ length: count }, () =>
      spawn(process.execPath, ['-e', 'console.log(); process.stdin.resume()']),
    );
    return Promise.all(children.map(({ stdout }) => once(stdout, 'data')));
  });
  await Promise.all(children.map((child) => child.kill() && once(child, 'close')));
  return time;
}

// Marking Mininet as initialised keeps it from raising the host's sysctls.
const MININET = `
import time
from mininet.net import Mininet
Mininet.inited = True
net = Mininet(controller=None)
hosts = [net.addHost('h%d' % at) for at in range(50)]
for at in range(50):
    for other in (at - 1 if at % 8 else -1, at - 8):
        if other >= 0: net.addLink(hosts[other], hosts[at])
net.start()
start = time.time()
net.stop()
print((time.time() - start) * 1000)`;

export async function netnsLab() {
  const { ours, bare, mininet } = await inTurns(5, {
    ours: () => upAndDown(50, 'netns'),
    bare: () => bareProcesses(50),
    mininet: async () => Number((await execa('unshare', ['--net', '/usr/bin/python3', '-c', MININET])).stdout),
  });
  const [up, down] = [ours.map((each) => each.up), ours.map((each) => each.down)];
  return [
    ['50 routers up on `netns`', spread(up), `Bare Nodes: ${spread(bare)}`, ...atMost(2.5, up, bare)],
    [
      'Their removal',
      spread(down),
      `Mininet: ${spread(mininet)}`,
      times(ratio(down, mininet)),
      'Under 1×',
      ratio(down, mininet) < 1,
    ],
  ];
}

export async function dockerLab() {
  const { docker } = await dockerEngine();
  const Image = await ensureRouterImage(await dockerEngine(), { progress: () => undefined });
  const idle = async () => {
    const containers = [];
    const start = async () => {
      const container = await docker.createContainer({
        Image,
        Cmd: ['node', '-e', 'console.log(); setInterval(() => {}, 1e9)'],
        HostConfig: { NetworkMode: 'none' },
      });
      containers.push(container);
      const output = await container.attach({ stream: true, stdout: true });
      await Promise.all([once(output, 'data'), container.start()]);
      output.destroy();
    };
    const time = await timed(() => pMap(Array(20).fill(), start, { concurrency: 8 }));
    await Promise.all(containers.map((container) => container.remove({ force: true })));
    return time;
  };
  const { ours, bare } = await inTurns(3, { ours: async () => (await upAndDown(20, 'docker')).up, bare: idle });
  return [['20 routers up on `docker`', spread(ours), `Containers: ${spread(bare)}`, ...atMost(1.3, ours, bare)]];
}

const pssOf = ({ pid }) => Number(/^Pss: +(\d+)/m.exec(readFileSync(`/proc/${pid}/smaps_rollup`, 'utf8'))[1]) * 1024;

export async function memory() {
  const idle = (defaults) =>
    withLab(`${shape('grid', 50, defaults)}scenario: [wait: 40s]`, {}, async (run) => {
      await run();
      const routers = [...processesOfRouters('r1').values()];
      const before = sum(routers.flat(), cpuOf);
      const elapsed = await timed(() => sleep(15_000));
      return {
        pss: routers.map((own) => sum(own, pssOf)),
        cpu: `${((100 * (sum(routers.flat(), cpuOf) - before)) / elapsed / 50).toFixed(3)}% of a core`,
      };
    });
  const [ours, frr] = [await idle(), await idle('daemon: frr')];
  return [
    [
      'Memory of a router (PSS)',
      spread(ours.pss, mebibytes),
      `FRR: ${mebibytes(median(frr.pss))}`,
      ...atMost(1.2, ours.pss, frr.pss),
    ],
    ['Its CPU when idle', ours.cpu, `FRR: ${frr.cpu}`],
  ];
}

/** Adds routes in r1 by a standing `ip`, notes the moment of each command, and compares the time of its event. */
async function stopwatchErrors(lab) {
  const { pid } = processesIn(namespaceOf('r1')).find(({ command }) => command[2] === 'r1');
  const ip = execa('nsenter', ['--target', pid, '--net', 'ip', '-batch', '-']);
  const errors = [];
  await sleep(200);
  for (let at = 0; at < 41; at++) {
    const prefix = `30.0.${at}.0/24`;
    let reported;
    const unsubscribe = lab.subscribe(
      (event) => event.type === 'forwarding' && event.prefix === prefix && (reported = event.time),
    );
    const moment = lab.now();
    ip.stdin.write(`route add blackhole ${prefix}\n`);
    await lab.waitUntil(Infinity, () => reported !== undefined);
    unsubscribe();
    errors.push(Math.abs(reported - moment));
    await sleep(25);
  }
  ip.stdin.end();
  await ip;
  return errors;
}

const toScale = (size) => `${shape('random', size)}scenario: [converge: 5m, wait: 1s, down: r1 -- r2, converge: 5m]`;

export async function scale() {
  const measure = (size) =>
    withLab(toScale(size), {}, async (run, lab, session) => {
      const [start, repair] = await run();
      // The events alone must have given the very tables that the kernels now have.
      const readings = await lab.read();
      const lost = sum(
        readings,
        ({ node, forwarding }) =>
          forwarding.filter(([prefix, hops]) => session.knownTables.fibs.get(node).get(prefix)?.join() !== hops.join())
            .length,
      );
      const pss = sum(processesIn(namespaceOf('r1')), pssOf);
      return {
        start,
        repair,
        lost,
        pss,
        routes: sum(readings, ({ routes }) => routes.length),
        errors: await stopwatchErrors(lab),
      };
    });
  const release = await releasedCli();
  const { small, large, released } = await inTurns(3, {
    small: () => measure(25),
    large: () => measure(250),
    released: async () => {
      const { stdout } = await node(release, 'test', scratchFile(toScale(250)), '--runtime', 'netns', '--json');
      const [start, repair] = JSON.parse(stdout).steps.flatMap(({ convergenceMs }) => convergenceMs ?? []);
      return { start, repair };
    },
  });
  const all = (runs, key) => runs.flatMap((run) => run[key]);
  const growth = (key) => ratio(all(large, key), all(small, key));
  const exact = (milliseconds) => `${milliseconds.toFixed(2)}ms`;
  const besideRelease = (work, key) => {
    const [ours, theirs] = [all(large, key), all(released, key)];
    return [work, spread(ours), `Release: ${spread(theirs)}`, ...quicker(4, ours, theirs)];
  };
  const besideSmall = (work, key, format) => [
    work,
    format ? format(median(all(large, key))) : 'As above',
    `25 routers: ${format ? format(median(all(small, key))) : spread(all(small, key))}`,
    ...atMost(Math.round(growth('routes')), all(large, key), all(small, key)),
  ];
  const lost = sum(large, (run) => run.lost);
  return [
    besideRelease('250 routers, cold start', 'start'),
    besideRelease('Their repair', 'repair'),
    besideSmall('Growth of the cold start', 'start'),
    besideSmall('Growth of the repair', 'repair'),
    besideSmall('Growth of the memory', 'pss', mebibytes),
    ['Kernel events lost', String(lost), '', '', 'None', lost === 0],
    [
      "The stopwatch's error",
      spread(all(large, 'errors'), exact),
      `25 routers: ${exact(median(all(small, 'errors')))}`,
    ],
  ];
}
