import { accessSync, constants } from 'node:fs';
import { delimiter, join } from 'node:path';

/** The Debian package of each program that a lab uses. */
export const PACKAGES = {
  ip: 'iproute2',
  ping: 'iputils-ping',
  unshare: 'util-linux',
  nsenter: 'util-linux',
  mount: 'mount',
  perl: 'perl-base',
} as const;

export type Program = keyof typeof PACKAGES;

/** An ordinary user's PATH often lacks the sbin folders. */
export const searchPath = (): string =>
  [process.env.PATH ?? '', '/usr/bin', '/bin', '/usr/sbin', '/sbin'].join(delimiter);

export function findProgram(name: string): string | undefined {
  return searchPath()
    .split(delimiter)
    .filter(Boolean)
    .map((folder) => join(folder, name))
    .find(isExecutable);
}

export const missingPrograms = (programs: readonly Program[]): Program[] =>
  programs.filter((name) => !findProgram(name));

export const installLine = (programs: readonly Program[]): string =>
  `sudo apt-get install ${[...new Set(programs.map((name) => PACKAGES[name]))].join(' ')}`;

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}
