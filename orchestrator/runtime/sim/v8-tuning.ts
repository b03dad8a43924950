import { setFlagsFromString } from 'node:v8';
import type { Network } from '#topology/model.ts';

/** Up to this many routers, a run is over before thorough optimisation has paid for itself. */
const SMALL_NETWORK = 200;

let isTuned = false;

/**
 * Makes V8 suit a simulation, which then takes half the memory. This holds for the whole process, so only ripbed's own
 * commands call it, and never the library.
 */
export function tuneV8ForSim({ routers }: Network): void {
  if (isTuned) return;
  isTuned = true;
  // After a cold start's burst, V8 would make all later packets and events in its old generation.
  setFlagsFromString('--no-allocation-site-pretenuring');
  // By default the heap grows to four times what is in use before it is collected.
  setFlagsFromString('--heap-growing-percent=30');
  if (routers.length <= SMALL_NETWORK) setFlagsFromString('--max-inlined-bytecode-size-cumulative=300');
}
