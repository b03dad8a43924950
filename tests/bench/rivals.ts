// What ripbed is measured against, built on first use.

import { existsSync, mkdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { execa } from 'execa';

export const RELEASE = 'df7e5a0';
const CACHE = resolve('node_modules/.cache/ripbed-bench');

/** The command of the released commit. */
export async function releasedCli() {
  const cwd = join(CACHE, RELEASE);
  const cli = join(cwd, 'dist/ripbed.js');
  if (existsSync(cli)) return cli;
  mkdirSync(cwd, { recursive: true });
  await execa('git', ['archive', RELEASE], { encoding: 'buffer' }).pipe('tar', ['-x'], { cwd });
  await execa('npm', ['ci'], { cwd });
  return cli;
}

export async function ns3Program() {
  const program = join(CACHE, 'ns3-rip');
  const libraries = ['core', 'network', 'internet', 'point-to-point'].map((name) => `-lns3-${name}`);
  mkdirSync(CACHE, { recursive: true });
  await execa('g++', ['-O2', '-std=c++17', 'tests/bench/ns3-rip.cc', '-o', program, ...libraries]);
  return program;
}
