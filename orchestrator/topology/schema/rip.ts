import * as z from 'zod';
import { MOST_PATHS, SPLIT_HORIZON_MODES, UPDATE_MODES } from '../../../router-image/rip/config.ts';
import { choice, duration, flag, integer, strictMap } from './values.ts';

const perEnd = {
  'split-horizon': choice(...SPLIT_HORIZON_MODES).describe(
    'What to say of a route on the interface that it was learned from: `poison` (the default) sends metric 16, `simple` leaves it out, `none` sends it as it is.',
  ),
  'auto-summary': flag.describe(
    'At the border of a classful network, send that network in place of its subnets. Default: `false`.',
  ),
  passive: flag.describe('Listen, but send nothing. Default: `false`.'),
};

export const timers = strictMap({
  update: duration.describe('Between periodic updates. Default: `30s`.'),
  jitter: duration.describe('Each update comes up to this much early or late. Default: a sixth of `update`.'),
  timeout: duration.describe('A route that is not heard of for this long is poisoned. Default: `180s`.'),
  garbage: duration.describe('A poisoned route is deleted after this long. Default: `120s`.'),
  triggered: z
    .tuple([duration, duration])
    .describe('The least and the most quiet time after a triggered update. Default: `[1s, 5s]`.'),
}).partial();

export const endSettings = strictMap(perEnd).partial();

export const routerSettings = strictMap({
  updates: choice(...UPDATE_MODES).describe(
    '`triggered` (the default) sends changes as they happen, besides the periodic updates. `periodic` sends only those. `manual` sends only at a `send` step, and its timers stand still.',
  ),
  timers: timers.describe('The timers below.'),
  'max-paths': integer(1, MOST_PATHS).describe('How many equal paths to use, from 1 to 16. Default: `4`.'),
  ...perEnd,
}).partial();

export type EndSettings = z.output<typeof endSettings>;
export type RouterSettings = z.output<typeof routerSettings>;
