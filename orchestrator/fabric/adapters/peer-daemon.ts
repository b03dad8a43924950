// FRR or BIRD. It is watched from outside, and asked for its table only to confirm what was seen.

import type { RouteReport } from '#daemon/observed-engine.ts';
import { peerOf } from '#daemons/catalogue.ts';
import { localTable } from '#daemons/local-routes.ts';
import { type LearnedRoute, setupOf, UnusableAnswer } from '#daemons/peer.ts';
import { printable } from '#support/wording.ts';
import type { Network } from '#topology/model.ts';
import { indexOf } from '#topology/network.ts';
import type { DaemonProcess } from '../daemon-process.ts';
import { Observer } from '../outside/observer.ts';
import type { Daemon, Launch, PeerLauncher, PeerSession } from './adapter.ts';

export class PeerDaemon implements Daemon {
  readonly process: DaemonProcess;
  private state: 'ready' | 'running' | 'gone' = 'ready';
  private readonly ended: Promise<void>;

  private constructor(
    private readonly session: PeerSession,
    private readonly launch: Launch,
    private readonly observer: Observer,
  ) {
    this.process = session.process;
    this.ended = this.process.exited.then(() => {
      this.state = 'gone';
      return observer.close();
    });
  }

  static async launch(launchPeer: PeerLauncher, launch: Launch): Promise<PeerDaemon> {
    const { node, network, router, speed, runtime } = launch;
    const session = await launchPeer(node, setupOf(network, router.name, speed), runtime);
    return new PeerDaemon(session, launch, await Observer.attach(launch, 'heard'));
  }

  async start(): Promise<void> {
    if (this.state !== 'ready') return;
    this.state = 'running';
    this.observer.start(async () => {
      const learned = await this.learnedRoutes();
      return this.observer.table?.correct(learned);
    });
    await this.reconfigure(this.launch.fabric.network);
  }

  async stop(): Promise<void> {
    const { table } = this.observer;
    await this.process.terminate();
    await this.ended;
    table?.withdraw();
  }

  async table(): Promise<RouteReport[]> {
    const { fabric, router } = this.launch;
    const learned = (await this.learnedRoutes()).map(({ nextHops, ...route }): RouteReport => ({
      ...route,
      usable: nextHops.length > 0,
      source: 'rip',
      nextHops: nextHops.map((address) => ({
        address,
        interface: indexOf(fabric.network).attachmentTo(router.name, address)?.end.interface ?? '',
      })),
    }));
    // Each peer lists its local routes differently, so they come from the topology. The neighbours' tables check them.
    const usable = new Set(learned.flatMap((route) => (route.usable ? route.prefix : [])));
    const local = localTable(fabric.network, router.name, (prefix) => usable.has(prefix));
    const table = new Map([...learned, ...local].map((route) => [route.prefix, route]));
    return [...table.values()].map((route) => this.observer.table?.withHeardTimes(route) ?? route);
  }

  async reconfigure(network: Network): Promise<void> {
    if (this.state === 'running')
      await this.session.configure(setupOf(network, this.launch.router.name, this.launch.speed)).catch(this.report);
  }

  /** A peer cannot be asked about its interfaces, so this assumes that it has seen them. */
  follow(): Promise<void> {
    this.observer.table?.follow();
    return Promise.resolve();
  }

  private learnedRoutes(): Promise<LearnedRoute[]> {
    return this.session.learnedRoutes().catch(this.report);
  }

  private readonly report = (error: unknown): never => {
    const { router, onUnusable } = this.launch;
    if (error instanceof UnusableAnswer) {
      const daemon = `${peerOf(router)?.title ?? ''} ${this.session.version ?? 'of an unknown version'}`;
      onUnusable({
        cause: `${daemon} in ${router.name} ${error.message}:\n  ${printable(error.line.trim())}`,
        fix: 'So its routes cannot be judged. docs/peers.md lists the versions that ripbed is known to work with.',
      });
    }
    throw error;
  };
}
