// When a fault comes. Most repairs wait for a periodic update, so their times depend on that moment above all.

import type { Random } from '#rip/environment.ts';
import { flapDecayTime } from '#rip/fast/flap-damping.ts';
import type { Network } from '#topology/model.ts';
import { timersOf } from '#topology/settings.ts';

const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;
const PHASE_STEPS = 100_000;

export const updatePeriod = ({ routers }: Network): number =>
  Math.max(...routers.map(({ rip }) => timersOf(rip).update));

/** Long enough for the last repair to have no after-effects. */
export const settleTime = ({ routers }: Network): number =>
  Math.max(
    ...routers.map(({ rip }) => (rip.profile === 'fast' ? flapDecayTime(timersOf(rip)) : timersOf(rip).triggered[1])),
  );

export const pauseBeforeFault = (network: Network, random: Random): number =>
  Math.round(settleTime(network) + random() * updatePeriod(network));

/**
 * A moment of the update period, from 0 to 1. Any range of seeds covers the period evenly, because each multiple of the
 * golden ratio falls into one of the largest gaps that those before it left. `shift` moves all of them alike.
 */
export const phaseOf = (seed: number, shift = 0): number =>
  Math.floor(((seed * GOLDEN_RATIO + shift * Math.SQRT2) % 1) * PHASE_STEPS) / PHASE_STEPS;

/** The first time from `earliest` on that has this phase. The clock starts with the daemons, as do their timers. */
export const nextMoment = (earliest: number, period: number, phase: number): number =>
  (Math.ceil(earliest / period - phase) + phase) * period;
