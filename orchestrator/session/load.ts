// Reads topologies, with the daemons that ripbed knows and those that the caller brings.

import { DAEMONS } from '#daemons/catalogue.ts';
import { InputError } from '#support/errors.ts';
import { type Overrides, parseTopology, readTopologyText } from '#topology/load.ts';
import type { Network } from '#topology/model.ts';
import { programOf } from '#topology/network.ts';
import { parseOverrides } from '#topology/overrides.ts';
import type { Topology } from '#topology/topology.ts';
import { type Daemons, readDaemons } from './daemon-files.ts';

export interface LoadOptions {
  /** Assignments such as `rip.profile=fast`. */
  set?: readonly string[];
  /** A daemon's name, or the path of a daemon file. */
  daemon?: string;
  /** The paths of daemon files whose names a topology may use. */
  define?: readonly string[];
}

const BUILT_IN: Daemons = { catalogue: DAEMONS, nameOf: (name) => name };

export const loadTopology = async (file: string, options: LoadOptions = {}): Promise<Topology> =>
  loadTopologyText(() => readTopologyText(file), file, options);

/** The options are checked first, so the text is asked for only then. */
export async function loadTopologyText(
  text: () => string | Promise<string>,
  file: string,
  options: LoadOptions,
): Promise<Topology> {
  const daemons = await daemonsFor(options);
  const overrides = overridesFrom(options, daemons);
  const topology = parseTopology(await text(), file, daemons.catalogue, overrides);
  await checkTemplates(topology.network);
  return topology;
}

/** `daemons` are those of `daemonsFor`, if the options name a daemon file. */
export const readTopology = (text: string, file: string, options: LoadOptions = {}, daemons = BUILT_IN): Topology =>
  parseTopology(text, file, daemons.catalogue, overridesFrom(options, daemons));

const overridesFrom = ({ set = [], daemon }: LoadOptions, { nameOf }: Daemons): Overrides => ({
  rip: parseOverrides(listOfText(set, 'set takes a list of assignments', "Write set: ['rip.profile=fast'].")),
  daemon: daemon === undefined ? undefined : nameOf(daemon),
});

/** Reads the daemon files that the options name, and any among `others`. */
export function daemonsFor({ daemon, define = [] }: LoadOptions, others: readonly string[] = []): Promise<Daemons> {
  return readDaemons(
    listOfText(define, 'define takes a list of paths', "Write define: ['./mine.yml']."),
    listOfText([daemon ?? [], others].flat(), 'daemon takes a name or a path', "Write daemon: './mine.yml'."),
  );
}

/** The daemons of a network that has been loaded. */
export const daemonsOf = ({ quirks, programs }: Network): Daemons => ({
  ...BUILT_IN,
  catalogue: { default: DAEMONS.default, others: { ...DAEMONS.others, ...quirks }, programs },
});

/** Fills in each router's templates, so that a mistake shows before anything starts. */
export async function checkTemplates(network: Network): Promise<void> {
  for (const { name } of network.routers) {
    const program = programOf(network, name);
    if (!program) continue;
    // The template library is slow to load, and most labs have no daemon file.
    const { launchPlan } = await import('#daemons/external/launch-plan.ts');
    launchPlan(program, network, name, { speed: 1, configPath: '' });
  }
}

function listOfText(given: unknown, cause: string, fix: string): string[] {
  const items: unknown[] = [given].flat();
  if (items.every((each) => typeof each === 'string')) return items;
  throw new InputError(cause, fix);
}
