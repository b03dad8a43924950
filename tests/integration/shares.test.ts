// Sweeps that a scheduler splits, interrupts and starts again.

import { appendFileSync, existsSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import test from 'ava';
import { execa } from 'execa';
import { parse } from 'yaml';
import { prints, ripbed } from '../support/cli.ts';
import { scratchFile, scratchFolder } from '../support/files.ts';
import { namesUpTo } from '../support/topology.ts';

const sortedLines = (text) => text.trim().split('\n').sort();
const read = (...path) => readFileSync(join(...path), 'utf8');

// Large enough that runs share a lab.
const ROUTERS = namesUpTo(20);
const RING = `routers: [${ROUTERS}]\nlinks: [${ROUTERS.map((name, at) => `${name} -- ${ROUTERS[(at + 1) % 20]}`)}]`;

test('a share that was killed goes on where it stopped, and ends with the rows of one that was not', async (t) => {
  const [file, folder] = [scratchFile(RING), scratchFolder()];
  const flags = ['sweep', file, '--seeds', '2', '--jobs', '1', '--json'];
  const run = (...more) =>
    ripbed([...flags, '--shard', 'auto', '--results', folder, ...more], {
      env: { RIPBED_SHARD_INDEX: '1', RIPBED_SHARDS: '2' },
    });
  const path = join(folder, 'share-2-of-2.jsonl');
  const killed = run();
  await prints(killed, /(.*"run":.*\n){4}/);
  killed.kill('SIGKILL');
  await killed;
  // Four rows end in the middle of a lab's runs. The mark shows that a row is kept, and not made again.
  const rows = read(path).split('\n').slice(0, 4).join('\n');
  writeFileSync(path, `${rows.replace('"faults"', '"mark":1,"faults"')}\n`);
  appendFileSync(path, '{"faults":["r1 -');

  const [resumed, unbroken] = await Promise.all([run(), ripbed([...flags, '--shard', '2/2'])]);
  t.is(resumed.exitCode, 0, resumed.stderr);
  t.regex(resumed.stderr, /share-2-of-2.jsonl has 4 of them already/);
  t.deepEqual(sortedLines(resumed.stdout), sortedLines(read(path)));
  t.regex(resumed.stdout, /"mark":1/);
  t.deepEqual(sortedLines(resumed.stdout.replace('"mark":1,', '')), sortedLines(unbroken.stdout));

  const before = read(path);
  const other = await run('--seed', '7');
  t.is(other.exitCode, 2);
  t.regex(other.stderr, /has rows of another sweep/);
  t.is(read(path), before);
});

test('a finished share keeps its verdict, and does not change to --strict halfway', async (t) => {
  const file = scratchFile('routers: { a: { rip: { version: 1 } }, b: , c: }\nlinks: [a -- b, b -- c]');
  const flags = ['sweep', file, '--results', scratchFolder()];
  t.is((await ripbed([...flags, '--strict'])).exitCode, 1);
  const [again, lenient] = await Promise.all([ripbed([...flags, '--strict']), ripbed(flags)]);
  t.is(again.exitCode, 1);
  t.regex(again.all, /has 2 of them already/);
  t.is(lenient.exitCode, 2);
  t.regex(lenient.stderr, /were judged with --strict/);
});

test("the Kubernetes Job's script ends in one report, once every share has ended", async (t) => {
  const { spec } = parse(read('docs/schedulers/kubernetes.yml'));
  const [{ command, args, env }] = spec.template.spec.containers;
  t.is(env.find(({ name }) => name === 'RIPBED_SHARDS').value, String(spec.completions));
  const [cwd, bin] = [scratchFolder(), scratchFolder()];
  symlinkSync(resolve('bin/ripbed.js'), join(bin, 'ripbed'));
  const shared = {
    PATH: `${bin}:${process.env.PATH}`,
    RIPBED_SHARDS: '2',
    TOPOLOGY: scratchFile('routers: [a, b]\nlinks: [a -- b]'),
  };
  const pod = (index) =>
    execa(command[0], [...command.slice(1), ...args], { cwd, env: { ...shared, JOB_COMPLETION_INDEX: index } });
  await pod('1');
  t.false(existsSync(join(cwd, 'report.html')));
  t.regex((await pod('0')).stdout, /PASS lab: 20 runs/);
  t.true(existsSync(join(cwd, 'report.html')));
  t.is(sortedLines(read(cwd, 'runs.csv')).length, 21);
});

test('a damaged last line is dropped, and any other is named and left alone', async (t) => {
  const [file, source] = [scratchFile('routers: [a, b, c]\nlinks: [a -- b, b -- c]'), scratchFolder()];
  await ripbed(['sweep', file, '--results', source, '--jobs', '1']);
  const whole = read(source, 'share-1-of-1.jsonl');
  const [first, second] = whole.split('\n');
  const resume = async (text) => {
    const path = scratchFile(text, 'share-1-of-1.jsonl');
    const { exitCode, stderr } = await ripbed(['sweep', file, '--results', join(path, '..')]);
    return { exitCode, stderr, text: read(path) };
  };
  for (const text of [`${first}\n${second.slice(0, 50)}\n`, `${first}\n${'\0'.repeat(300)}`, first])
    t.like(await resume(text), { exitCode: 0, text: whole });
  const text = `${first.slice(0, 50)}\n${second}\n`;
  const refused = await resume(text);
  t.like(refused, { exitCode: 2, text });
  t.regex(refused.stderr, /share-1-of-1.jsonl:1: this line is not a result of a sweep[^]*Delete that line/);
});
