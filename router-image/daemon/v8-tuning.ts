// On Node's command line, these flags would make it discard its compiled built-in modules, at a cost of 10 ms.

import { readFileSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';
import { compileFunction } from 'node:vm';

/** Defined only in the second run of the bundle. */
declare const isCompiledAhead: true | undefined;

const setFlags = (...flags: string[]): void => flags.forEach(setFlagsFromString);

/** For one of many routers on a machine. */
export function runSmall(): void {
  setFlags('--semi-space-growth-factor=1', '--no-opt');
}

/**
 * V8 compiles a function when it is first called, and drops its code when it has long been unused. The code for a failure
 * would be compiled during the failure, by each router in turn, which doubles the time of a repair. So this runs the whole
 * bundle again, compiled. True if it has, and the caller must then do nothing more.
 */
export function rerunCompiled(): boolean {
  if (typeof isCompiledAhead !== 'undefined') return false;
  const source = readFileSync(__filename, 'utf8').replace(/^#!.*/, '');
  setFlags('--no-lazy', '--always-sparkplug', '--no-lazy-feedback-allocation');
  const run = compileFunction(source, ['require', 'isCompiledAhead'], { filename: __filename });
  setFlags('--lazy', '--no-always-sparkplug', '--no-flush-bytecode');
  Reflect.apply(run, undefined, [require, true]);
  return true;
}
