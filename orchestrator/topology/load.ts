// From a file to a Topology: decode, parse, validate, resolve. Every problem is found in one run.

import { createReadStream } from 'node:fs';
import { parse } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { stringify } from 'yaml';
import { codeOf, InputError, messageOf } from '#support/errors.ts';
import { printable } from '#support/wording.ts';
import { NO_FAULTS } from './fault-state.ts';
import { LIMITS } from './limits.ts';
import type { Network } from './model.ts';
import { notePlaces } from './places.ts';
import { withoutPosition } from './problem.ts';
import type { DaemonCatalogue } from './quirks.ts';
import { AddressPlan } from './resolve/address-plan.ts';
import { LinkResolver } from './resolve/links.ts';
import { resolveNodes } from './resolve/routers.ts';
import { reportConflicts, resolveHosts, resolveStatics } from './resolve/routing.ts';
import { resolveScenario } from './resolve/scenario.ts';
import { topologyFile } from './schema/file.ts';
import type { RouterSettings } from './schema/rip.ts';
import type { Step } from './steps.ts';
import type { Topology } from './topology.ts';
import { decodeText } from './yaml/decode.ts';
import { hideSecrets } from './yaml/mask.ts';
import { Source } from './yaml/source.ts';
import { validate } from './yaml/validate.ts';

export interface Overrides {
  /** Replaces these settings on every router. */
  rip?: RouterSettings;
  /** Replaces the daemon of every router that has one. */
  daemon?: string;
}

export const readTopologyText = async (file: string): Promise<string> => decodeText(await readBounded(file));

/** Whether the text is meant as a topology file, however wrong it may be. */
export const looksLikeTopology = (text: string): boolean => /^routers *:|"routers" *:/m.test(text);

export function parseTopology(
  text: string,
  file: string,
  daemons: DaemonCatalogue,
  { rip = {}, daemon }: Overrides = {},
): Topology {
  const source = new Source(file, text);
  const given = validate(source, topologyFile);
  const plan = new AddressPlan(
    source,
    (given.scenario ?? []).flatMap((step) => step['add-network']?.network.subnet ?? []),
  );
  const nodes = resolveNodes(source, given, plan, rip, daemons, daemon);
  const links = new LinkResolver(source, nodes, plan, rip).resolve(given.links ?? []);
  const programs = Object.entries(daemons.programs ?? {}).filter(([name]) =>
    nodes.routers.some((each) => each.daemon === name),
  );
  const wired: Network = {
    routers: nodes.routers,
    hosts: nodes.hosts.map(({ name }) => ({ name })),
    links,
    faults: NO_FAULTS,
    quirks: daemons.others,
    ...(programs.length > 0 && { programs: Object.fromEntries(programs) }),
  };
  const routers = nodes.routers.map((router) => {
    const declaration = nodes.declarations.get(router.name);
    if (!declaration) return router;
    reportConflicts(source, wired, router, declaration, rip);
    return declaration.statics.length > 0
      ? { ...router, static: resolveStatics(source, wired, router, declaration) }
      : router;
  });
  const network = { ...wired, routers, hosts: resolveHosts(source, wired, nodes.hosts) };
  const scenario = resolveScenario(source, given.scenario?.length ? given.scenario : [{ converge: null }], network);
  if (source.problems.length > 0) throw source.error();
  notePlaces(network, source, given, rip);

  const name = printable(given.name || parse(file).name);
  const description = given.description && printable(given.description.replaceAll(/\s+/g, ' '));
  return { name, ...(description ? { description } : {}), ...(given.run && { run: given.run }), network, scenario };
}

/** Parses one step that a program gives, in the same way as a step in a file. */
export function parseStep(network: Network, verb: string, given: unknown): Step {
  try {
    const text = stringify({ scenario: [{ [verb]: given ?? null }] }, { aliasDuplicateObjects: false });
    const source = new Source(verb, text);
    const { scenario } = validate(source, topologyFile.pick({ scenario: true }));
    const [step] = resolveScenario(source, scenario ?? [], network);
    if (!step || source.problems.length > 0) throw source.error();
    return step;
  } catch (error) {
    throw withoutPosition(error, verb);
  }
}

/** Reads one byte past the limit at most, so that an endless device or pipe is refused too. */
async function readBounded(file: string): Promise<Buffer> {
  // A setting without its flag, or a file's text in place of its path, arrives here too.
  const shown = printable(/[=\n]|: /.test(file) ? hideSecrets(file) : file);
  const bytes = await buffer(createReadStream(file, { end: LIMITS.fileBytes })).catch((error: unknown) => {
    if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ENAMETOOLONG') {
      throw new InputError(
        `there is no file ${shown}`,
        'Name a topology file, as in: ripbed check topologies/five-routers.yml',
      );
    }
    if (codeOf(error) === 'EISDIR') throw new InputError(`${shown} is a folder`, 'Name the topology files in it.');
    throw new InputError(`cannot read ${shown}: ${messageOf(error)}`, 'Check its path and its permissions.');
  });
  if (bytes.length <= LIMITS.fileBytes) return bytes;
  throw new InputError(
    `${shown} is larger than the limit of ${LIMITS.fileBytes / 2 ** 20} MiB`,
    'Split the network into smaller ones.',
  );
}
