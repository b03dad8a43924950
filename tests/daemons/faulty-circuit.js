// The demand circuit of faulty-ripd.js, with one packet in flight.

import { has } from './faulty-wire.js';

export class Circuit {
  queue = [];
  sequence = 0;
  hasFlush = false;

  constructor(send, table) {
    Object.assign(this, { send, table });
    const request = () => this.hasFlush || send({ command: 9, update: [1, 0, 0, 0], entries: [] });
    if (!has('demand-first-request')) request();
    if (!has('demand-first-request', 'demand-request-repeated')) setInterval(request, 2000);
    if (!has('demand-first-flush')) this.flush();
    if (!has('demand-retransmit')) setInterval(() => this.transmit(), 2000);
  }

  flush() {
    this.queue = [];
    this.push(has('demand-first-flush-empty') ? this.table() : [], 1);
    this.push(this.table());
  }

  push(entries, flush = 0) {
    this.sequence += has('demand-change') ? 2 : 1;
    if (this.queue.push({ command: 10, update: [1, flush, this.sequence >> 8, this.sequence & 255], entries }) === 1)
      this.transmit();
  }

  transmit() {
    if (this.queue.length > 0) this.send(this.queue[0]);
  }

  /** Returns whether the packet's routes are to be taken. */
  receive({ command, update, entries }, onFlush) {
    if ((update[0] !== 1 && !has('demand-update-version')) || (update[1] > 1 && !has('demand-flush-value')))
      return false;
    if (command === 9 && (entries.length > 0 || !has('demand-answer'))) this.flush();
    if (command === 11 && update.join() === this.queue[0]?.update.join()) {
      this.queue.shift();
      this.transmit();
    }
    if (command !== 10) return false;
    this.send({ command: 11, update: has('demand-acknowledge') ? update.with(1, 0) : update, entries: [] });
    this.hasFlush ||= update[1] === 1;
    if (update[1] === 1 && !has('demand-flush')) onFlush();
    return !has('demand-learn');
  }
}
