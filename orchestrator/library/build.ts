import { ignore } from '../../router-image/shared/errors.ts';
import { drawSeed } from '../../router-image/shared/random.ts';
import { InputError } from '../errors.ts';
import { checkPeers } from '../fabric/daemons/refusals.ts';
import type { LabInfo } from '../runtime/lab.ts';
import { chooseRuntime, labNameFor, newLabel, runningLabs } from '../runtime/runtimes.ts';
import type { Topology } from '../topology/model.ts';
import type { LabOptions } from './api.ts';
import { LabHandle } from './handle.ts';
import { checkLabOptions, runOptions } from './options.ts';

/** What the commands add to a program's options. */
export interface BuildOptions extends LabOptions {
  /** That the topology came from, by which `ripbed down FILE` finds the lab. */
  file?: string;
  /** Told what will be built, before it is. */
  announce?: (info: LabInfo) => void;
  progress?: (text: string) => void;
}

/** Builds a lab up to the point of starting. If that fails, nothing is left. */
export async function buildLab(topology: Topology, options: BuildOptions): Promise<LabHandle> {
  checkLabOptions(options);
  options.signal?.throwIfAborted();
  const { runtime: wanted, seed = drawSeed(), speed } = runOptions(topology, options);
  checkPeers(topology, wanted, speed);
  const runtime = await chooseRuntime(wanted);
  // A name of its own, so that one file can be tested twice at once.
  const { name = `${labNameFor(topology.name)}-${drawSeed().toString(36)}`, file, progress = ignore } = options;
  if (options.name !== undefined && (await runningLabs()).some(({ label }) => label.name === name)) {
    throw new InputError(
      `a lab named ${name} is running already`,
      `Remove it with \`ripbed down ${name}\`, or start another with --lab NAME.`,
    );
  }
  const info = { name, runtime: runtime.name, seed, speed: runtime.name === 'sim' ? 1 : speed };
  options.announce?.(info);
  const label = newLabel(info, topology.network.routers.length, file);
  return new LabHandle(
    await runtime.create(label, topology, { progress, signal: options.signal }),
    topology,
    options.signal,
  );
}
