import { randomBytes } from 'node:crypto';
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { execa } from 'execa';
import { scratchFile, scratchFolder } from './files.ts';

export const CLI = resolve('dist/ripbed.js');

// The netns labs of each test file are apart from those of other files, and from the developer's.
process.env.RIPBED_STATE_DIR = scratchFolder();

export const ripbed = (args, options) =>
  execa(process.execPath, [CLI, ...args], { reject: false, all: true, stdin: 'ignore', ...options });

export const uniqueName = () => `test-${randomBytes(4).toString('hex')}`;

/** Runs `ripbed test --json` on a topology's text. */
export async function runTest(text, runtime, flags = ['--speed', '30']) {
  const run = await ripbed(['test', scratchFile(text), '--runtime', runtime, '--json', ...flags]);
  return { ...run, result: run.stdout ? JSON.parse(run.stdout) : undefined };
}

/** Brings a lab up for one test. Returns a way to run commands in it. */
export async function labUp(t, text, runtime, flags = ['--speed', '30']) {
  const [lab, file] = [uniqueName(), scratchFile(text)];
  const inLab = (args, options) => {
    const at = args.includes('--') ? args.indexOf('--') : args.length;
    return ripbed(args.toSpliced(at, 0, '--lab', lab, '--runtime', runtime), options);
  };
  t.teardown(() => inLab(['down']));
  const started = await inLab(['up', file, ...flags]);
  t.is(started.exitCode, 0, started.all);
  return Object.assign(inLab, {
    lab,
    file,
    started,
    sh: (node, script) => inLab(['exec', node, '--', 'sh', '-c', script]),
  });
}

/** Resolves once a running command has printed this. */
export function prints(command, pattern) {
  return new Promise((resolve, reject) => {
    let output = '';
    command.all.on('data', (chunk) => pattern.test((output += chunk)) && resolve(output));
    command.then(() => reject(new Error(`the command ended without printing ${pattern}:\n${output}`)));
  });
}

/** Waits for something that happens in its own time. The limit only keeps a failure from hanging. */
export async function eventually(condition, what) {
  for (const start = Date.now(); Date.now() - start < 60_000; await sleep(20)) {
    const result = await condition();
    if (result) return result;
  }
  throw new Error(`gave up waiting for ${what}`);
}
