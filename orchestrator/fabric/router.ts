import { setTimeout as sleep } from 'node:timers/promises';
import { narrate } from '../../router-image/daemon/narrate.ts';
import type { RouteReport } from '../../router-image/daemon/observed-engine.ts';
import { monotonicNow } from '../../router-image/shared/clock.ts';
import type { LabEvent, NodeReading } from '../runtime/lab.ts';
import type { Network } from '../topology/model.ts';
import type { LabClock } from './clock.ts';
import type { Daemon, Launch } from './daemons/adapter.ts';
import { launchRipbed } from './daemons/ripbed.ts';

type OwnEvent = Extract<LabEvent, { router: string }>;

const EVENTS_KEPT = 2000;
const LOG_LINES_AT_DEATH = 20;
/** Real time that a daemon gets to answer, and to notice a link. */
const ANSWER_PATIENCE = 10_000;
const NOTICE_PATIENCE = 3000;

/** Looks after one router's daemon, and keeps its recent events. */
export class FabricRouter {
  private daemon: Daemon | undefined;
  private fate = 'it has not started';
  private events: OwnEvent[] = [];

  constructor(
    readonly name: string,
    private readonly clock: LabClock,
    private readonly emit: (event: LabEvent) => void,
  ) {}

  get history(): LabEvent[] {
    return this.events.slice(-EVENTS_KEPT);
  }

  async launch(launch: Omit<Launch, 'emit'>): Promise<void> {
    const daemon = await launchRipbed({
      ...launch,
      emit: (event) => this.record({ ...event, time: this.clock.at(event.time), router: this.name }),
    });
    this.daemon = daemon;
    void daemon.process.exited.then((how) => {
      this.daemon = undefined;
      this.fate = `it ${how}`;
      const lastLines = this.events
        .slice(-LOG_LINES_AT_DEATH)
        .flatMap((event) => (event.type === 'died' ? [] : narrate(event)))
        .slice(-LOG_LINES_AT_DEATH);
      this.record({
        type: 'died',
        time: this.clock.now(),
        router: this.name,
        how,
        stderr: daemon.process.stderr,
        lastLines,
      });
    });
  }

  async start(): Promise<void> {
    await this.daemon?.start();
  }

  /** Gives up quietly on a daemon that does not notice: the next check will tell. */
  async notice(network: Network): Promise<void> {
    const deadline = monotonicNow() + NOTICE_PATIENCE;
    while (
      this.daemon &&
      !this.daemon.hasNoticed(network) &&
      !this.daemon.process.isFrozen &&
      monotonicNow() < deadline
    ) {
      await sleep(1);
    }
  }

  async read(): Promise<Pick<NodeReading, 'routes' | 'silence'>> {
    const { daemon } = this;
    if (!daemon) return { silence: this.fate };
    if (daemon.process.isFrozen) return { silence: 'a signal has stopped it' };
    const timer = new AbortController();
    return Promise.race([
      daemon.table().then(
        (routes) => ({ routes: routes.map((route) => this.onLabClock(route)) }),
        async () => ({ silence: `it ${await daemon.process.exited}` }),
      ),
      sleep(ANSWER_PATIENCE, { silence: `it said nothing for ${ANSWER_PATIENCE / 1000}s` }, { signal: timer.signal }),
    ]).finally(() => timer.abort());
  }

  private onLabClock(route: RouteReport): RouteReport {
    for (const hop of route.nextHops) if (hop.heardAt !== undefined) hop.heardAt = this.clock.at(hop.heardAt);
    return route;
  }

  private record(event: OwnEvent): void {
    if (this.events.push(event) > 2 * EVENTS_KEPT) this.events = this.events.slice(-EVENTS_KEPT);
    this.emit(event);
  }
}
