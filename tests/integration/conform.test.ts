// A whole run takes a minute, nearly all of it waiting. So they start together, and each test looks at one.

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

import { DOMParser } from '@xmldom/xmldom';
import { execa } from 'execa';
import { CHECKS } from '#conformance/checks/all.ts';
import { open } from '../support/browser.ts';
import { ripbed } from '../support/cli.ts';
import { daemonFile } from '../support/daemon-files.ts';
import { scratchFolder } from '../support/files.ts';
import { needs, sideBySide } from '../support/needs.ts';

const test = needs('netns');
const out = scratchFolder();

async function conform(daemon, ...flags) {
  const run = await ripbed(['conform', '--daemon', daemon, '--runtime', 'netns', '--json', ...flags]);
  const result = run.stdout ? JSON.parse(run.stdout) : { checks: [] };
  const having = (wanted) => result.checks.filter((each) => each.result === wanted);
  return { ...run, result, having, check: (id) => result.checks.find((each) => each.id === id) };
}

let started;
const wholeRuns = () =>
  (started ??= {
    faulty: conform(
      'tests/daemons/faulty.yml',
      '--junit',
      `${out}/junit.xml`,
      '--report',
      `${out}/page.html`,
      '--pcap',
      `${out}/pcap`,
    ),
    sound: conform('tests/daemons/sound.yml'),
    ours: conform('ripbed'),
  });

const others = (run, wanted) =>
  run.result.checks.filter(({ result }) => result !== wanted).map(({ id, message }) => `${id}: ${message}`);

test('each check fails a daemon that has just its fault', async (t) => {
  const run = await wholeRuns().faulty;
  t.deepEqual(others(run, 'fail'), []);
  t.is(run.having('fail').length, CHECKS.length, run.stderr);
  t.is(run.exitCode, 1);
  t.like(run.result, { daemon: 'faulty', ok: false });
  // No fault is found only because the daemon died, except those of dying.
  t.deepEqual(
    run.having('fail').flatMap(({ id, hasDied }) => (hasDied ? id : [])),
    ['short-datagram', 'long-datagram', 'mask-with-holes', 'random-datagrams'],
  );
});

test('the same daemon without its faults passes every check, and so does ours', async (t) => {
  for (const run of [await wholeRuns().sound, await wholeRuns().ours]) {
    t.deepEqual(others(run, 'pass'), []);
    t.is(run.having('pass').length, CHECKS.length, run.stderr);
    t.is(run.exitCode, 0);
  }
});

sideBySide('netns')('ours passes with `fast` and `cisco` too, but for what they do otherwise on purpose', async (t) => {
  const only = ['triggered-rate', 'triggered-only-changes', 'unreachable-offer'].flatMap((id) => ['--only', id]);
  const [fast, cisco] = await Promise.all(
    ['fast', 'cisco'].map((profile) =>
      conform('ripbed', '--set', `rip.profile=${profile}`, ...only, '--only', 'learn'),
    ),
  );
  t.deepEqual(
    [fast, cisco].map((run) => others(run, 'pass')),
    [
      ['triggered-rate: the profile "fast" departs from this on purpose: it sends news within milliseconds'],
      ['unreachable-offer: the profile "cisco" departs from this on purpose: IOS uses a route of 15 hops'],
    ],
  );
});

sideBySide('netns')('an update that stalls halfway is not taken for an incomplete one', async (t) => {
  const sources = readdirSync('tests/daemons').filter((name) => name.startsWith('faulty-'));
  const files = Object.fromEntries(sources.map((name) => [name, readFileSync(join('tests/daemons', name))]));
  const file = daemonFile(
    { command: ['node', 'faulty-ripd.js', 'stall'] },
    { ...files, 'package.json': '{"type": "module"}' },
  );
  const { check } = await conform(file, '--only', 'update-complete');
  t.like(check('update-complete'), { result: 'pass' });
});

