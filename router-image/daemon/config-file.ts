// The daemon's configuration file, as docs/daemon.md describes it.

import { type BfdSettings, DEFAULT_BFD, INTERVAL_RANGE, MAX_MULTIPLIER } from '#bfd/settings.ts';
import { DEFAULT_ROUTE, parseAddress, parseNetworkStatement, parsePrefix } from '#ip/address.ts';
import { mostSpecificFirst, parsePrefixRange } from '#ip/prefix-range.ts';
import { type KernelSettings, MAIN_TABLE } from '#linux/route-message.ts';
import {
  AUTH_MODES,
  type AuthConfig,
  type Config,
  DEFAULT_MAX_PATHS,
  DEFAULT_MAX_ROUTES,
  defaultJitter,
  defaultTimers,
  DISTANCES,
  type InterfaceConfig,
  interfaceDefaults,
  MAX_INFINITY,
  MAX_PATHS,
  maxSecretBytes,
  MIN_PERIOD,
  PROFILES,
  RECEIVE_MODES,
  SEND_MODES,
  SPLIT_HORIZON_MODES,
  type Timers,
  UPDATE_MODES,
} from '#rip/config.ts';
import { type Filter, type Offsets, prefixFilter } from '#rip/filter.ts';
import { INFINITY } from '#rip/packet.ts';
import { parseDuration } from './duration.ts';
import { either, fail, fields, flag, integer, list, mapOf, oneOf, type Reader, text } from './json-reader.ts';

const LOG_LEVELS = ['warnings', 'routes', 'packets'] as const;
export type LogLevel = (typeof LOG_LEVELS)[number];

export interface DaemonConfig {
  rip: Config;
  kernel: KernelSettings;
  advertisesLinkLocal: boolean;
  control: string | undefined;
  /** The file in which `profile: fast` remembers its neighbours. */
  state: string | undefined;
  log: LogLevel;
  /** What logs and tables call the interfaces, by the kernel's names. */
  labels: ReadonlyMap<string, string>;
}

const duration = text('a duration such as "30s"', parseDuration);
const prefix = text('a prefix such as "10.1.0.0/24"', parsePrefix);
const address = text('an address such as "10.0.0.1"', parseAddress);
const interfaceName = text('the name of an interface', (name) => /^[^\s/:]{1,15}$/.exec(name)?.[0]);
const metric = integer(1, MAX_INFINITY - 1);
const range = text('a prefix such as "10.1.0.0/24", perhaps with "exact", "ge N" or "le N"', parsePrefixRange);
const byPrefix = { allow: list(range), deny: list(range) };
const inFilter = fields({ ...byPrefix, 'allow-from': list(address), 'deny-from': list(address) });
const amount = integer(0, MAX_INFINITY);

const offsets: Reader<Offsets> = (value, path) => {
  const given = typeof value === 'object' ? value : { '0.0.0.0/0': amount(value, path) };
  const amounts = mapOf(range, amount)(given, path);
  const rules = [...amounts].map(([key, offset]) => ({ range: key, offset }));
  return rules.some(({ offset }) => offset > 0) ? rules.sort((a, b) => mostSpecificFirst(a.range, b.range)) : [];
};
const source = oneOf('static', 'connected');

const secret: Reader<Buffer> = (value, path) =>
  typeof value === 'string' && value !== '' ? Buffer.from(value) : fail(path, 'must be text, and not empty');
const readAuthFields = fields({
  mode: oneOf(...AUTH_MODES),
  secret,
  keys: list(fields({ id: integer(0, 255), secret })),
});

const auth: Reader<AuthConfig | false> = (value, path) => {
  if (value === false) return false;
  if (typeof value !== 'object') fail(path, 'must be false, or an object with a mode and a secret');
  const { mode = fail(`${path}.mode`, 'is missing'), secret: single, keys: given } = readAuthFields(value, path);
  if (single && given) fail(path, 'takes a secret or keys, not both');
  const [first, ...rest] = (single ? [{ id: 1, secret: single }] : (given ?? [])).map(({ id, secret: bytes }) => {
    if (id === undefined || !bytes) fail(`${path}.keys`, 'must each have an id and a secret');
    if (bytes.length > maxSecretBytes(mode))
      fail(path, `has a secret of ${bytes.length} bytes; ${mode} takes ${maxSecretBytes(mode)} at most`);
    return { id, secret: bytes };
  });
  if (!first) fail(path, 'needs a secret or keys');
  if (new Set([first, ...rest].map(({ id }) => id)).size <= rest.length)
    fail(`${path}.keys`, 'must each have an id of their own');
  return { mode, keys: [first, ...rest] };
};

