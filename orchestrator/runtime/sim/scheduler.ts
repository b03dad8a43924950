import TinyQueue from 'tinyqueue';

/** A class, because V8 would see a literal's objects outlive one burst, and then make them all in its old generation. */
class Task {
  constructor(
    readonly time: number,
    readonly order: number,
    readonly run: () => void,
  ) {}
}

/** A virtual clock and its task queue. Tasks due at the same time run in the order they were scheduled. */
export class Scheduler {
  now = 0;
  /** Together with the time, this count identifies an exact point in a run. */
  tasksRun = 0;
  private tasksScheduled = 0;
  private readonly queue = new TinyQueue<Task>([], (a, b) => a.time - b.time || a.order - b.order);

  schedule(time: number, run: () => void): void {
    this.queue.push(new Task(Math.max(time, this.now), this.tasksScheduled++, run));
  }

  /** Runs the next task if it is due by `until`, and returns whether it did. */
  step(until = Infinity): boolean {
    const next = this.queue.peek();
    if (!next || next.time > until) return false;
    this.queue.pop();
    this.now = next.time;
    this.tasksRun++;
    next.run();
    return true;
  }
}
