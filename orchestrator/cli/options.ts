// The flags that commands share.

import { InvalidArgumentError, Option } from 'commander';
import { parseDuration } from '#daemon/duration.ts';
import { MAX_SEED } from '#daemon/random.ts';
import { FIX_LAB_NAME, LAB_NAME } from '#lab/lab.ts';
import { FIX_PERCENTAGE, FIX_RATE, parsePercentage, parseRate } from '#topology/quality.ts';
import { isSpeed, type RuntimeName, RUNTIMES, SPEEDS } from '#topology/run-options.ts';

export const DEFAULT_FILE = 'topology.yml';

export interface FileOptions {
  set?: string[];
  daemon?: string;
  define?: string[];
}

export interface LabOptions {
  runtime?: RuntimeName;
  lab?: string;
}

export interface StartOptions extends FileOptions, LabOptions {
  seed?: number;
  speed?: number;
}

export interface TraceOptions {
  trace?: boolean;
  traceTo?: string[];
}

export interface OutputOptions extends TraceOptions {
  record?: string;
  report?: string;
}

export interface StrictOption {
  strict?: boolean;
}

export const strictOption = (): Option => new Option('--strict', 'exit with 1 if there is any warning');

export const collect = (value: string, earlier: string[] | undefined): string[] => [...(earlier ?? []), value];

export const traceOptions = (): Option[] => [
  new Option('--trace', 'show each update, and the tables that it changes'),
  new Option('--trace-to <target>', 'the same, for only this router or prefix; may be repeated').argParser(collect),
];

export const reportOption = (description: string): Option => new Option('--report <file.html>', description);

export const outputOptions = (): Option[] => [
  ...traceOptions(),
  new Option('--record <file>', 'write all that happens, as JSON Lines'),
  reportOption('write a page that replays it in a browser'),
];

export const qualityOptions = (): Option[] => [
  new Option('--loss <percentage>', 'the share of packets to drop, such as 30%').argParser(
    (text) => parsePercentage(text) ?? refuse(FIX_PERCENTAGE),
  ),
  new Option('--delay <duration>', 'the delay in each direction, such as 20ms').argParser(duration),
  new Option('--rate <rate>', 'the rate in each direction, such as 64kbit').argParser(
    (text) => parseRate(text) ?? refuse(FIX_RATE),
  ),
];

function refuse(fix: string): never {
  throw new InvalidArgumentError(fix);
}

export const runtimeOption = (description: string): Option =>
  new Option('--runtime <name>', description).choices(RUNTIMES);

export const setOption = (): Option =>
  new Option('--set <rip.KEY=VALUE>', 'replace a RIP setting on every router; may be repeated').argParser(collect);

export const daemonOption = (description: string): Option => new Option('--daemon <name-or-file>', description);

export const daemonOptions = (): Option[] => [
  daemonOption('ripbed, frr, bird or a daemon file, in place of the daemon of every router'),
  new Option('--define <file>', "make a daemon file's name known; may be repeated").argParser(collect),
];

export const speedOption = (): Option =>
  new Option('--speed <n>', 'on a real runtime, divide every RIP timer and scenario time by n').argParser(parseSpeed);

export const labOptions = (): Option[] => [
  new Option('--lab <name>', 'the lab; needed only when several run'),
  runtimeOption('look only among the labs of this runtime'),
];

export const startOptions = (): Option[] => [
  runtimeOption('default: docker if an engine answers and its image builds, else netns; sim is virtual time'),
  speedOption(),
  new Option('--seed <n>', "for the timers' jitter; in sim one seed is one run (default: drawn)").argParser(
    wholeNumber(0, MAX_SEED),
  ),
  setOption(),
  ...daemonOptions(),
  new Option('--lab <name>', "a name for the lab (default: the topology's)").argParser(parseLabName),
];

export const wholeNumber =
  (min: number, max: number) =>
  (text: string): number => {
    if (/^\d+$/.test(text) && +text >= min && +text <= max) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${min} to ${max}.`);
  };

export function duration(text: string): number {
  const milliseconds = parseDuration(text);
  if (milliseconds === undefined) throw new InvalidArgumentError('Give a number and a unit, such as 45s.');
  return milliseconds;
}

function parseSpeed(text: string): number {
  if (isSpeed(+text)) return Number(text);
  throw new InvalidArgumentError(`Give a number from ${SPEEDS.least} to ${SPEEDS.most}.`);
}

function parseLabName(text: string): string {
  if (LAB_NAME.test(text)) return text;
  throw new InvalidArgumentError(FIX_LAB_NAME);
}
