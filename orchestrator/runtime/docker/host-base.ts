// A base image assembled from this machine's own programs, so that a first run needs no network.

import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { posix } from 'node:path';
import { execa } from 'execa';
import { MachineError } from '#support/errors.ts';
import { enumerate } from '#support/wording.ts';
import { checkInstalled, findProgram, installLine, missingPrograms, type Program } from '../programs.ts';
import type { Additions } from './additions.ts';
import type { Archive } from './archive.ts';
import { isPython, pythonAt } from './host-programs.ts';

const REQUIRED_PROGRAMS: Program[] = ['ip', 'nsenter', 'perl'];
/** Copied if this machine has them. The shell's tools are on any Linux; the rest make `ripbed exec` useful. */
const OPTIONAL_PROGRAMS =
  'sh mkdir mkfifo nft tc ss ping tcpdump traceroute tracepath ps cat ls grep head sleep env hostname kill echo true false rm';

/** Node's names for architectures, where Go's differ. */
const GO_ARCHITECTURES: Record<string, string> = { x64: 'amd64', ia32: '386', ppc64: 'ppc64le' };

export interface HostBase {
  archive: Archive;
  digest: string;
}

/** Throws a MachineError that says why this machine's programs will not do for an engine. */
export function checkHost(engineArchitecture: string, additions?: Additions): void {
  if (process.platform !== 'linux') throw new MachineError('they are not for Linux');
  const architecture = GO_ARCHITECTURES[process.arch] ?? process.arch;
  if (architecture !== engineArchitecture)
    throw new MachineError(`they are for ${architecture}, and the engine runs on ${engineArchitecture}`);
  const missing = missingPrograms(REQUIRED_PROGRAMS);
  if (missing.length > 0)
    throw new MachineError(`it has no ${enumerate(missing, 'or')}`, `On Debian or Ubuntu: ${installLine(missing)}`);
  if (additions) checkInstalled(additions);
}

/** Debian's and Fedora's Node keep some built-in modules in files, and do not start without them. */
export const sharedBuiltins = (config: object): string[] =>
  [...JSON.stringify(config).matchAll(/"NODE_SHARED_BUILTIN_\w+_PATH=([^"]+)"/g)].map(([, path = '']) => path);

export async function assembleHostBase(
  extraPrograms: readonly string[] = [],
  extraFiles: Record<string, Buffer | string> = {},
  extraLibraries: readonly string[] = [],
): Promise<HostBase> {
  const programs = new Map([['/usr/bin/node', process.execPath]]);
  const pythons = [];
  for (const name of [...REQUIRED_PROGRAMS, ...OPTIONAL_PROGRAMS.split(' '), ...extraPrograms]) {
    const path = findProgram(name);
    const python = path && isPython(name) ? await pythonAt(path) : undefined;
    if (python) pythons.push(python);
    if (path) programs.set(posix.resolve('/usr/bin', name.replace(/^\/bin\//, '')), python?.executable ?? path);
  }
  const files = new Map<string, string>();
  const links: Archive = [];
  for (const [name, found] of programs) {
    const path = realpathSync(found);
    // A program may find its libraries from its own folder, as conda's do, so it keeps its place.
    const staysInPlace = path !== name && !/^(\/usr)?\/bin\//.test(path);
    files.set(staysInPlace ? path : name, path);
    if (staysInPlace) links.push({ name, type: 'symlink', linkname: path });
  }
  const linked = [...files.values(), ...extraLibraries, ...pythons.flatMap(({ modules }) => modules)];
  for (const library of [...extraLibraries, ...(await librariesOf(linked))])
    files.set(posix.normalize(library), library);
  for (const path of sharedBuiltins(process.config)) if (existsSync(path)) files.set(path, path);

  const archive: Archive = [
    ...['/tmp', '/var/tmp', '/run'].map((name) => ({ name, type: 'directory' as const, mode: 0o1777 })),
    { name: '/bin', type: 'symlink', linkname: 'usr/bin' },
    { name: '/var/run', type: 'symlink', linkname: '../run' },
    ...links,
    ...pythons.flatMap((python) => python.files),
    { name: '/etc/passwd', content: Buffer.from('root:x:0:0::/:/bin/sh\ntcpdump:x:0:0::/:/bin/sh\n') },
    ...Object.entries({ '/etc/group': 'root:x:0:\n', ...extraFiles }).map(([name, content]) => ({
      name,
      content: Buffer.from(content),
    })),
    ...(await Promise.all(
      [...files].map(async ([name, path]) => ({ name, mode: 0o755, content: await readFile(path) })),
    )),
  ];
  const hash = createHash('sha256');
  for (const { name, content = '' } of archive) hash.update(name).update(content);
  return { archive, digest: hash.digest('hex') };
}

/** The files with which a PAM service accepts every user. */
export function permissivePam(service: string): Record<string, Buffer | string> {
  const folders = ['/usr/lib64', '/usr/lib', ...readdirSync('/usr/lib').map((name) => `/usr/lib/${name}`)];
  const module = folders.map((folder) => `${folder}/security/pam_permit.so`).find((path) => existsSync(path));
  if (module === undefined) return {};
  const rules = `auth sufficient ${module}\naccount sufficient ${module}\n`;
  return { [module]: readFileSync(module), [`/etc/pam.d/${service}`]: rules };
}

async function librariesOf(programs: readonly string[]): Promise<Set<string>> {
  const ldd = findProgram('ldd');
  if (ldd === undefined) throw new MachineError('it has no ldd, which finds their libraries');
  // ldd fails on a static program, but goes on to the rest.
  const { stdout } = await execa(ldd, programs, { reject: false });
  return new Set([...stdout.matchAll(/^\t(?:\S+ => )?(\/.*) \(0x/gm)].map(([, path = '']) => path).sort());
}
