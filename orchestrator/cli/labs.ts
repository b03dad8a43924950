// How commands start labs and reach running ones.

import { printHeading, printWarnings } from '#report/steps.ts';
import { Terminal, warn } from '#report/terminal.ts';
import type { LabLabel, Startup } from '#runtime/runtime.ts';
import { pickLab, runningLabs } from '#runtime/runtimes.ts';
import { tuneV8ForSim } from '#runtime/sim/v8-tuning.ts';
import { type BuildOptions, Session } from '#session/session.ts';
import { Interrupted } from '#support/errors.ts';
import type { LoadedFile } from './files.ts';
import type { LabOptions, StartOptions } from './options.ts';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Turns Ctrl-C into an abort, so that `work` can clean up. A second Ctrl-C ends the process at once. */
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

/** Shows a start-up: its progress on the status line, and its notices on standard error. */
export function showStartup(out: Terminal): Startup {
  const errors = new Terminal(process.stderr);
  return {
    progress: (text) => out.status(() => text),
    notice: (text) => out.aside(() => errors.print(`${errors.colours.cyan('note:')} ${text}`)),
  };
}

/** Builds a lab, and prints its heading and its warnings. */
export async function buildLab(
  out: Terminal,
  { file, topology }: LoadedFile,
  options: StartOptions & Pick<BuildOptions, 'signal' | 'keep'>,
): Promise<Session> {
  const session = await Session.build(topology, {
    ...options,
    name: options.lab,
    file,
    announce: (info) => printHeading(out, topology, info),
    ...showStartup(out),
  }).finally(() => out.clearStatus());
  if (session.lab.info.runtime === 'sim') tuneV8ForSim(topology.network);
  printWarnings(out, session.warnings);
  return session;
}

export async function withRunningLab<T>(
  options: LabOptions,
  work: (session: Session, label: LabLabel) => Promise<T>,
): Promise<T> {
  const found = pickLab(await runningLabs(options.runtime, warn), options.lab);
  const session = await Session.join(found);
  try {
    return await work(session, found.label);
  } finally {
    await session.leave();
  }
}
