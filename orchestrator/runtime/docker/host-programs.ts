// What a daemon file's command needs of this machine, beside its own folder, to run in the router image.

import { existsSync, readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { basename, isAbsolute, join, resolve } from 'node:path';
import { execa } from 'execa';
import type { Program } from '#topology/program.ts';
import { findProgram } from '../programs.ts';
import type { Archive } from './archive.ts';

/** The router image has these already. */
const PRESENT = ['node', 'sh', 'perl', 'env'];
const SHEBANG = /^#! *(?:\S*\/env +(?:-\S+ +)*)?(\S+)/;
const LIBRARY_NAME = /lib[\w+.-]{1,60}\.so(?:\.\d+)*(?=\0)/g;
/** No daemon needs these parts of Python's library, and they are most of it. */
const PYTHON_SKIPPED = /^(?:tests?|site-packages|idlelib|tkinter|turtledemo|ensurepip|lib2to3|__pycache__|config-.*)$/;

export interface HostPrograms {
  /** Names on PATH, or absolute paths. */
  programs: string[];
  /** The names of the shared libraries that a program in the folder links to. */
  libraries: string[];
}

/** It only reads the folder's program, which may be a stranger's. `ldd` could run it. */
export function hostProgramsFor({ command: [first = ''], folder }: Program): HostPrograms {
  const isOwn = first.includes('/') && !isAbsolute(first);
  const path = isOwn ? resolve(folder, first) : findProgram(first);
  const content = path !== undefined && statSync(path, { throwIfNoEntry: false })?.isFile() && !PRESENT.includes(first);
  const text = content ? readFileSync(path, 'latin1') : '';
  const interpreter = isPython(first) ? undefined : SHEBANG.exec(text)?.[1];
  return {
    programs: [...(isOwn ? [] : [first]), ...(interpreter === undefined ? [] : [interpreter])].filter(
      (each) => !PRESENT.includes(each.replace(/^(\/usr)?\/bin\//, '')),
    ),
    libraries: isOwn && text.startsWith('\x7fELF') ? [...new Set(text.match(LIBRARY_NAME))].sort() : [],
  };
}

export const isPython = (program: string): boolean => /^python[\d.]*$/.test(basename(program));

/** Where this machine has these libraries. It leaves out those that it lacks. */
export async function locateLibraries(names: readonly string[]): Promise<string[]> {
  const ldconfig = findProgram('ldconfig');
  if (names.length === 0 || ldconfig === undefined) return [];
  const known = [...(await execa(ldconfig, ['-p'])).stdout.matchAll(/^\t(\S+) .* => (.*)$/gm)];
  return names.flatMap((name) => known.find(([, each]) => each === name)?.[2] ?? []);
}

/** The real interpreter behind a name, which may be a version manager's script, with its standard library. */
export async function pythonAt(path: string): Promise<{ executable: string; files: Archive; modules: string[] }> {
  const question = 'import os, sys; print(sys.executable); print(os.path.dirname(os.__file__))';
  const [executable = '', library = ''] = (await execa(path, ['-I', '-c', question], { cwd: '/' })).stdout.split('\n');
  const filesIn = (folder: string): string[] =>
    readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
      const each = join(folder, entry.name);
      if (PYTHON_SKIPPED.test(entry.name) || !existsSync(each)) return [];
      return statSync(each).isDirectory() ? filesIn(each) : each;
    });
  const paths = filesIn(library);
  return {
    executable: realpathSync(executable),
    files: paths.map((name) => ({ name, mode: 0o644, content: readFileSync(name) })),
    modules: paths.filter((each) => each.endsWith('.so')),
  };
}
