// The protocols on Linux: it feeds in datagrams, interface events and the time, and carries out the effects.

import { covers, prefix, type Prefix } from '#ip/address.ts';
import { BfdSockets } from '#linux/bfd-sockets.ts';
import { MAX_TIMEOUT, monotonicNow } from '#linux/clock.ts';
import { ignore } from '#linux/errors.ts';
import { INTERFACE_EVENTS, InterfaceWatcher, type KernelInterface } from '#linux/interfaces.ts';
import { LinkdownSetting } from '#linux/linkdown.ts';
import { Netlink } from '#linux/netlink.ts';
import { RipSockets } from '#linux/rip-sockets.ts';
import { ROUTE_EVENTS } from '#linux/route-message.ts';
import { RouteWriter } from '#linux/route-writer.ts';
import type { Environment, Random } from '#rip/environment.ts';
import type { Effect } from '#rip/events.ts';
import type { DaemonConfig } from './config-file.ts';
import { hashes } from './hashes.ts';
import type { Log } from './log.ts';
import { inFull, ObservedEngine, type RouteReport, type RouterEvent, type RouterStatus } from './observed-engine.ts';
import { Protocols, type RouterEffect, type RouterInput } from './protocols.ts';
import { StateFile } from './saved-state.ts';

type Send = Extract<Effect, { type: 'send' }>;

/** RFC 3927: these addresses are never routed, whatever scope they were given. */
const LINK_LOCAL = prefix('169.254.0.0/16');

export class Daemon {
  readonly observers = new Set<(event: RouterEvent) => void>();
  private readonly router: ObservedEngine;
  private readonly netlink = new Netlink(INTERFACE_EVENTS | ROUTE_EVENTS);
  private readonly interfaces = new InterfaceWatcher(this.netlink);
  private readonly linkdown = new LinkdownSetting(this.netlink);
  private readonly kernel: RouteWriter;
  private readonly sockets: RipSockets;
  private readonly bfdSockets: BfdSockets;
  private readonly stateFile: StateFile | undefined;
  /** What the engine was last told of the interfaces, as text. */
  private reported = '';
  private withoutCarrier = new Map<Prefix, KernelInterface>();
  /** The packets that wait for the kernel, in batches. */
  private readonly held: Send[][] = [];
  private timer: NodeJS.Timeout | undefined;
  private immediate: NodeJS.Immediate | undefined;
  private state: 'ready' | 'running' | 'stopping' = 'ready';
  private onStopped = ignore;

  constructor(
    private config: DaemonConfig,
    random: Random,
    private readonly log: Log,
  ) {
    const warn = (message: string): void => log.warn(message);
    this.kernel = new RouteWriter(this.netlink, config.kernel, warn);
    this.sockets = new RipSockets((datagram) => this.handle({ type: 'datagram', ...datagram }), warn);
    this.bfdSockets = new BfdSockets((datagram) => this.handle({ type: 'bfd-datagram', ...datagram }), warn);
    this.stateFile = config.state === undefined ? undefined : new StateFile(config.state, warn);
    const environment: Environment = {
      random,
      hashes,
      // Start time plus the monotonic clock, so that a step of the wall clock cannot make it go backwards.
      unixTime: () => Math.floor((performance.timeOrigin + performance.now()) / 1000),
      isCongested: (link) => this.sockets.isCongested(link),
    };
    this.router = new ObservedEngine(new Protocols(config.rip, environment, this.stateFile?.load()), {
      wants: (kind) => this.observers.size > 0 || log.wants(kind),
      onEvent: (brief) => {
        const event = inFull(brief);
        log.event(event, this.router.engine.infinity);
        for (const observe of this.observers) observe(event);
      },
    });
    this.router.setLabels(config.labels);
  }

  /** Does all the slow start-up work, but sends no packets. `onFailure` is called if the daemon cannot continue. */
  async prepare(onFailure: (reason: string) => void): Promise<void> {
    await RipSockets.checkPort();
    await this.interfaces.start(() => this.syncInterfaces());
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
    if (this.state === 'stopping') return;
    const before = this.config;
    this.config = config;
    this.log.level = config.log;
    this.router.setLabels(config.labels);
    this.kernel.configure(config.kernel);
    // Sockets are opened first, because an interface that is new to RIP sends to its neighbours at once.
    this.syncInterfaces(before);
    this.handle({ type: 'configure', config: config.rip });
    this.syncInterfaces();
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
    return this.router.status(monotonicNow());
  }

