// The program of a daemon file. It is asked nothing, and all that is known of it is seen from outside.

import type { RouteReport } from '#daemon/observed-engine.ts';
import { type LaunchPlan, launchPlan } from '#daemons/external/launch-plan.ts';
import type { Symptom } from '#lab/lab.ts';
import { monotonicNow } from '#linux/clock.ts';
import { isSameData } from '#support/collections.ts';
import { indexOf, runsOtherProtocol } from '#topology/network.ts';
import type { Program } from '#topology/program.ts';
import { timersOf } from '#topology/settings.ts';
import { configNameOf, NODE_DIRECTORY } from '../assets.ts';
import { sendsUpdates } from '../outside/advertised-routes.ts';
import { Observer } from '../outside/observer.ts';
import { flushLearnedRoutes, staticRoutesIn } from '../wiring.ts';
import type { Daemon, Launch } from './adapter.ts';
import { ExternalProcess } from './external-process.ts';

/** A daemon has had its chance after two updates, and after this much real time for its program to start. */
const START_UP = 10_000;

export class ExternalDaemon implements Daemon {
  readonly process: ExternalProcess;
  private plan: LaunchPlan | undefined;
  private lastFaultAt = 0;

  private constructor(
    private readonly launch: Launch,
    private readonly program: Program,
    private readonly observer: Observer,
  ) {
    this.process = new ExternalProcess(launch, program);
    void this.process.exited.then(() => observer.close());
  }

  static async launch(program: Program, launch: Launch): Promise<ExternalDaemon> {
    const metrics = runsOtherProtocol(launch.network, launch.router.name) ? 'none' : 'advertised';
    return new ExternalDaemon(launch, program, await Observer.attach(launch, metrics));
  }

  async start(): Promise<void> {
    if (this.plan) return;
    // An earlier daemon may have died with its routes in place.
    await this.flushRoutes();
    this.lastFaultAt = monotonicNow();
    this.observer.start(this.launch.kernel.reread);
    this.process.run((this.plan = this.currentPlan()));
  }

  async stop(): Promise<void> {
    const { table } = this.observer;
    await this.process.retire();
    await Promise.all([this.observer.close(), this.flushRoutes()]);
    table?.withdraw();
  }

  table(): Promise<RouteReport[]> {
    return Promise.resolve(this.observer.table?.routes() ?? []);
  }

  /** `follow` does it, since a new interface must be there before the daemon is told of it. */
  reconfigure(): Promise<void> {
    return Promise.resolve();
  }

  async follow(): Promise<void> {
    this.lastFaultAt = monotonicNow();
    this.observer.table?.follow();
    const plan = this.plan && this.currentPlan();
    if (!plan || isSameData(plan, this.plan)) return;
    this.plan = plan;
    const { reload } = this.program;
    // Until it has spoken, it may not be ready for a signal.
    const signal = this.observer.hasSent ? reload : undefined;
    const text = `its configuration has changed, so it ${signal ? `gets ${signal}` : 'is restarted'}`;
    this.launch.emit({ type: 'notice', time: monotonicNow(), text });
    if (signal) {
      this.process.configure(plan);
      this.process.signal(signal);
      return;
    }
    await this.process.retire();
    await this.flushRoutes();
    this.process.run(plan);
  }

  symptom(): Symptom | undefined {
    const { table, hasSent } = this.observer;
    if (!table || (hasSent && table.hasInstalled)) return undefined;
    const { fabric, router, speed } = this.launch;
    const patience = START_UP + (2 * timersOf(indexOf(fabric.network).router(router.name).rip).update) / speed;
    const since = (time: number): Omit<Symptom, 'kind'> => ({
      isLasting: Math.max(time, this.lastFaultAt) + patience < monotonicNow(),
      output: this.process.stderr,
    });
    if (!hasSent && table.speakers.some((each) => sendsUpdates(each) && each.link.ends.length > 1))
      return { kind: 'mute', ...since(0) };
    // What another protocol has heard is not known.
    const offeredAt = runsOtherProtocol(fabric.network, router.name) ? Infinity : table.firstOfferAt;
    return table.hasInstalled || offeredAt === undefined ? undefined : { kind: 'no-routes', ...since(offeredAt) };
  }

  private currentPlan(): LaunchPlan {
    const { fabric, router, speed } = this.launch;
    const configPath = `${NODE_DIRECTORY}/${configNameOf(this.program)}`;
    return launchPlan(this.program, fabric.network, router.name, { speed, configPath });
  }

  /** Many daemons leave their routes behind, and would then fail to add them again. */
  private async flushRoutes(): Promise<void> {
    const { fabric, kernel, node } = this.launch;
    if (this.plan) await kernel.reread();
    const statics = new Map(staticRoutesIn(fabric.network, node.name).map((each) => [each.prefix, each.priority]));
    if ([...kernel.table.prefixes].some((prefix) => kernel.table.bestTo(prefix)?.priority !== statics.get(prefix)))
      await node.ip(flushLearnedRoutes(fabric.network, node.name));
  }
}
