// How commands start labs and reach running ones.

import { resolve } from 'node:path';
import { InputError, Interrupted } from '../errors.ts';
import { printHeading } from '../report/steps.ts';
import type { Terminal } from '../report/terminal.ts';
import { RealLab } from '../runtime/real-lab.ts';
import type { RealRuntime } from '../runtime/real-runtime.ts';
import { pickLab, runningLabs } from '../runtime/runtimes.ts';
import { drawSeed } from '../../router-image/shared/random.ts';
import type { LoadedFile } from './files.ts';
import type { LabOptions, StartOptions } from './options.ts';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Turns Ctrl-C into an abort, so that `work` can clean up. A second one ends the process at once. */
export async function interruptible<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  const abort = (signal: NodeJS.Signals): void => controller.abort(new Interrupted(signal));
  for (const signal of SIGNALS) process.once(signal, abort);
  try {
    return await work(controller.signal);
  } catch (error) {
    throw controller.signal.aborted ? controller.signal.reason : error;
  } finally {
    for (const signal of SIGNALS) process.off(signal, abort);
  }
}

export async function createLab(
  out: Terminal,
  runtime: RealRuntime,
  { file, topology }: LoadedFile,
  options: StartOptions & { lab: string; signal: AbortSignal },
): Promise<RealLab> {
  const { lab: name, seed = drawSeed(), speed, signal } = options;
  if ((await runningLabs()).some(({ label }) => label.name === name)) {
    throw new InputError(
      `a lab named ${name} is running already`,
      `Remove it with \`ripbed down ${name}\`, or start another with --lab NAME.`,
    );
  }
  printHeading(out, topology, { runtime: runtime.name, seed, speed });
  const progress = (text: string): void => out.status(() => text);
  try {
    return await RealLab.create(runtime, topology.network, {
      name,
      seed,
      speed,
      file: resolve(file),
      progress,
      signal,
    });
  } finally {
    out.clearStatus();
  }
}

export async function withRunningLab<T>(options: LabOptions, work: (lab: RealLab) => Promise<T>): Promise<T> {
  const { runtime, label } = pickLab(await runningLabs(options.runtime), options.lab);
  const lab = await RealLab.join(runtime, label);
  try {
    return await work(lab);
  } finally {
    await lab.leave();
  }
}
