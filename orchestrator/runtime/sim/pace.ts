import { setTimeout as sleep } from 'node:timers/promises';

const TICK = 25;
/** Real time that a slow machine has lost is not made up for. */
const LONGEST_TICK = 100;

/** Holds a simulation to the real clock, for someone who watches it. */
export class Pace {
  isPaused = false;

  constructor(public speed: number) {}

  /** Waits a moment, and returns how much virtual time may then pass. */
  async tick(): Promise<number> {
    const start = performance.now();
    await sleep(TICK);
    return this.isPaused ? 0 : Math.min(performance.now() - start, LONGEST_TICK) * this.speed;
  }
}
