import { setImmediate as nextTurn } from 'node:timers/promises';
import type { RouterStatus } from '#daemon/observed-engine.ts';
import type { Lab, LabEvent, LabInfo, NodeReading, WatchedEvent } from '#lab/lab.ts';
import { pcapHeader } from '#lab/pcap.ts';
import { InputError, LabError } from '#support/errors.ts';
import type { Network } from '#topology/model.ts';
import type { Fault, Sender } from '#topology/steps.ts';
import type { Pace } from './pace.ts';
import { Simulation } from './simulation.ts';

/** Scheduler tasks between yields to the event loop, which let the process draw progress and handle Ctrl-C. */
const TASKS_BETWEEN_YIELDS = 2000;

export class SimLab implements Lab {
  /** Without a pace, virtual time passes as fast as it can. */
  pace: Pace | undefined;
  protected readonly simulation: Simulation;
  private isClosed = false;

  constructor(
    readonly info: LabInfo,
    network: Network,
    private readonly signal?: AbortSignal,
  ) {
    this.simulation = new Simulation(network, info.seed);
  }

  get network(): Network {
    return this.simulation.network;
  }

  now(): number {
    return this.simulation.scheduler.now;
  }

  subscribe(listener: (event: LabEvent) => void): () => void {
    return this.simulation.audience.subscribe(listener);
  }

  watch(watcher: (event: WatchedEvent) => void): void {
    this.simulation.audience.watch(watcher);
  }

  start(): Promise<void> {
    this.simulation.start();
    return Promise.resolve();
  }

  async waitUntil(time: number, done: () => boolean = () => false): Promise<void> {
    const { pace } = this;
    if (pace) {
      while (!done() && this.now() < time) {
        const allowed = await pace.tick();
        this.checkAlive();
        if (allowed > 0) await this.runUntil(Math.min(time, this.now() + allowed), done);
      }
    } else if (time < Infinity) await this.runUntil(time, done);
    else {
      throw new InputError(
        'a sim lab has nothing to follow: its time passes only while a command waits for it',
        'Leave out -f or --watch, or use a real runtime.',
      );
    }
  }

  apply(fault: Fault): Promise<void> {
    this.simulation.apply(fault);
    return Promise.resolve();
  }

  send(sender: Sender): Promise<void> {
    this.simulation.send(sender);
    return Promise.resolve();
  }

  read(): Promise<NodeReading[]> {
    return Promise.resolve(this.simulation.read());
  }

  readStalest(): NodeReading[] {
    return this.simulation.readStalest();
  }

  status(router: string): Promise<RouterStatus | undefined> {
    return Promise.resolve(this.simulation.status(router));
  }

  ping(from: string, address: string, source?: string): Promise<boolean> {
    return Promise.resolve(this.simulation.ping(from, address, source));
  }

  capture(link: string, onData: (bytes: Buffer) => void): Promise<() => Promise<void>> {
    onData(pcapHeader());
    this.simulation.taps.set(link, onData);
    return Promise.resolve(() => Promise.resolve(void this.simulation.taps.delete(link)));
  }

  close(): Promise<void> {
    this.isClosed = true;
    return Promise.resolve();
  }

  private async runUntil(time: number, done: () => boolean): Promise<void> {
    const { scheduler } = this.simulation;
    while (!done()) {
      if (!scheduler.step(time)) {
        scheduler.now = Math.max(scheduler.now, time);
        return;
      }
      if (scheduler.tasksRun % TASKS_BETWEEN_YIELDS > 0) continue;
      await nextTurn();
      this.checkAlive();
    }
  }

  private checkAlive(): void {
    this.signal?.throwIfAborted();
    if (this.isClosed) throw new LabError(`lab ${this.info.name} is gone: it was removed`);
  }
}
