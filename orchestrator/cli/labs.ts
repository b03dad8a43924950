// How commands start labs and reach running ones.

import { drawSeed } from '../../router-image/shared/random.ts';
import { InputError, Interrupted } from '../errors.ts';
import { printHeading } from '../report/steps.ts';
import type { Terminal } from '../report/terminal.ts';
import type { NamedLab, Runtime } from '../runtime/runtime.ts';
import { labNameFor, newLabel, pickLab, runningLabs } from '../runtime/runtimes.ts';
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
  runtime: Runtime,
  { file, topology }: LoadedFile,
  options: StartOptions & { signal: AbortSignal },
): Promise<NamedLab> {
  const { seed = drawSeed(), signal } = options;
  // A name of its own, so that one file can be tested twice at once.
  const name = options.lab ?? `${labNameFor(topology.name)}-${drawSeed().toString(36)}`;
  const info = { name, runtime: runtime.name, seed, speed: runtime.name === 'sim' ? 1 : options.speed };
  if (options.lab !== undefined && (await runningLabs()).some(({ label }) => label.name === name)) {
    throw new InputError(
      `a lab named ${name} is running already`,
      `Remove it with \`ripbed down ${name}\`, or start another with --lab NAME.`,
    );
  }
  printHeading(out, topology, info);
  const progress = (text: string): void => out.status(() => text);
  try {
    return await runtime.create(newLabel(info, topology.network.routers.length, file), topology, { progress, signal });
  } finally {
    out.clearStatus();
  }
}

export async function withRunningLab<T>(options: LabOptions, work: (lab: NamedLab) => Promise<T>): Promise<T> {
  const { runtime, label } = pickLab(await runningLabs(options.runtime), options.lab);
  const lab = await runtime.join(label);
  try {
    return await work(lab);
  } finally {
    await lab.leave();
  }
}
