import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { printHeading, StepPrinter } from '#report/steps.ts';
import { Terminal } from '#report/terminal.ts';
import { type FoundLab, labNameFor, pickLab, runningLabs } from '#runtime/runtimes.ts';
import { SimLab } from '#runtime/sim/lab.ts';
import { Pace } from '#runtime/sim/pace.ts';
import { Session } from '#session/session.ts';
import { EXIT, InputError } from '#support/errors.ts';
import { serve } from '#web/live/server.ts';
import { LiveView } from '#web/live/view.ts';
import { loadFile } from '../files.ts';
import { buildLab, interruptible } from '../labs.ts';
import { DEFAULT_FILE, type StartOptions } from '../options.ts';

/** The default speed in sim. At this speed, convergence with the RFC's timers takes a few seconds. */
const SIM_SPEED = 10;

type ViewOptions = StartOptions & { port?: number };

export async function view(reference: string | undefined, options: ViewOptions): Promise<number> {
  const out = new Terminal(process.stdout);
  const labs = await runningLabs(options.runtime);
  const file = reference ?? (labs.length === 0 && options.lab === undefined ? DEFAULT_FILE : undefined);
  const isRunning = labs.some(({ label }) => label.name === reference || label.file === resolve(file ?? ''));
  const startsLab = file !== undefined && !isRunning && (existsSync(file) || /[./\\]/.test(reference ?? ''));

  if (!startsLab && labs.length === 0)
    throw new InputError(
      'no lab is running',
      'Give a file, as in: ripbed view topologies/five-routers.yml --runtime sim',
    );

  await interruptible(async (signal) => {
    const session = startsLab
      ? await start(out, file, options, signal)
      : await join(out, pickLab(labs, reference ?? options.lab), options);
    const { lab } = session;
    try {
      const pace = lab instanceof SimLab ? (lab.pace = new Pace(options.speed ?? SIM_SPEED)) : undefined;
      if (!startsLab) await session.catchUp();
      const live = new LiveView(session, pace);
      using server = await serve(live, options.port ?? 0);
      out.print([
        '',
        `Open ${out.colours.bold(server.url)}`,
        `Ctrl-C ends the view and ${startsLab ? 'removes the lab' : 'leaves the lab as it is'}.`,
        '',
      ]);
      session.addListeners([new StepPrinter(out)]);
      if (startsLab) await lab.start();
      // Ctrl-C is the normal exit. The abort wins the race against the error that it causes in the lab.
      if (!signal.aborted) await Promise.race([once(signal, 'abort'), live.run(signal, !startsLab)]);
    } finally {
      await (startsLab || lab instanceof SimLab ? session.close() : session.leave());
      out.clearStatus();
    }
  });
  return EXIT.passed;
}

async function start(out: Terminal, file: string, options: ViewOptions, signal: AbortSignal): Promise<Session> {
  const { topology } = await loadFile(file, options);
  const lab = options.lab ?? (options.runtime === 'sim' ? undefined : labNameFor(topology.name));
  return buildLab(out, { file, topology: { ...topology, scenario: [] } }, { ...options, lab, signal });
}

async function join(
  out: Terminal,
  { runtime, label }: FoundLab,
  { set, daemon, define, seed, speed }: ViewOptions,
): Promise<Session> {
  if ([set, daemon, define, seed, runtime.name === 'sim' ? undefined : speed].some((given) => given !== undefined)) {
    throw new InputError(
      `lab ${label.name} is running already, so --set, --daemon, --seed and --speed cannot change it`,
      `Leave them out, or remove it first with \`ripbed down ${label.name}\`.`,
    );
  }
  const session = await Session.join({ runtime, label });
  printHeading(out, session.topology, label);
  // A sim lab's journal allows one writer at a time, so the view uses a copy and does not block other commands.
  if (runtime.name === 'sim')
    out.print('This is a copy of the sim lab: it sees no later command, and what you do in it is not kept.');
  return session;
}
