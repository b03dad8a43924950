import { setFlagsFromString } from 'node:v8';

let isTuned = false;

/**
 * Makes V8's garbage collector suit a simulation, which then takes half the memory. This holds for the whole process, so
 * only ripbed's own commands call it, and never the library.
 */
export function tuneHeapForSim(): void {
  if (isTuned) return;
  isTuned = true;
  // After a cold start's burst, V8 would make all later packets and events in its old generation.
  setFlagsFromString('--no-allocation-site-pretenuring');
  // By default the heap grows to four times what is in use before it is collected.
  setFlagsFromString('--heap-growing-percent=30');
}
