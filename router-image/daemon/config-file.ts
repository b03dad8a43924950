// The daemon's configuration file, as docs/daemon.md describes it.

import { parseAddress, parsePrefix } from '../rip/address.ts';
import {
  type Config,
  DEFAULT_MAX_PATHS,
  DEFAULT_TIMERS,
  defaultJitter,
  type InterfaceConfig,
  MOST_PATHS,
  SPLIT_HORIZON_MODES,
  type Timers,
  UPDATE_MODES,
} from '../rip/config.ts';
import { INFINITY } from '../rip/packet.ts';
import { parseDuration } from '../shared/duration.ts';
import { fail, fields, flag, integer, list, mapOf, oneOf, text } from './json-reader.ts';

export const LOG_LEVELS = ['warnings', 'routes', 'packets'] as const;
export type LogLevel = (typeof LOG_LEVELS)[number];

export interface DaemonConfig {
  rip: Config;
  control: string | undefined;
  log: LogLevel;
}

const duration = text('a duration such as "30s"', parseDuration);
const prefix = text('a prefix such as "10.1.0.0/24"', parsePrefix);
const address = text('an address such as "10.0.0.1"', parseAddress);
const interfaceName = text('the name of an interface', (name) => /^[^\s/:]{1,15}$/.exec(name)?.[0]);

const perInterface = {
  'split-horizon': oneOf(...SPLIT_HORIZON_MODES),
  'auto-summary': flag,
  passive: flag,
};
const readInterface = fields({ ...perInterface, cost: integer(1, INFINITY - 1) });
const readTimers = fields({
  update: duration,
  jitter: duration,
  timeout: duration,
  garbage: duration,
  triggered: list(duration),
});
const readFile = fields({
  interfaces: mapOf(interfaceName, readInterface),
  rip: fields({
    ...perInterface,
    timers: readTimers,
    updates: oneOf(...UPDATE_MODES),
    'max-paths': integer(1, MOST_PATHS),
  }),
  static: list(fields({ to: prefix, via: address })),
  control: text('the path of a socket', (path) => path || undefined),
  log: oneOf(...LOG_LEVELS),
});

export function readConfig(json: unknown): DaemonConfig {
  const { interfaces, rip = {}, static: statics = [], control, log = 'routes' } = readFile(json, '');
  if (!interfaces) fail('interfaces', 'is missing; name those that run RIP, as in {"eth0": {}}');
  return {
    control,
    log,
    rip: {
      timers: resolveTimers(rip.timers ?? {}),
      updates: rip.updates ?? 'triggered',
      maxPaths: rip['max-paths'] ?? DEFAULT_MAX_PATHS,
      interfaces: new Map([...interfaces].map(([name, own]) => [name, resolveInterface({ ...rip, ...own })])),
      static: statics.map(({ to, via }, at) => ({ to: to ?? fail(`static[${at}].to`, 'is missing'), via })),
    },
  };
}

function resolveInterface(given: ReturnType<typeof readInterface>): InterfaceConfig {
  return {
    cost: given.cost ?? 1,
    splitHorizon: given['split-horizon'] ?? 'poison',
    autoSummary: given['auto-summary'] ?? false,
    passive: given.passive ?? false,
  };
}

function resolveTimers(given: ReturnType<typeof readTimers>): Timers {
  const { update, jitter = defaultJitter(update), timeout, garbage, triggered } = { ...DEFAULT_TIMERS, ...given };
  const [least, most, ...more]: readonly number[] = triggered;
  if (least === undefined || most === undefined || more.length > 0 || least > most) {
    fail('rip.timers.triggered', 'must be two durations, the shorter first');
  }
  if (jitter >= update) fail('rip.timers.update', 'must be longer than zero and than the jitter');
  if (timeout === 0) fail('rip.timers.timeout', 'must be longer than zero');
  return { update, jitter, timeout, garbage, triggered: [least, most] };
}