const readBfdFields = fields({ interval: duration, multiplier: integer(1, MAX_MULTIPLIER) });

const bfd: Reader<BfdSettings | false> = (value, path) => {
  if (typeof value === 'boolean') return value && DEFAULT_BFD;
  if (typeof value !== 'object') fail(path, 'must be true, false, or an object with an interval and a multiplier');
  const settings = { ...DEFAULT_BFD, ...readBfdFields(value, path) };
  const { min, max } = INTERVAL_RANGE;
  if (settings.interval < min || settings.interval > max)
    fail(`${path}.interval`, `must be from ${min}ms to ${max / 1000}s`);
  return settings;
};

const perInterface = {
  version: oneOf(1, 2),
  send: oneOf(...SEND_MODES),
  receive: oneOf(...RECEIVE_MODES),
  'split-horizon': oneOf(...SPLIT_HORIZON_MODES),
  'auto-summary': flag,
  summary: list(prefix),
  passive: flag,
  neighbors: list(address),
  auth,
  filter: fields({ in: inFilter, out: fields(byPrefix) }),
  offset: fields({ in: offsets, out: offsets }),
  'demand-circuit': flag,
  bfd,
};
const readInterface = fields({ ...perInterface, cost: metric });
const readTimers = fields({
  update: duration,
  jitter: duration,
  timeout: duration,
  garbage: duration,
  holddown: duration,
  triggered: list(duration),
});
const readRip = fields({
  ...perInterface,
  profile: oneOf(...PROFILES),
  timers: readTimers,
  infinity: integer(INFINITY, MAX_INFINITY),
  network: list(text('a prefix, or the address of a classful network', parseNetworkStatement)),
  updates: oneOf(...UPDATE_MODES),
  'max-paths': integer(1, MAX_PATHS),
  redistribute: list(either(source, fields({ from: source, metric, tag: integer(0, 0xffff) }))),
  'default-originate': flag,
});
/** Above what DHCP clients and NetworkManager give the machine's own default route. */
const LAST_RESORT = 65_535;
const kernelNumber = integer(1, 2 ** 32 - 1);
const readFile = fields({
  interfaces: mapOf(interfaceName, readInterface),
  rip: readRip,
  static: list(fields({ to: prefix, via: address, distance: integer(1, DISTANCES.furthest) })),
  labels: mapOf(
    interfaceName,
    text('a label', (label) => /^[!-~][ -~]*$/.exec(label)?.[0]),
  ),
  'max-routes': integer(1, 10_000_000),
  kernel: fields({ table: kernelNumber, metric: kernelNumber, 'default-metric': kernelNumber }),
  'advertise-link-local': flag,
  state: text('the path of a file', (path) => path || undefined),
  control: text('the path of a socket', (path) => path || undefined),
  log: oneOf(...LOG_LEVELS),
});

type GivenRip = ReturnType<typeof readRip>;

export function readConfig(json: unknown): DaemonConfig {
  const { interfaces, rip = {}, static: statics = [], control, log = 'routes', ...rest } = readFile(json, '');
  if (!interfaces) fail('interfaces', 'is missing; name those that run RIP, as in {"eth0": {}}');
  const { table = MAIN_TABLE, metric: kernelMetric = DISTANCES.rip, ...kernel } = rest.kernel ?? {};
  const hasFloatingDefault = statics.some(({ to, distance = 0 }) => to === DEFAULT_ROUTE && distance > DISTANCES.rip);
  return {
    kernel: {
      table,
      metric: kernelMetric,
      defaultMetric:
        kernel['default-metric'] ?? (hasFloatingDefault ? kernelMetric : Math.max(kernelMetric, LAST_RESORT)),
    },
    advertisesLinkLocal: rest['advertise-link-local'] ?? false,
    state: rest.state,
    control,
    log,
    labels: rest.labels ?? new Map(),
    rip: {
      profile: rip.profile ?? 'rfc',
      timers: resolveTimers(rip),
      infinity: rip.infinity ?? INFINITY,
      networks: rip.network,
      updates: rip.updates ?? 'triggered',
      maxPaths: rip['max-paths'] ?? DEFAULT_MAX_PATHS,
      maxRoutes: rest['max-routes'] ?? DEFAULT_MAX_ROUTES,
      interfaces: new Map(
        [...interfaces].map(([name, own]) => [name, resolveInterface(rip, own, `interfaces.${name}`)]),
      ),
      static: statics.map(({ to, via, distance = DISTANCES.static }, at) => ({
        to: to ?? fail(`static[${at}].to`, 'is missing'),
        via,
        distance,
      })),
      redistribute: resolveRedistribution(rip),
      originatesDefault: rip['default-originate'] ?? false,
    },
  };
}

