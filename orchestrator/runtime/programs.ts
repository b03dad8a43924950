import { accessSync, constants, existsSync } from 'node:fs';
import { basename, delimiter, isAbsolute, join, resolve } from 'node:path';
import { PEERS } from '#daemons/catalogue.ts';
import type { Peer } from '#daemons/peer.ts';
import { InputError, MachineError } from '#support/errors.ts';
import { enumerate, printable, quote, shellWord } from '#support/wording.ts';
import type { Program as DaemonProgram } from '#topology/program.ts';

/** The Debian package of each program that a lab, or someone in it, uses. */
export const PACKAGES = {
  ip: 'iproute2',
  ping: 'iputils-ping',
  unshare: 'util-linux',
  nsenter: 'util-linux',
  mount: 'mount',
  nft: 'nftables',
  perl: 'perl-base',
} as const;

export type Program = keyof typeof PACKAGES;

/** An ordinary user's PATH often omits the sbin folders, and npm adds an unrelated `nft` to it. */
export function searchPath(): string {
  const own = (process.env.PATH ?? '').split(delimiter).filter((folder) => !folder.includes('node_modules'));
  const system = ['/usr/local/bin', '/usr/local/sbin', '/usr/bin', '/bin', '/usr/sbin', '/sbin'];
  const ofPeers = PEERS.flatMap(({ folders = [] }) => folders).filter(existsSync);
  return [...new Set([...own, ...system, ...ofPeers])].filter(Boolean).join(delimiter);
}

/** Finds a program by name or by absolute path. */
export function findProgram(name: string): string | undefined {
  if (isAbsolute(name)) return isExecutable(name) ? name : undefined;
  return searchPath()
    .split(delimiter)
    .map((folder) => join(folder, name))
    .find(isExecutable);
}

export const missingPrograms = (programs: readonly Program[]): Program[] =>
  programs.filter((name) => !findProgram(name));

export const installLine = (programs: readonly Program[]): string =>
  `sudo apt-get install ${[...new Set(programs.map((name) => PACKAGES[name]))].join(' ')}`;

export function checkInstalled({
  title,
  programs,
  debianPackage,
}: Pick<Peer, 'title' | 'programs' | 'debianPackage'>): void {
  const missing = programs.filter((name) => !findProgram(name));
  if (missing.length === 0) return;
  throw new MachineError(
    `${title} is not installed`,
    `On Debian or Ubuntu: sudo apt-get install ${debianPackage}\nIf you have it, put ${enumerate(missing)} on PATH.`,
  );
}

/** A guess, for a program that a daemon file names. */
export function packageOf(program: string): string {
  const name = basename(program);
  return PEERS.find(({ programs }) => programs.includes(name))?.debianPackage ?? name.replace(/^python$/, 'python3');
}

/** For netns. A word that is a template cannot be checked. */
export function checkProgram({ command: [first = ''], folder, file }: DaemonProgram): void {
  if (first.includes('{')) return;
  const isBare = !first.includes('/');
  if (isBare && !findProgram(first) && existsSync(join(folder, first)))
    throw new InputError(
      `${printable(file)} runs ${quote(first)}, which is not on PATH`,
      `Write ${quote(`./${first}`)}.`,
    );
  if (isBare) {
    checkInstalled({ title: printable(first), programs: [first], debianPackage: printable(packageOf(first)) });
    return;
  }
  const path = resolve(folder, first);
  if (isExecutable(path)) return;
  throw existsSync(path)
    ? new InputError(`${printable(path)} is not executable`, `Run: chmod +x ${shellWord(path)}`)
    : new InputError(
        `${printable(file)} runs ${printable(path)}, which is not there`,
        'Build it, or correct "command".',
      );
}

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}
