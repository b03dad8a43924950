// The effective values of RIP settings, after merging and defaults.

import { type BfdSettings, DEFAULT_BFD } from '#bfd/settings.ts';
import {
  type AuthMode,
  DEFAULT_MAX_PATHS,
  defaultJitter,
  defaultTimers,
  interfaceDefaults,
  type Timers,
} from '#rip/config.ts';
import { INFINITY } from '#rip/packet.ts';
import type { Network } from './model.ts';
import type { EndSettings, RouterSettings } from './schema/rip.ts';

export function mergeSettings<Settings extends RouterSettings>(base: Settings, over: Settings): Settings {
  const merged = { ...withoutOverridden(base, over), ...over };
  return base.timers && over.timers ? { ...merged, timers: { ...base.timers, ...over.timers } } : merged;
}

/** Removes the settings that `over` replaces. `version` also replaces `send` and `receive`. */
function withoutOverridden<Settings extends RouterSettings>(settings: Settings, over: RouterSettings): Settings {
  const isOverridden = (key: string): boolean =>
    key in over || ('version' in over && (key === 'send' || key === 'receive'));
  return Object.fromEntries(Object.entries(settings).filter(([key]) => !isOverridden(key))) as Settings;
}

/** An end's own settings, where `forced` is set on every router and must hold on every end too. */
export function yieldingTo(own: EndSettings, forced: RouterSettings): EndSettings {
  const kept = withoutOverridden(own, forced);
  const { send, receive } = forced;
  // The end's version would replace both of these.
  return kept.version === undefined ? kept : { ...kept, ...(send && { send }), ...(receive && { receive }) };
}

export function timersOf({ profile, timers }: RouterSettings): Timers {
  const given = { ...defaultTimers(profile), ...timers };
  return { ...given, jitter: given.jitter ?? defaultJitter(given.update) };
}

export const maxPathsOf = (settings: RouterSettings): number => settings['max-paths'] ?? DEFAULT_MAX_PATHS;
export const infinityOf = (settings: RouterSettings): number => settings.infinity ?? INFINITY;
export const sendOf = ({ send, version, profile }: RouterSettings): NonNullable<EndSettings['send']> =>
  send ?? version ?? interfaceDefaults(profile).send;
export const receiveOf = ({ receive, version, profile }: RouterSettings): NonNullable<EndSettings['receive']> =>
  receive ?? version ?? interfaceDefaults(profile).receive;

export function withProfileDefaults(settings: RouterSettings): RouterSettings {
  const { splitHorizon, autoSummary } = interfaceDefaults(settings.profile);
  return { 'split-horizon': splitHorizon, 'auto-summary': autoSummary, ...settings };
}

/** In real milliseconds. At any higher rate, a busy machine would make sessions fail. */
const SHORTEST_SPED_UP_INTERVAL = 100;

/** At a higher `speed` the interval shrinks like every timer, but only so far. */
export function bfdOf({ bfd }: EndSettings, speed = 1): BfdSettings | undefined {
  if (!bfd) return undefined;
  const { interval, multiplier } = { ...DEFAULT_BFD, ...(bfd !== true && bfd) };
  return { interval: Math.max(interval / speed, Math.min(interval, SHORTEST_SPED_UP_INTERVAL)), multiplier };
}

export const usesBfd = ({ routers, links }: Pick<Network, 'routers' | 'links'>): boolean =>
  routers.some(({ rip }) => rip.bfd) || links.some(({ ends }) => ends.some(({ rip }) => rip && rip.bfd));

export interface Keyring {
  mode: AuthMode;
  /** The first key signs outgoing packets. */
  keys: { id: number; secret: string }[];
}

export function keyringOf({ auth }: EndSettings): Keyring | undefined {
  if (!auth) return undefined;
  return { mode: auth.mode, keys: auth.secret === undefined ? (auth.keys ?? []) : [{ id: 1, secret: auth.secret }] };
}

/** The metric and tag with which routes of this kind go into RIP, if they do. */
export function redistributionOf(
  { redistribute = [] }: RouterSettings,
  kind: 'static' | 'connected',
): { metric: number; tag: number } | undefined {
  const how = redistribute
    .map((each) => (typeof each === 'string' ? { from: each, metric: 1, tag: 0 } : each))
    .findLast(({ from }) => from === kind);
  return how && { metric: how.metric ?? 1, tag: how.tag ?? 0 };
}