test('a failure gives the section, what was sent, what was wanted and what came', async (t) => {
  const { check, stderr } = await wholeRuns().faulty;
  t.like(check('metric-zero'), { rfc: 2453, section: '3.9.2', level: 'MUST', wanted: 'no route to 198.18.1.0/24' });
  t.regex(
    stderr,
    /FAIL {2}metric-zero {2}MUST, RFC 2453 §3.9.2: .*\n +sent +a version 2 response from \S+ to 224.0.0.9, with 198.18.1.0\/24 at metric 0\n +wanted +no route to 198.18.1.0\/24\n +but +it installed it via \S+, and advertised it with metric 1\n/,
  );
  t.true(
    check('metric-zero').packets.some(
      ({ from, entries }) => from === 'daemon' && entries.includes('198.18.1.0/24 at metric 1'),
    ),
  );
  t.regex(stderr, /it exited with status 1\n(?: +\| .*\n)+/);

  const xml = new DOMParser().parseFromString(readFileSync(`${out}/junit.xml`, 'utf8'), 'text/xml');
  t.is(xml.getElementsByTagName('failure').length, CHECKS.length);
});

needs(
  'netns',
  'tshark',
  'chromium',
)('its packets are in the page and in a capture', async (t) => {
  await wholeRuns().faulty;
  t.is(readdirSync(`${out}/pcap`).length, CHECKS.length);
  const filter = ['-Y', 'rip.metric == 0', '-T', 'fields', '-e', 'rip.ip'];
  t.is((await execa('tshark', ['-r', join(out, 'pcap/metric-zero.pcap'), ...filter])).stdout, '198.18.1.0');
  const page = await open(t, `${out}/page.html`);
  t.regex(await page.locator('#metric-zero').textContent(), /RFC 2453 §3.9.2.*neighbour.*198.18.1.0\/24 at metric 0/s);
});

needs(
  'netns',
  'ripd',
  'bird',
)('a peer is held to the same checks, and skips what it cannot do', async (t) => {
  const only = ['--only', 'learn,md5-length,metric-zero', '--only', 'hmac-sha1'];
  const [frr, bird] = await Promise.all([conform('frr', ...only), conform('bird', ...only)]);
  const results = (run) => run.result.checks.map(({ id, result }) => `${id} ${result}`);
  t.deepEqual(results(frr), ['learn pass', 'metric-zero pass', 'md5-length fail', 'hmac-sha1 skip']);
  t.deepEqual(results(bird), ['learn pass', 'metric-zero fail', 'md5-length fail', 'hmac-sha1 pass']);
  t.is(frr.check('hmac-sha1').message, 'FRR cannot authenticate with HMAC');
});

needs('docker', 'python3')('on Docker, a SHOULD that fails is reported, and the command still passes', async (t) => {
  const only = ['--only', 'learn,request-at-start,link-cost', '--runtime', 'docker'];
  const { result, check, exitCode } = await conform('docs/example-daemon/mine.yml', ...only);
  t.deepEqual(
    result.checks.map((each) => each.result),
    ['pass', 'fail', 'skip'],
  );
  t.is(check('link-cost').message, 'mine cannot take "cost", which its file does not honour');
  t.deepEqual([result.ok, exitCode], [true, 0]);
});

test('a daemon that dies fails, and what it printed stays text', async (t) => {
  const file = daemonFile({ command: ['sh', '-c', `printf '<b>\\033[2J&amp;'; exit 4`] });
  const { having, stderr, exitCode } = await conform(file, '--only', 'request-*', '--report', `${out}/dead.html`);
  t.is(exitCode, 1);
  t.is(having('fail').length, 8);
  t.regex(stderr, /it exited with status 4\n +\| <b>\uFFFD\[2J&amp;\n +The same goes for /);
  t.regex(readFileSync(`${out}/dead.html`, 'utf8'), /&lt;b&gt;.*&amp;amp;/);
});

test('a wrong call is refused before anything starts', async (t) => {
  for (const [flags, error] of [
    [[], /conform needs a daemon/],
    [['--daemon', 'ripbed', '--only', 'timeuot'], /no check "timeuot"\nDid you mean "timeout"/],
    [['--daemon', 'babeld'], /babeld does not speak RIP/],
    [['--daemon', 'none'], /none does not speak RIP/],
    [['--daemon', 'ripbed', '--runtime', 'sim'], /Allowed choices are docker, netns/],
    [['--daemon', 'frr', '--set', 'rip.profile=fast'], /FRR cannot have the profile "fast"/],
  ]) {
    const { exitCode, stderr } = await ripbed(['conform', ...flags]);
    t.regex(stderr, error);
    t.is(exitCode, 2);
  }
});
