// This system's shell, with all that it needs to run in another.

import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';

export interface PortableShell {
  /** In base64, by name. The shell is `sh`. */
  files: Record<string, string>;
  /** The name of the dynamic loader, unless the shell needs none. */
  loader?: string;
}

export function portableShell(): PortableShell {
  const printMaps = 'while read -r line; do echo "$line"; done </proc/$$/maps';
  const mapped = execFileSync('/bin/sh', ['-c', printMaps], { encoding: 'utf8' }).match(/\/.*\.so\b.*/g) ?? [];
  // A library is asked for by its soname, which has only the first number of the file's version.
  const libraries = mapped.map(
    (path) => [basename(path).replace(/(\.so\.\d+)\..*|-[\d.]+\.so$/, soname), path] as const,
  );
  const files = [...new Map([...libraries, ['sh', '/bin/sh']])];
  return {
    files: Object.fromEntries(files.map(([name, path]) => [name, readFileSync(path, 'base64')])),
    loader: libraries.find(([name]) => /^ld[-.]/.test(name))?.[0],
  };
}

/** Before 2.34, glibc named its files like libc-2.31.so. */
const soname = (_match: string, versioned: string | undefined): string => versioned ?? '.so.6';
