import { DEFAULT_MAX_PATHS, DEFAULT_TIMERS, defaultJitter, type Timers } from '../../router-image/rip/config.ts';
import { formatDuration } from '../words.ts';
import type { Complaint } from './problem.ts';
import type { RouterSettings } from './schema/rip.ts';

export function mergeSettings(base: RouterSettings, over: RouterSettings): RouterSettings {
  const merged = { ...base, ...over };
  return base.timers && over.timers ? { ...merged, timers: { ...base.timers, ...over.timers } } : merged;
}

export function timersOf({ timers }: RouterSettings): Timers {
  const given = { ...DEFAULT_TIMERS, ...timers };
  return { ...given, jitter: given.jitter ?? defaultJitter(given.update) };
}

export const maxPathsOf = (settings: RouterSettings): number => settings['max-paths'] ?? DEFAULT_MAX_PATHS;

/** What is wrong with settings that are each valid alone. */
export function conflictIn(settings: RouterSettings): Complaint | undefined {
  const { update, jitter, timeout, triggered } = timersOf(settings);
  if (update === 0 || timeout === 0) {
    return { cause: 'the update time and the timeout cannot be zero', mend: 'Give both a time above zero.' };
  }
  if (jitter >= update) {
    const cause = `a jitter of ${formatDuration(jitter)} does not fit in an update time of ${formatDuration(update)}`;
    return { cause, mend: 'Shorten the jitter, or leave it out to get a sixth of the update time.' };
  }
  if (triggered[0] > triggered[1]) {
    return { cause: 'the triggered times are in the wrong order', mend: 'Put the shorter first, as in [1s, 5s].' };
  }
  return undefined;
}
