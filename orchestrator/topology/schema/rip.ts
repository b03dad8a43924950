import * as z from 'zod';
import { INTERVAL_RANGE, MAX_MULTIPLIER } from '#bfd/settings.ts';
import {
  AUTH_MODES,
  MAX_INFINITY,
  MAX_PATHS,
  PROFILES,
  RECEIVE_MODES,
  SEND_MODES,
  SPLIT_HORIZON_MODES,
  UPDATE_MODES,
} from '#rip/config.ts';
import { INFINITY } from '#rip/packet.ts';
import {
  address,
  choice,
  cost,
  duration,
  flag,
  integer,
  mapBy,
  networkStatement,
  off,
  oneOrMore,
  period,
  prefix,
  prefixRange,
  secret,
  strictMap,
  text,
} from './values.ts';

const auth = strictMap({
  mode: choice(...AUTH_MODES),
  secret: secret.optional(),
  keys: z.array(strictMap({ id: integer(0, 255), secret })).optional(),
});

const noAuth = off('Write false, or a mode and a secret, as in { mode: md5, secret: ... }.');

const filter = strictMap({ allow: z.array(prefixRange), deny: z.array(prefixRange) }).partial();
const inFilter = strictMap({ ...filter.shape, 'allow-from': z.array(text), 'deny-from': z.array(text) }).partial();
const amount = integer(0, MAX_INFINITY);
const offset = z.union([amount, mapBy(prefixRange, amount)]);
const source = choice('static', 'connected');

const { min, max } = INTERVAL_RANGE;
const bfdInterval = duration
  .refine((milliseconds) => milliseconds >= min && milliseconds <= max, {
    error: `BFD's interval must be from ${min}ms to ${max / 1000}s`,
    params: { fix: 'Give it 100ms, say.' },
  })
  .meta(duration.meta() ?? {});
const bfd = strictMap({ interval: bfdInterval, multiplier: integer(1, MAX_MULTIPLIER) }).partial();

const perEnd = {
  version: choice(2, 1).describe('`2` (the default) or `1`. Sets both `send` and `receive`.'),
  send: choice(...SEND_MODES).describe('`1`, `2`, `1-compatible` (version 2 by broadcast), `both` or `none`.'),
  receive: choice(...RECEIVE_MODES).describe('`1`, `2`, `both` or `none`.'),
  'split-horizon': choice(...SPLIT_HORIZON_MODES).describe(
    'What to say of a route on the interface that it was learned from: `poison` (the default) sends metric 16, `simple` leaves it out, `none` sends it as it is.',
  ),
  'auto-summary': flag.describe(
    'At the border of a classful network, send that network in place of its subnets. Default: `false`.',
  ),
  summary: z.array(prefix).describe('Prefixes to send in place of the routes inside them.'),
  passive: flag.describe('Listen, but send only to `neighbors`. Default: `false`.'),
  neighbors: z.array(address).describe('Addresses that get updates by unicast.'),
  auth: z
    .union([noAuth, auth])
    .describe(
      '`{mode, secret}`, `{mode, keys: [{id, secret}]}`, or `false`. The modes are `password`, `md5`, `hmac-sha1`, `hmac-sha256`, `hmac-sha384` and `hmac-sha512`.',
    ),
  filter: strictMap({ in: inFilter, out: filter })
    .partial()
    .describe(
      '`{in: {allow, deny}, out: {allow, deny}}`: lists of prefixes, each covering its subnets, unless it ends in `exact`, or in `ge N` and `le N`. `in` also takes `allow-from` and `deny-from`: neighbours by name or address.',
    ),
  offset: strictMap({ in: offset, out: offset })
    .partial()
    .describe(
      "`{in, out}`: added to metrics, on top of the link's cost. Each is a number, or a map from a filter's entries to numbers.",
    ),
  'demand-circuit': flag.describe('Send only changes, and have them acknowledged (RFC 2091). Default: `false`.'),
  bfd: z
    .union([flag, bfd])
    .describe(
      '`true`, or `{interval, multiplier}`: notice a silent failure by BFD. Default: off; with `true`, `100ms` and `3`.',
    ),
};

export const timers = strictMap({
  update: period.describe('Between periodic updates, at least `1ms`. Default: `30s`.'),
  jitter: duration.describe('Each update comes up to this much early or late. Default: a sixth of `update`.'),
  timeout: period.describe('A route that is not heard of for this long is poisoned. At least `1ms`. Default: `180s`.'),
  garbage: duration.describe('A poisoned route is deleted after this long. Default: `120s`.'),
  holddown: duration.describe(
    "For this long after a route is lost, other routers' offers are ignored unless they are better than it was. Default: `0s`.",
  ),
  triggered: z
    .tuple([duration, duration])
    .describe(
      'The least and the most quiet time after a triggered update. Default: `[1s, 5s]`, and `[1ms, 2ms]` with `fast`.',
    ),
}).partial();

export const endSettings = strictMap(perEnd).partial();

export const routerSettings = strictMap({
  profile: choice(...PROFILES).describe(
    '`rfc` (the default); `fast`, which repairs in milliseconds and without loops; or `cisco`, with the defaults and behaviour of IOS.',
  ),
  updates: choice(...UPDATE_MODES).describe(
    '`triggered` (the default) sends changes as they happen, besides the periodic updates. `periodic` sends only those. `manual` sends only at a `send` step, and its timers stand still.',
  ),
  timers: timers.describe('The timers below.'),
  network: oneOrMore(networkStatement, 0).describe(
    'RIP runs on, and advertises, only the addresses that these prefixes cover. A bare address means its classful network. Default: all.',
  ),
  infinity: integer(INFINITY, MAX_INFINITY).describe(
    'The metric that means unreachable, up to 255. Neighbours must agree on it. Default: `16`.',
  ),
  'max-paths': integer(1, MAX_PATHS).describe('How many equal paths to use, from 1 to 16. Default: `4`.'),
  redistribute: oneOrMore(
    z.union([source, strictMap({ from: source, metric: cost.optional(), tag: integer(0, 0xffff).optional() })]),
    0,
  ).describe(
    'A list of `static`, `connected` (networks where RIP is off), or `{from, metric, tag}`. The metric is 1 unless given.',
  ),
  'default-originate': flag.describe('Advertise a default route. Default: `false`.'),
  ...perEnd,
}).partial();

/** One `--set`. It may give a part of `auth`, and leave the mode to another. */
export const settingsPart = routerSettings.extend({ auth: z.union([noAuth, auth.partial()]).optional() });

export type EndSettings = z.output<typeof endSettings>;
export type RouterSettings = z.output<typeof routerSettings>;
