// Reads daemon files. They name programs, so only a command line or a program can bring one in, and never a topology.

import { existsSync, readdirSync } from 'node:fs';
import { dirname, isAbsolute, join, parse, resolve } from 'node:path';
import { DAEMONS } from '#daemons/catalogue.ts';
import { daemonFile } from '#daemons/external/schema.ts';
import { InputError } from '#support/errors.ts';
import { packageFile } from '#support/package-files.ts';
import { printable, quote, suggest } from '#support/wording.ts';
import { looksLikeTopology, readTopologyText } from '#topology/load.ts';
import type { Program } from '#topology/program.ts';
import { type DaemonCatalogue, daemonNames, type ExternalDaemon } from '#topology/quirks.ts';
import { Source } from '#topology/yaml/source.ts';
import { validate } from '#topology/yaml/validate.ts';

interface DaemonFile {
  name: string;
  external: ExternalDaemon;
  program: Program;
}

export interface Daemons {
  catalogue: DaemonCatalogue;
  /** The name of the daemon that one of the given references stands for. */
  nameOf: (reference: string) => string;
}

const SHIPPED = 'daemons';
const EXAMPLE = 'A daemon file starts like this: { name: mine, command: [python3, ripd.py] }';

const shippedNames = (): string[] =>
  readdirSync(packageFile(SHIPPED)).flatMap((file) => (file.endsWith('.yml') ? parse(file).name : []));

const looksLikePath = (reference: string): boolean => /[/\\]|\.(?:ya?ml|json)$/i.test(reference);

/** Each of `defined` is a file. Each of `used` is a file or a name, which may be that of another of these files. */
export async function readDaemons(defined: readonly string[], used: readonly string[]): Promise<Daemons> {
  const files = new Map<string, DaemonFile>();
  const names = new Map<string, string>();
  const add = async (reference: string, path: string): Promise<void> => {
    const file = await readDaemonFile(path);
    const other = files.get(file.name)?.program.file ?? file.program.file;
    if (other !== file.program.file)
      throw new InputError(`${printable(path)} and ${printable(other)} both name ${file.name}`, 'Rename one daemon.');
    files.set(file.name, file);
    names.set(reference, file.name);
  };
  const pathOf = (reference: string): string =>
    !looksLikePath(reference) && shippedNames().includes(reference)
      ? packageFile(SHIPPED, `${reference}.yml`)
      : reference;

  for (const each of [...defined, ...used.filter(looksLikePath)]) await add(each, pathOf(each));
  for (const name of used.filter((each) => !looksLikePath(each))) {
    const known = [...daemonNames(DAEMONS), ...files.keys()];
    if (known.includes(name)) continue;
    if (pathOf(name) === name) {
      const fix = `${suggest(name, [...known, ...shippedNames()], 'daemons')} Give a daemon file by its path, as in ./mine.yml.`;
      throw new InputError(`there is no daemon ${quote(name)}`, fix);
    }
    await add(name, pathOf(name));
  }
  const entries = [...files.values()];
  return {
    catalogue: {
      default: DAEMONS.default,
      others: { ...DAEMONS.others, ...Object.fromEntries(entries.map(({ name, external }) => [name, { external }])) },
      programs: Object.fromEntries(entries.map(({ name, program }) => [name, program])),
    },
    nameOf: (reference) => names.get(reference) ?? reference,
  };
}

async function readDaemonFile(path: string): Promise<DaemonFile> {
  const shown = printable(path);
  if (!existsSync(path)) throw new InputError(`there is no daemon file ${shown}`, 'Check its path.');
  const text = await readTopologyText(path);
  if (looksLikeTopology(text)) throw new InputError(`${shown} is a topology, and not a daemon file`, EXAMPLE);
  const source = new Source(path, text);
  if (source.tree.kind !== 'map') throw new InputError(`${shown} is not a daemon file`, EXAMPLE);
  if (source.find(['command'])?.kind === 'scalar') {
    source.report(['command'], { cause: 'no shell runs "command"', fix: 'List its words, as in [python3, ripd.py].' });
    throw source.error();
  }
  const given = validate(source, daemonFile);
  const { name, command, honours = [], rip = {}, config, image, protocol = 'rip' } = given;
  const template = config === undefined || isAbsolute(config) ? config : join(dirname(path), config);
  if (daemonNames(DAEMONS).includes(name))
    source.report(['name'], { cause: `ripbed has a daemon ${quote(name)} already`, fix: 'Choose another name.' });
  if (command.length === 1 && /^[^/\s]+\s/.test(command[0] ?? ''))
    source.report(['command'], {
      cause: 'this is one word, and no shell splits it',
      fix: 'List its words, as in [python3, ripd.py].',
    });
  if (template !== undefined && !existsSync(template))
    source.report(['config'], {
      cause: `there is no file ${printable(template)}`,
      fix: "Start from this file's folder.",
    });
  if (source.problems.length > 0) throw source.error();
  return {
    name,
    external: { protocol, honours, rip },
    program: {
      file: resolve(path),
      folder: resolve(dirname(path)),
      command,
      template: template === undefined ? undefined : { path: template, text: await readTopologyText(template) },
      configAt: given['config-at'],
      reload: given.reload,
      image,
      copiesFolder: given.copy ?? image === undefined,
    },
  };
}
