// A sim lab that is left "running" is a journal of what was done to it. One seed gives one run, so each later
// command replays the journal and finds the lab exactly as it was.

import { rmSync } from 'node:fs';
import type { LabEvent } from '#lab/lab.ts';
import { RecentEvents } from '#lab/recent-events.ts';
import { InputError } from '#support/errors.ts';
import { networkFromJson, type NetworkJson, networkToJson } from '#topology/network-json.ts';
import type { Fault, Sender } from '#topology/steps.ts';
import type { LabLabel, NamedLab, Runtime } from '../runtime.ts';
import { readStates, statePath, writeState } from '../state-folder.ts';
import { SimLab } from './lab.ts';
import { Simulation } from './simulation.ts';

interface JournalEntry {
  time: number;
  /** The scheduler's count of tasks. */
  done: number;
  fault?: Fault;
  sender?: Sender;
}

interface Journal {
  label: LabLabel;
  network: NetworkJson;
  moments: JournalEntry[];
}

function replay(simulation: Simulation, { moments }: Journal): void {
  const { scheduler } = simulation;
  simulation.start();
  for (const { time, done, fault, sender } of moments) {
    while (scheduler.tasksRun < done && scheduler.step(time));
    scheduler.now = Math.max(scheduler.now, time);
    if (fault) simulation.apply(fault);
    if (sender) simulation.send(sender);
  }
}

class JournalledLab extends SimLab implements NamedLab {
  private isChanged = false;

  constructor(
    private readonly journal: Journal,
    signal?: AbortSignal,
  ) {
    super(journal.label, networkFromJson(journal.network), signal);
  }

  static resume(journal: Journal): JournalledLab {
    const lab = new JournalledLab(journal);
    replay(lab.simulation, journal);
    return lab;
  }

  override start(): Promise<void> {
    this.record({});
    return super.start();
  }

  override apply(fault: Fault): Promise<void> {
    this.record({ fault });
    return super.apply(fault);
  }

  override send(sender: Sender): Promise<void> {
    this.record({ sender });
    return super.send(sender);
  }

  history(router: string): Promise<LabEvent[]> {
    const replayed = new Simulation(networkFromJson(this.journal.network), this.info.seed);
    const events = new RecentEvents<LabEvent>();
    replayed.audience.subscribe((event) => 'router' in event && event.router === router && events.add(event));
    replay(replayed, this.journal);
    return Promise.resolve(events.latest());
  }

  /** Replays the journal, so that the capture starts at the lab's first packet. */
  override async capture(link: string, onData: (bytes: Buffer) => void): Promise<() => Promise<void>> {
    const stop = await super.capture(link, onData);
    const replayed = new Simulation(networkFromJson(this.journal.network), this.info.seed);
    replayed.taps.set(link, onData);
    if (this.journal.moments.length > 0) replay(replayed, this.journal);
    return stop;
  }

  exec(): Promise<number> {
    throw new InputError(
      'a sim lab has no processes, so no command can run in it',
      'Start the lab on docker or netns.',
    );
  }

  leave(): Promise<void> {
    if (this.isChanged) {
      this.record({});
      writeState(`${this.journal.label.id}.sim`, this.journal);
    }
    return Promise.resolve();
  }

  private record(what: Pick<JournalEntry, 'fault' | 'sender'>): void {
    const { now: time, tasksRun: done } = this.simulation.scheduler;
    this.journal.moments.push({ time, done, ...what });
    this.isChanged = true;
  }
}

const journals = (): Journal[] => readStates<Journal>('sim');

export const sim: Runtime = {
  name: 'sim',

  check: () => Promise.resolve('virtual time, on any machine'),

  create: (label, { network }, { signal }) =>
    Promise.resolve(new JournalledLab({ label, network: networkToJson(network), moments: [] }, signal)),

  list: () => Promise.resolve(journals().map(({ label }) => label)),

  join({ id, name }) {
    const journal = journals().find(({ label }) => label.id === id);
    if (!journal) throw new InputError(`lab ${name} has just been removed`);
    return Promise.resolve(JournalledLab.resume(journal));
  },

  remove({ id }) {
    rmSync(statePath(`${id}.sim`), { force: true });
    return Promise.resolve();
  },
};
