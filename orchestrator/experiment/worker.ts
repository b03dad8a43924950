// A thread that runs batches in sim. It answers each with its rows, one by one, and then with null.

import { on } from 'node:events';
import { parentPort, workerData } from 'node:worker_threads';
import { type Batch, Plan, type Sweep } from './plan.ts';
import { rowsOf } from './trials.ts';

if (parentPort) {
  const plan = new Plan(workerData as Sweep);
  for await (const [batch] of on(parentPort, 'message')) {
    for await (const row of rowsOf(plan, batch as Batch)) parentPort.postMessage(row);
    parentPort.postMessage(null);
  }
}
