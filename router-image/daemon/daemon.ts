// The engine on Linux: it feeds in datagrams, interface events and the time, and carries out the effects.

import { MAX_TIMEOUT, monotonicNow } from '#linux/clock.ts';
import { INTERFACE_EVENTS, InterfaceWatcher } from '#linux/interfaces.ts';
import { Netlink } from '#linux/netlink.ts';
import { RipSockets } from '#linux/rip-sockets.ts';
import { RouteWriter } from '#linux/route-writer.ts';
import { Engine } from '#rip/engine.ts';
import type { Random } from '#rip/environment.ts';
import type { Effect, Input } from '#rip/events.ts';
import type { DaemonConfig } from './config-file.ts';
import { hashes } from './hashes.ts';
import type { Log } from './log.ts';
import { inFull, ObservedEngine, type RouteReport, type RouterEvent, type RouterStatus } from './observed-engine.ts';

export class Daemon {
  readonly observers = new Set<(event: RouterEvent) => void>();
  private readonly router: ObservedEngine;
  private readonly netlink = new Netlink(INTERFACE_EVENTS);
  private readonly interfaces = new InterfaceWatcher(this.netlink);
  private readonly kernel: RouteWriter;
  private readonly sockets: RipSockets;
  private timer: NodeJS.Timeout | undefined;
  private immediate: NodeJS.Immediate | undefined;
  private state: 'ready' | 'running' | 'stopped' = 'ready';

  constructor(
    private config: DaemonConfig,
    random: Random,
    private readonly log: Log,
  ) {
    const warn = (message: string): void => log.warn(message);
    this.kernel = new RouteWriter(this.netlink, warn);
    this.sockets = new RipSockets((datagram) => this.handle({ type: 'datagram', ...datagram }), warn);
    const engine = new Engine(config.rip, {
      random,
      hashes,
      // Start time plus the monotonic clock, so that a step of the wall clock cannot make it go backwards.
      unixTime: () => Math.floor((performance.timeOrigin + performance.now()) / 1000),
      isCongested: ({ address }) => this.sockets.isCongested(address),
    });
    this.router = new ObservedEngine(engine, {
      wants: (kind) => this.observers.size > 0 || log.wants(kind),
      onEvent: (brief) => {
        const event = inFull(brief);
        log.event(event, engine.infinity);
        for (const observe of this.observers) observe(event);
      },
    });
    this.router.setLabels(config.labels);
  }

  /** Does all the slow start-up work, but sends no packets. `onFailure` is called if the daemon cannot continue. */
  async prepare(onFailure: (reason: string) => void): Promise<void> {
    await RipSockets.checkPort();
    await this.interfaces.start({ onChange: () => this.syncInterfaces(), onMissedEvents: () => this.reinstall() });
    await this.kernel.clear();
    void this.netlink.exited.then(onFailure);
    this.syncInterfaces();
  }

  start(): void {
    if (this.state !== 'ready') return;
    this.state = 'running';
    const present = new Set(this.interfaces.list().map(({ name }) => name));
    const missing = [...this.config.rip.interfaces.keys()].filter((name) => !present.has(name));
    for (const name of missing) this.log.info(`IF: ${name} has no address yet; RIP starts there when it has`);
    this.syncInterfaces();
  }

  configure(config: DaemonConfig): void {
    this.config = config;
    this.log.level = config.log;
    this.router.setLabels(config.labels);
    // Sockets are opened first, because an interface that is new to RIP sends to its neighbours at once.
    this.syncInterfaces();
    this.handle({ type: 'configure', config: config.rip });
  }

  sendTable(name?: string): void {
    this.handle({ type: 'send', interface: name });
  }

  /** The RIB, read after all pending changes have reached the kernel's FIB. */
  async table(): Promise<RouteReport[]> {
    await this.kernel.settled();
    return this.router.table();
  }

  status(): RouterStatus {
    return this.router.status();
  }

  async stop(): Promise<void> {
    this.handle({ type: 'shutdown' });
    this.state = 'stopped';
    clearTimeout(this.timer);
    await Promise.all([this.sockets.close(), this.kernel.close()]);
    await this.netlink.close();
  }

  private syncInterfaces(): void {
    if (this.state === 'stopped') return;
    const all = this.interfaces.list();
    this.sockets.serve(all.filter(({ name, loopback }) => !loopback && this.config.rip.interfaces.has(name)));
    this.handle({ type: 'interfaces', interfaces: all.filter(({ running }) => running) });
  }

  private reinstall(): void {
    for (const { prefix, installed } of this.router.engine.routes.all()) {
      if (installed) this.kernel.install(prefix, installed);
    }
  }

  private handle(input: Input): void {
    if (this.state === 'stopped' || (this.state === 'ready' && input.type !== 'configure')) return;
    for (const effect of this.router.handle(input, monotonicNow())) this.perform(effect);
  }

  /** An overdue wake-up runs as soon as the waiting datagrams are read. setTimeout would add a millisecond. */
  private wakeIn(delay: number): void {
    const wake = (): void => this.handle({ type: 'timer' });
    clearTimeout(this.timer);
    clearImmediate(this.immediate);
    if (delay > 0) this.timer = setTimeout(wake, Math.min(Math.ceil(delay), MAX_TIMEOUT));
    else this.immediate = setImmediate(wake);
  }

  private perform(effect: Effect): void {
    switch (effect.type) {
      case 'send':
        this.sockets.send(effect.from.address, effect.to, effect.port, effect.payload);
        break;
      case 'install':
        this.kernel.install(effect.prefix, effect.nextHops);
        break;
      case 'remove':
        this.kernel.remove(effect.prefix);
        break;
      case 'wake':
        this.wakeIn(effect.at - monotonicNow());
        break;
      case 'changed':
      case 'dropped':
        break;
    }
  }
}