  /** Removes its routes, and says farewell at the usual pace, unless `hurry` resolves first. */
  async stop(hurry: Promise<unknown>): Promise<void> {
    const wasRunning = this.state === 'running';
    const farewell = new Promise<void>((resolve) => (this.onStopped = resolve));
    this.handle({ type: 'shutdown' });
    this.state = 'stopping';
    if (wasRunning) await Promise.race([farewell, hurry]);
    this.linkdown.restore();
    await this.kernel.close();
    clearTimeout(this.timer);
    await Promise.all([this.sockets.close(), this.bfdSockets.close(), this.netlink.close()]);
  }

  /** BFD keeps the sockets of the configuration `before`, to tell its neighbours that it is being turned off. */
  private syncInterfaces(before = this.config): void {
    if (this.state === 'stopping') return;
    const { rip, advertisesLinkLocal } = this.config;
    const all = this.interfaces.list();
    const served = all.flatMap((link) => {
      const own = link.loopback ? undefined : rip.interfaces.get(link.name);
      return own ? { ...link, neighbours: own.neighbours, sendsToAll: !own.passive } : [];
    });
    this.sockets.serve(served);
    this.bfdSockets.serve(
      all.filter(({ name, loopback }) => !loopback && [rip, before.rip].some((each) => each.interfaces.get(name)?.bfd)),
    );
    for (const link of served) this.linkdown.enable(link);
    this.withoutCarrier = new Map(all.filter(({ running }) => !running).map((link) => [link.subnet, link]));

    const interfaces = all
      .filter(({ running }) => running)
      .map((link) => (!advertisesLinkLocal && covers(LINK_LOCAL, link.subnet) ? { ...link, linkScope: true } : link));
    const input = { type: 'interfaces', interfaces, addresses: this.interfaces.addresses() } as const;
    // Most events are about devices that have no address, such as those of containers.
    const text = JSON.stringify(input);
    if (this.state !== 'running' || text === this.reported) return;
    this.reported = text;
    this.handle(input);
  }

  private handle(input: RouterInput): void {
    if (this.state !== 'running' && input.type !== (this.state === 'ready' ? 'configure' : 'timer')) return;
    const sends: Send[] = [];
    for (const effect of this.router.handle(input, monotonicNow())) {
      if (effect.type === 'send') sends.push(effect);
      else this.perform(effect);
    }
    if (sends.length > 0) this.sendAfterKernel(sends);
    if (this.router.engine.hasStopped) this.onStopped();
  }

  /** A neighbour acts on what we say at once, so the kernel must already forward that way. */
  private sendAfterKernel(sends: Send[]): void {
    const transmit = (batch: readonly Send[] = []): void => {
      for (const { from, to, port, payload } of batch) this.sockets.send(from, to, port, payload);
    };
    if (!this.kernel.isBehind && this.held.length === 0) {
      transmit(sends);
      return;
    }
    this.held.push(sends);
    void this.kernel
      .settled()
      .catch(ignore)
      .then(() => transmit(this.held.shift()));
  }

  /** A wake-up runs once the waiting datagrams are read. For one that is overdue, setTimeout would add a millisecond. */
  private wakeIn(delay: number): void {
    const wakeNext = (): void => void (this.immediate = setImmediate(() => this.handle({ type: 'timer' })));
    clearTimeout(this.timer);
    clearImmediate(this.immediate);
    if (delay > 0) this.timer = setTimeout(wakeNext, Math.min(Math.ceil(delay), MAX_TIMEOUT));
    else wakeNext();
  }

  private perform(effect: RouterEffect): void {
    switch (effect.type) {
      case 'install': {
        // This device is outside RIP, so its setting is changed only now that its dead route is in the way.
        const dead = this.withoutCarrier.get(effect.prefix);
        if (dead) this.linkdown.enable(dead);
        this.kernel.install(effect.prefix, effect.nextHops);
        break;
      }
      case 'remove':
        this.kernel.remove(effect.prefix);
        break;
      case 'bfd-send':
        this.bfdSockets.send(effect.on, effect.neighbour, effect.payload);
        break;
      case 'save':
        this.stateFile?.save(effect.state);
        break;
      case 'wake':
        this.wakeIn(effect.at - monotonicNow());
        break;
      default:
    }
  }
}
