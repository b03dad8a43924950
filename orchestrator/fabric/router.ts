import { setTimeout as sleep } from 'node:timers/promises';
import { logLines } from '#daemon/log-lines.ts';
import type { RouteReport, RouterStatus } from '#daemon/observed-engine.ts';
import { ConnectionClosed } from '#daemon/rpc.ts';
import type { LabClock } from '#lab/clock.ts';
import { isRouterEvent, type LabEvent, type NodeReading } from '#lab/lab.ts';
import { RecentEvents } from '#lab/recent-events.ts';
import { ignore, messageOf } from '#support/errors.ts';
import type { Network } from '#topology/model.ts';
import { programOf } from '#topology/network.ts';
import { infinityOf } from '#topology/settings.ts';
import type { Daemon, Launch } from './adapters/adapter.ts';
import { launchDaemon } from './adapters/adapters.ts';

type OwnEvent = Extract<LabEvent, { router: string }>;

const LOG_LINES_AT_DEATH = 20;
/** Real time for a daemon to answer. */
const ANSWER_TIMEOUT = 10_000;

/** Supervises one router's daemon, and keeps its recent events. */
export class FabricRouter {
  private daemon: Daemon | undefined;
  private death: NodeReading['death'];
  private readonly events = new RecentEvents<OwnEvent>();

  constructor(
    readonly name: string,
    private readonly clock: LabClock,
    private readonly emit: (event: LabEvent) => void,
  ) {}

  get history(): LabEvent[] {
    return this.events.latest();
  }

  get isAlive(): boolean {
    return this.daemon !== undefined;
  }

  async launch(launch: Omit<Launch, 'emit'>): Promise<void> {
    const daemon = await launchDaemon({
      ...launch,
      emit: (event) => this.record(Object.assign(event, { time: this.clock.at(event.time), router: this.name })),
    });
    this.daemon = daemon;
    void daemon.process.exited.then((how) => {
      if (this.daemon !== daemon) return;
      this.daemon = undefined;
      // A daemon file's program has a log of its own, in its output.
      const lastLines = this.events
        .latest(programOf(launch.network, this.name) ? 0 : LOG_LINES_AT_DEATH)
        .flatMap((event) => (isRouterEvent(event) ? logLines(event, infinityOf(launch.router.rip)) : []))
        .slice(-LOG_LINES_AT_DEATH);
      this.death = {
        type: 'died',
        time: this.clock.now(),
        router: this.name,
        how,
        stderr: daemon.process.stderr,
        lastLines,
      };
      this.record(this.death);
    });
  }

  async start(): Promise<void> {
    await this.callDaemon((daemon) => daemon.start());
  }

  async stop(): Promise<void> {
    await this.release()?.stop();
  }

  async kill(): Promise<void> {
    await this.release()?.process.kill();
  }

  reconfigure(network: Network): Promise<void> {
    return this.callDaemon((daemon) => daemon.reconfigure(network));
  }

  send(device: string | undefined): Promise<void> {
    return this.callDaemon(async (daemon) => daemon.send?.(device));
  }

  async follow(network: Network): Promise<void> {
    await this.daemon?.follow(network);
  }

  /** Keeps the daemon from running for this long in real time, as an overloaded machine would. */
  async freeze(milliseconds: number): Promise<void> {
    const { daemon } = this;
    daemon?.process.signalAll('SIGSTOP');
    await sleep(milliseconds);
    daemon?.process.signalAll('SIGCONT');
  }

  async read(): Promise<Pick<NodeReading, 'routes' | 'pending' | 'symptom' | 'silence' | 'death'>> {
    const { daemon } = this;
    if (!daemon) return { silence: `it ${this.death?.how ?? 'has not started'}`, death: this.death };
    if (daemon.process.isFrozen) return { silence: 'a signal has stopped it' };
    const timer = new AbortController();
    return Promise.race([
      // In this order, news that leaves the daemon's queue in between is not missed.
      Promise.all([daemon.status?.(), daemon.table()]).then(
        ([status, routes]) => ({
          routes: routes.map((route) => this.onLabClock(route)),
          pending: status?.pending,
          symptom: daemon.symptom?.(),
        }),
        (error: unknown) => ({ silence: messageOf(error) }),
      ),
      sleep(ANSWER_TIMEOUT, { silence: `it said nothing for ${ANSWER_TIMEOUT / 1000}s` }, { signal: timer.signal }),
    ]).finally(() => timer.abort());
  }

  async status(): Promise<RouterStatus | undefined> {
    const status = this.daemon?.process.isFrozen === false ? await this.daemon.status?.() : undefined;
    for (const each of status?.neighbours ?? [])
      if (each.lastUpdate !== undefined) each.lastUpdate = this.clock.at(each.lastUpdate);
    for (const each of status?.bfd ?? []) {
      each.intervalMs *= this.clock.speed;
      each.detectionMs *= this.clock.speed;
    }
    return status;
  }

  /** A daemon that is frozen, or dies meanwhile, does not block the step: the next check reports it. */
  private async callDaemon(call: (daemon: Daemon) => Promise<void>): Promise<void> {
    if (!this.daemon) return;
    const pending = call(this.daemon).catch((error: unknown) => {
      if (!(error instanceof ConnectionClosed)) throw error;
    });
    if (this.daemon.process.isFrozen) pending.catch(ignore);
    else await pending;
  }

  /** Stops supervising the daemon, so that its exit is not reported as a `died` event. */
  private release(): Daemon | undefined {
    const { daemon } = this;
    this.daemon = undefined;
    return daemon;
  }

  private onLabClock(route: RouteReport): RouteReport {
    for (const hop of route.nextHops) if (hop.heardAt !== undefined) hop.heardAt = this.clock.at(hop.heardAt);
    if (typeof route.advertisedAt === 'number') route.advertisedAt = this.clock.at(route.advertisedAt);
    return route;
  }

  private record(event: OwnEvent): void {
    this.events.add(event);
    this.emit(event);
  }
}