function resolveInterface(rip: GivenRip, own: ReturnType<typeof readInterface>, path: string): InterfaceConfig {
  const given = { ...rip, ...own };
  const defaults = interfaceDefaults(rip.profile);
  const config: InterfaceConfig = {
    cost: given.cost ?? 1,
    send: own.send ?? own.version ?? rip.send ?? rip.version ?? defaults.send,
    receive: own.receive ?? own.version ?? rip.receive ?? rip.version ?? defaults.receive,
    splitHorizon: given['split-horizon'] ?? defaults.splitHorizon,
    autoSummary: given['auto-summary'] ?? defaults.autoSummary,
    summaries: given.summary ?? [],
    passive: given.passive ?? false,
    neighbours: given.neighbors ?? [],
    auth: given.auth || undefined,
    filter: { in: resolveFilter(given.filter?.in), out: resolveFilter(given.filter?.out) },
    offset: { in: [], out: [], ...given.offset },
    demandCircuit: given['demand-circuit'] ?? false,
    bfd: given.bfd || undefined,
  };
  checkMetric(config.cost, rip, `${path}.cost`);
  if (config.demandCircuit && config.send === 'both') fail(path, 'is a demand circuit, which sends only one version');
  if (config.auth && (config.send === 1 || config.send === 'both'))
    fail(path, 'sends version 1, which cannot be authenticated');
  if (config.demandCircuit && (rip.updates ?? 'triggered') !== 'triggered')
    fail(path, 'is a demand circuit, which needs triggered updates');
  if (config.bfd && rip.updates === 'manual') fail(path, 'has BFD, which cannot run with manual updates');
  return config;
}

function resolveFilter(given: ReturnType<typeof inFilter> | undefined): Filter | undefined {
  if (!given || Object.keys(given).length === 0) return undefined;
  return { ...prefixFilter(given.allow, given.deny), allowFrom: given['allow-from'], denyFrom: given['deny-from'] };
}

function checkMetric(given: number, { infinity = INFINITY }: GivenRip, path: string): void {
  if (given >= infinity)
    fail(path, `must be a whole number from 1 to ${infinity - 1}, not ${given}, unless rip.infinity is raised`);
}

function resolveRedistribution(rip: GivenRip): Config['redistribute'] {
  const sources = (rip.redistribute ?? []).map((each) => (typeof each === 'string' ? { from: each, metric: 1 } : each));
  for (const { metric = 1 } of sources) checkMetric(metric, rip, 'the metric in rip.redistribute');
  return Object.fromEntries(
    sources.map(({ from = fail('rip.redistribute', 'has an item with no "from"'), ...how }) => [
      from,
      { metric: 1, tag: 0, ...how },
    ]),
  );
}

function resolveTimers({ profile, timers }: GivenRip): Timers {
  const { update, jitter = defaultJitter(update), triggered, ...rest } = { ...defaultTimers(profile), ...timers };
  const [min, max, ...more]: readonly number[] = triggered;
  if (min === undefined || max === undefined || more.length > 0 || min > max)
    fail('rip.timers.triggered', 'must be two durations, the shorter first');
  for (const [name, period] of Object.entries({ update, timeout: rest.timeout }))
    if (period < MIN_PERIOD) fail(`rip.timers.${name}`, `must be longer than zero: ${MIN_PERIOD}ms or more`);
  if (jitter >= update) fail('rip.timers.update', 'must be longer than the jitter');
  return { ...rest, update, jitter, triggered: [min, max] };
}
