import type { Lab, WatchedEvent } from '#lab/lab.ts';
import { Oracle } from '#oracle/right-tables.ts';
import { DenseMap } from '#support/dense-map.ts';
import type { Network } from '#topology/model.ts';
import { indexOf } from '#topology/network.ts';
import type { Fault } from '#topology/steps.ts';
import { CurrentJudge } from './current-judge.ts';
import { effectOf } from './effect.ts';
import { InFlight } from './in-flight.ts';
import { type Judge, usable } from './judge.ts';
import type { Failure, TransientReport } from './result.ts';
import { Tables } from './tables.ts';
import { Transients } from './transients/transients.ts';

interface Verdicts {
  judge: Judge;
  /** The wrong prefixes of each router that has any. */
  wrong: Map<string, DenseMap<true>>;
  rightSince: number | undefined;
}

/** Subscribes to a lab's events to find the exact time at which its tables became right. */
export class ConvergenceMonitor {
  /** Daemons that died unexpectedly. */
  deaths: Failure[] = [];
  /** The total number of RIB changes seen. */
  routeChanges = 0;
  tables = new Tables();
  inFlight: InFlight;
  readonly oracle = new Oracle();
  private transients: Transients;
  private currentJudge: CurrentJudge;
  private verdicts: Verdicts | undefined;
  private beforeFault: Network;
  private lastFault = 0;
  private lastChange = 0;
  private latest = 0;
  private isConverging = true;
  /** The events that come while `catchUp` reads the tables. */
  private queued: WatchedEvent[] | undefined;

  constructor(private readonly lab: Lab) {
    this.beforeFault = lab.network;
    this.inFlight = new InFlight(lab.network);
    this.transients = new Transients(lab.network, this.tables, this.oracle);
    this.currentJudge = new CurrentJudge(this.oracle, this.tables, false);
    lab.watch((event) => this.observe(event));
  }

  /** From the latest fault to the last change of a forwarding table. */
  get convergenceMs(): number {
    return Math.max(0, this.lastChange - this.lastFault);
  }

  /** The time since which all tables have been right. Undefined if any is wrong, or when not judging. */
  get rightSince(): number | undefined {
    return this.verdicts && this.currentVerdicts().rightSince;
  }

  get wrongRouters(): string[] {
    return indexOf(this.lab.network).inFileOrder(this.verdicts?.wrong.keys() ?? []);
  }

  /** Reads the current state of a lab that was running before this monitor was created. */
  async catchUp(): Promise<void> {
    const queued: WatchedEvent[] = (this.queued = []);
    const readings = await this.lab.read().finally(() => (this.queued = undefined));
    this.tables = new Tables(readings);
    for (const { death } of readings) if (death) this.observe(death);
    for (const event of queued) this.tables.apply(event);
    const [{ network }, now] = [this.lab, this.lab.now()];
    this.inFlight = new InFlight(network, now);
    this.transients = new Transients(network, this.tables, this.oracle, now);
    this.currentJudge = new CurrentJudge(this.oracle, this.tables, true);
    this.latest = Math.max(this.latest, now);
    this.isConverging = false;
  }

  /** Judges every table now, and from now on each change as it comes. */
  startJudging(): Judge {
    return this.currentVerdicts().judge;
  }

  stopJudging(): TransientReport {
    this.verdicts = undefined;
    this.isConverging = false;
    return this.transients.take(this.lab.now());
  }

  private currentVerdicts(): Verdicts {
    const judge = this.currentJudge.at(this.lab.now(), this.lab.network);
    if (this.verdicts?.judge === judge) return this.verdicts;
    const wrong = new Map<string, DenseMap<true>>();
    for (const router of judge.right.keys())
      for (const prefix of judge.wrongPrefixes(this.tables, router)) this.noteWrong(wrong, router, prefix);
    return (this.verdicts = { judge, wrong, rightSince: wrong.size === 0 ? this.latest : undefined });
  }

  private observe(event: WatchedEvent): void {
    const { network } = this.lab;
    this.queued?.push(event);
    this.latest = Math.max(this.latest, event.time);
    if (event.type === 'fault') this.restartStopwatch(event.fault, event.time);
    const wasUsable = event.type === 'route' && usable(this.tables.ribs.get(event.router)?.get(event.prefix));
    this.transients.observe(event, network);
    this.inFlight.observe(event, network);
    this.tables.apply(event);
    this.currentJudge.observe(event, network);
    switch (event.type) {
      case 'route':
        this.routeChanges++;
        // Collecting a poisoned route changes nothing.
        if (wasUsable || usable(event.route ?? undefined)) this.rejudge(event.router, event.prefix);
        break;
      case 'forwarding':
        if (!indexOf(network).routers.has(event.node)) break;
        this.lastChange = Math.max(this.lastChange, event.time);
        this.rejudge(event.node, event.prefix);
        break;
      case 'fault':
        if ('routers' in event.fault) this.forgetDeaths(event.fault.routers);
        break;
      case 'died':
        this.deaths.push({
          router: event.router,
          message: `${event.router}: its daemon ${event.how}`,
          log: [...event.lastLines, ...event.stderr],
        });
        break;
      default:
    }
  }

  /** A fault that changes nothing, such as a repeated `down`, must not restart a measurement in progress. */
  private restartStopwatch(fault: Fault, time: number): void {
    const before = this.beforeFault;
    this.beforeFault = this.lab.network;
    const revives = 'routers' in fault && this.deaths.some(({ router = '' }) => fault.routers.includes(router));
    if (this.isConverging && !revives && effectOf(fault, before, this.lab.network, time) !== 'immediate') return;
    this.lastFault = time;
    // The idle time before a fault is no part of its repair.
    if (!this.isConverging) this.transients.take(time);
    this.isConverging = true;
  }

  private forgetDeaths(routers: readonly string[]): void {
    this.deaths = this.deaths.filter(({ router = '' }) => !routers.includes(router));
  }

  private rejudge(router: string, prefix: string): void {
    const { verdicts } = this;
    if (!verdicts) return;
    const { judge, wrong } = verdicts;

    if (!judge.isRight(this.tables, router, prefix)) {
      this.noteWrong(wrong, router, prefix);
      verdicts.rightSince = undefined;
    } else if (wrong.size === 0 && judge.ambiguous?.has(prefix)) {
      // An ambiguous route only has to become stable, so each change restarts the hold time.
      verdicts.rightSince = this.latest;
    } else {
      const prefixes = wrong.get(router);
      prefixes?.set(prefix, undefined);
      if (prefixes?.size !== 0) return;
      wrong.delete(router);
      if (wrong.size === 0) verdicts.rightSince = this.latest;
    }
  }

  private noteWrong(wrong: Verdicts['wrong'], router: string, prefix: string): void {
    let prefixes = wrong.get(router);
    if (!prefixes) wrong.set(router, (prefixes = new DenseMap(this.tables.prefixes)));
    prefixes.set(prefix, true);
  }
}
