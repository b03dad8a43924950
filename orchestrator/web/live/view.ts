// The live view of a lab: it times each repair, and keeps enough history for a page that opens late.

import type { RecordLine } from '#record/format.ts';
import { recordRun } from '#record/lines.ts';
import type { Pace } from '#runtime/sim/pace.ts';
import type { RunListener } from '#scenario/listener.ts';
import type { Session } from '#session/session.ts';
import { InputError } from '#support/errors.ts';
import type { LiveCommand, LiveLine } from './protocol.ts';

/** The history is dropped when it has this many more lines than a snapshot of the tables needs. */
const LINES_KEPT = 200_000;
const CLOCK_INTERVAL = 100;

export class LiveView {
  private readonly subscribers = new Set<(lines: readonly LiveLine[]) => void>();
  private history: RecordLine[] = [];
  private published = 0;
  private historyLimit = 0;
  private recorder: RunListener;
  private isConverging = true;

  constructor(
    private readonly session: Session,
    private readonly pace: Pace | undefined,
    private readonly linesKept = LINES_KEPT,
  ) {
    this.recorder = this.restartRecord();
    session.addListeners([
      {
        onEvent: (event, network) => {
          this.isConverging ||= event.type === 'fault';
          this.recorder.onEvent?.(event, network);
        },
        onStepEnd: (result, network) => this.recorder.onStepEnd?.(result, network),
      },
    ]);
  }

  /** Sends the history at once, then new lines as they come. Returns a function that unsubscribes. */
  watch(subscriber: (lines: readonly LiveLine[]) => void): () => void {
    subscriber(this.history.slice(0, this.published));
    this.subscribers.add(subscriber);
    return () => this.subscribers.delete(subscriber);
  }

  /** Times every repair, whoever caused the fault. `isSettled` is for a lab that ran before this view. */
  async run(signal: AbortSignal, isSettled: boolean): Promise<void> {
    const { session } = this;
    const ticker = setInterval(() => this.publish(), CLOCK_INTERVAL);
    signal.addEventListener('abort', () => clearInterval(ticker), { once: true });
    this.isConverging = !isSettled;
    try {
      while (!signal.aborted) {
        await session.lab.waitUntil(Infinity, () => this.isConverging || signal.aborted);
        if (this.isConverging) await session.run({ verb: 'converge' });
        this.isConverging = false;
      }
    } finally {
      clearInterval(ticker);
    }
  }

  async execute(command: LiveCommand): Promise<void> {
    if ('verb' in command) await this.session.call(command.verb, command.target);
    else if (this.pace) Object.assign(this.pace, command);
    else throw new InputError('only a sim lab can pause or change its speed');
    this.publish();
  }

  private publish(): void {
    if (this.history.length > this.historyLimit) this.recorder = this.restartRecord();
    const pace = this.pace && { speed: this.pace.speed, isPaused: this.pace.isPaused };
    const lines: LiveLine[] = [
      ...this.history.slice(this.published),
      { type: 'clock', time: this.session.lab.now(), pace },
    ];
    this.published = this.history.length;
    for (const subscriber of this.subscribers) subscriber(lines);
  }

  /** Starts a new record, which begins with a snapshot of the current tables. */
  private restartRecord(): RunListener {
    const { lab, knownTables, topology } = this.session;
    const history: RecordLine[] = [];
    const recorder = recordRun(
      (line) => history.push(line),
      '',
      { ...topology, network: lab.network, scenario: [] },
      lab.info,
    );
    const [{ ribs, fibs }, time] = [knownTables, lab.now()];
    for (const router of ribs.keys())
      for (const route of knownTables.routesOf(router))
        history.push({ type: 'route', time, router, prefix: route.prefix, route });
    for (const [node, table] of fibs)
      for (const [prefix, hops] of table) history.push({ type: 'forwarding', time, node, prefix, nextHops: [...hops] });
    this.history = history;
    this.published = 0;
    this.historyLimit = 2 * history.length + this.linesKept;
    return recorder;
  }
}
