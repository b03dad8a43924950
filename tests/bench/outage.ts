// Holds the outage that `converge` reports against a stream of real packets.

import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { loadTopology, startLab } from 'ripbed';
import pMap from 'p-map';
import { node, spread } from './measure.ts';

const TARGET = '10.255.0.2';
const RUNS = 10;

/** Both end when their input does, or after five minutes. Gaps are timed on arrival, because a sender queues while ARP fails. */
const ENDING = 'process.stdin.resume().on("end", end); setTimeout(end, 300_000);';
const RECEIVER = `
let [last, gap] = [Infinity, 0];
const end = () => (console.log(gap), process.exit());
require('dgram').createSocket('udp4').bind(9000).once('message', () => console.log()).on('message', () => {
  gap = Math.max(gap, performance.now() - last);
  last = performance.now();
});${ENDING}`;
const SENDER = `
const end = () => process.exit();
const socket = require('dgram').createSocket('udp4');
setInterval(() => socket.send('probe', 9000, '${TARGET}', () => {}), 1);${ENDING}`;

async function outageOnce(name, profile, verb) {
  const topology = await loadTopology('topologies/five-routers.yml', { set: [`rip.profile=${profile}`] });
  await using lab = await startLab(topology, { runtime: 'netns', name });
  await lab.converge();
  const run = (router, script) =>
    node('dist/ripbed.js', 'exec', '--lab', name, router, '--', process.execPath, '-e', script);
  const programs = [run('b', RECEIVER), run('a', SENDER)];
  await once(programs[0].stdout, 'data');
  await lab[verb]('link1');
  const { loops, blackHoles } = await lab.converge();
  // Probes that wait for ARP fill the sender's buffer for up to 3 s, and a gap counts only once it has ended.
  await sleep(4000);
  for (const { stdin } of programs) stdin.end();
  const [{ stdout }] = await Promise.all(programs);
  const own = [...loops, ...blackHoles].filter(
    ({ prefix, routers }) => prefix === `${TARGET}/32` && routers.includes('a'),
  );
  const ends = own.flatMap(({ startMs, durationMs }) => [startMs, startMs + durationMs]);
  return { probed: Number(stdout), reported: Math.max(...ends) - Math.min(...ends) };
}

export async function outage() {
  const rows = [];
  for (const [profile, verb, concurrency] of [
    ['fast', 'down', 1],
    ['rfc', 'down', 2],
    ['fast', 'cut', 5],
  ]) {
    const runs = await pMap(Array(RUNS).keys(), (at) => outageOnce(`outage-${at}`, profile, verb), { concurrency });
    const excess = spread(
      runs.map((run) => run.probed - run.reported),
      (ms) => `${ms.toFixed(1)}ms`,
    );
    rows.push([
      `Outage after \`${verb}\`, \`${profile}\``,
      spread(runs.map(({ reported }) => reported)),
      `Probes: +${excess}`,
    ]);
  }
  return rows;
}
