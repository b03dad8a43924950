// Choosing a runtime, and finding labs in all of them.

import { resolve } from 'node:path';
import { InputError, MachineError } from '../errors.ts';
import { enumerate, quote, suggest } from '../words.ts';
import { docker } from './docker/runtime.ts';
import type { RuntimeName } from './lab.ts';
import { netns } from './netns/runtime.ts';
import type { LabLabel, RealRuntime } from './real-runtime.ts';

/** In order of preference. */
export const REAL: readonly RealRuntime[] = [docker, netns];

export interface FoundLab {
  runtime: RealRuntime;
  label: LabLabel;
}

const candidates = (only: RuntimeName | undefined): RealRuntime[] => REAL.filter(({ name }) => !only || name === only);

export async function chooseRuntime(wanted: RuntimeName | undefined): Promise<RealRuntime> {
  const reasons: string[] = [];
  for (const runtime of candidates(wanted)) {
    try {
      await runtime.check();
      return runtime;
    } catch (error) {
      if (wanted || !(error instanceof MachineError)) throw error;
      reasons.push(`  ${runtime.name}: ${error.message.replaceAll('\n', '\n    ')}`);
    }
  }
  throw new MachineError('this machine can run no real lab', reasons.join('\n'));
}

export async function runningLabs(only?: RuntimeName): Promise<FoundLab[]> {
  const found = await Promise.all(
    candidates(only).map(async (runtime) => {
      const labels = await runtime.list().catch((error: unknown) => {
        // A runtime that cannot run has no labs.
        if (only || !(error instanceof MachineError)) throw error;
        return [];
      });
      return labels.map((label) => ({ runtime, label }));
    }),
  );
  return found.flat().sort((a, b) => a.label.createdAt.localeCompare(b.label.createdAt));
}

/** By its name or the path of its file; or the only one. */
export function pickLab(labs: readonly FoundLab[], reference: string | undefined): FoundLab {
  const named = labs.filter(({ label }) => label.name === reference);
  const matching =
    reference === undefined
      ? labs
      : named.length > 0
        ? named
        : labs.filter(({ label }) => label.file === resolve(reference));
  const [only, another] = matching;
  if (only && !another) return only;

  const names = (some: readonly FoundLab[]): string[] => some.map(({ label }) => label.name);
  if (another)
    throw new InputError(
      `several labs are running: ${enumerate(names(matching))}`,
      `Choose one, as in --lab ${another.label.name}`,
    );
  if (reference === undefined || labs.length === 0) {
    throw new InputError('no lab is running', 'Start one with: ripbed up FILE');
  }
  throw new InputError(`no lab ${quote(reference)} is running`, suggest(reference, names(labs), 'running labs'));
}

/** A topology's name may be any text. A lab's goes into the names of containers. */
export const labNameFor = (name: string): string =>
  name
    .normalize('NFKD')
    .replaceAll(/\p{M}/gu, '')
    .replaceAll(/[^\w-]+/g, '-')
    .replaceAll(/^[-_]+|-+$/g, '')
    .slice(0, 48) || 'lab';
