import type { RouterStatus } from '#daemon/observed-engine.ts';
import { ConnectionClosed, RpcClient } from '#daemon/rpc.ts';
import { titleOf } from '#daemons/catalogue.ts';
import type { AgentApi, AgentEvent } from '#fabric/api.ts';
import type { Feature } from '#fabric/features.ts';
import { Audience } from '#lab/audience.ts';
import { LabClock } from '#lab/clock.ts';
import type { LabEvent, NodeReading, QueriedRoute, Traffic, WatchedEvent } from '#lab/lab.ts';
import type { HostFrame, ScriptedHost } from '#lab/scripted-host.ts';
import { MAX_TIMEOUT } from '#linux/clock.ts';
import type { Connection } from '#linux/unix-socket.ts';
import { followFault } from '#oracle/injected-routes.ts';
import { ignore, InputError, LabError, MachineError, messageOf, RipbedError } from '#support/errors.ts';
import { count } from '#support/wording.ts';
import { LIMITS } from '#topology/limits.ts';
import type { Network } from '#topology/model.ts';
import { EMPTY_NETWORK } from '#topology/network.ts';
import { networkFromJson } from '#topology/network-json.ts';
import type { Fault, Sender } from '#topology/steps.ts';
import type { Topology } from '#topology/topology.ts';
import type { OwnerConnection, RealRuntime } from './real-runtime.ts';
import type { LabLabel, NamedLab, Runtime, Startup } from './runtime.ts';
import { shapingNeeded } from './shaping.ts';

export function checkRealSize({ routers, hosts }: Network): void {
  const nodes = routers.length + hosts.length;
  if (nodes <= LIMITS.realNodes) return;
  throw new InputError(
    `a real lab has at most ${LIMITS.realNodes} routers and hosts, and this one has ${count(nodes, 'node')}`,
    'Use --runtime sim.',
  );
}

export const asRuntime = (real: RealRuntime): Runtime => ({
  ...real,
  async prepare(network, startup) {
    checkRealSize(network);
    await real.prepare?.(network, startup);
  },
  create: (label, topology, startup) => RealLab.create(real, label, topology, startup),
  join: (label) => RealLab.join(real, label),
});

/** A lab on docker or netns, as a command sees it: through the agent in its fabric. */
class RealLab implements NamedLab {
  private readonly agent: RpcClient<AgentApi, AgentEvent>;
  private readonly clock: LabClock;
  private readonly audience = new Audience();
  private readonly waiters = new Set<() => void>();
  private readonly captures = new Map<string, (bytes: Buffer) => void>();
  private onFrame: (frame: HostFrame) => void = ignore;
  private isGone = false;
  /** Once a daemon's answer could not be used, what we know of the tables may be wrong, so nothing may be judged. */
  private unusable: MachineError | undefined;
  private signal: AbortSignal | undefined;
  /** Events queued before anyone subscribed, such as a host's default route. */
  private queuedEvents: (LabEvent | Traffic)[] | undefined = [];

  private constructor(
    private readonly runtime: RealRuntime,
    readonly info: LabLabel,
    public network: Network,
    wire: Connection,
    private readonly ownership?: OwnerConnection,
  ) {
    this.clock = new LabClock(info.speed);
    this.agent = new RpcClient(wire);
    this.agent.onEvents = (events) => this.dispatch(events);
    void this.agent.closed.then(() => {
      this.isGone = true;
      this.dispatch([]);
    });
  }

  static async create(
    runtime: RealRuntime,
    label: LabLabel,
    { network, scenario }: Topology,
    startup: Startup,
  ): Promise<RealLab> {
    const { progress, signal } = startup;
    let lab: RealLab | undefined;
    try {
      const ownership = await runtime.launch(label, network, startup);
      const made = (lab = new RealLab(runtime, label, network, ownership, ownership));
      signal?.throwIfAborted();
      made.signal = signal;
      const disconnect = (): void => made.agent.close();
      signal?.addEventListener('abort', disconnect, { once: true });
      // One signal may be shared by many labs in turn, so each must remove its listener.
      void made.agent.closed.then(() => signal?.removeEventListener('abort', disconnect));
      await lab.require([
        ...shapingNeeded(network.links, scenario),
        ...(network.routers.some(titleOf) ? ['capture' as const] : []),
      ]);
      progress('wiring the links and starting the daemons');
      await lab.agent.call('build', label, network);
      return lab;
    } catch (error) {
      await (lab ? lab.close() : runtime.remove(label));
      signal?.throwIfAborted();
      if (error instanceof RipbedError) throw error;
      const cause = (error instanceof ConnectionClosed && lab?.ownership?.stderr()) || messageOf(error);
      throw new MachineError(
        `the lab did not start: ${cause}`,
        'Nothing of it is left. `ripbed doctor` shows what this machine lacks.',
      );
    }
  }

  /** Joins a lab that is running. */
  static async join(runtime: RealRuntime, label: LabLabel): Promise<RealLab> {
    const lab = new RealLab(runtime, label, EMPTY_NETWORK, await runtime.connect(label));
    const { network, now } = await lab.call('join').catch((error: unknown) => {
      lab.agent.close();
      throw error;
    });
    // The network in the reply does not include faults that were reported after it, so apply those.
    lab.network = (lab.queuedEvents ?? []).reduce(
      (state, event) => (event.type === 'fault' ? followFault(state, event.fault, event.time) : state),
      networkFromJson(network),
    );
    lab.queuedEvents = undefined;
    lab.clock.syncTo(now);
    return lab;
  }

  now(): number {
    return this.clock.now();
  }

  subscribe(listener: (event: LabEvent) => void): () => void {
    // Calls are served in order, so this takes effect before whatever the caller does next.
    if (!this.audience.wantsMessages) this.agent.call('wantMessages').catch(ignore);
    return this.audience.subscribe(listener);
  }

  watch(watcher: (event: WatchedEvent) => void): void {
    this.audience.watch(watcher);
  }

  async start(): Promise<void> {
    const queuedEvents = this.queuedEvents ?? [];
    this.queuedEvents = undefined;
    this.dispatch(queuedEvents);
    this.clock.syncTo(await this.call('start'));
  }

  async waitUntil(time: number, done: () => boolean = () => false): Promise<void> {
    while (!done() && this.now() < time) {
      if (this.unusable) throw this.unusable;
      if (this.isGone) throw this.goneError();
      await new Promise<void>((resolve) => {
        const wake = (): void => {
          clearTimeout(timer);
          this.waiters.delete(wake);
          resolve();
        };
        const timer = setTimeout(wake, Math.min(Math.ceil((time - this.now()) / this.info.speed), MAX_TIMEOUT));
        this.waiters.add(wake);
      });
    }
  }

  async apply(fault: Fault): Promise<void> {
    await this.require(shapingNeeded([], [fault]));
    await this.call('apply', fault);
  }

  send(sender: Sender): Promise<void> {
    return this.call('send', sender);
  }

  async read(): Promise<NodeReading[]> {
    const readings = await this.call('read');
    if (this.unusable) throw this.unusable;
    return readings;
  }

  query(router: string, prefixes: string[]): Promise<QueriedRoute[]> {
    return this.call('query', router, prefixes);
  }

  ping(from: string, address: string, source?: string): Promise<boolean> {
    return this.call('ping', from, address, source ?? null);
  }

  status(router: string): Promise<RouterStatus | undefined> {
    return this.call('status', router);
  }

  async capture(link: string, onData: (bytes: Buffer) => void): Promise<() => Promise<void>> {
    await this.require(['capture']);
    this.captures.set(link, onData);
    await this.call('startCapture', link);
    return () => this.call('stopCapture', link);
  }

  async script(host: string, ports: number[], onFrame: (frame: HostFrame) => void): Promise<ScriptedHost> {
    await this.require(['capture']);
    this.onFrame = onFrame;
    await this.call('script', host, ports);
    return {
      send: (link, packet) => this.call('sendRaw', link, packet.toString('hex')),
      catchUp: () => this.call('catchUp'),
      busyProcesses: () => this.call('busyProcesses'),
      freeze: (router, milliseconds) => this.call('freeze', router, milliseconds),
    };
  }

  history(router: string): Promise<LabEvent[]> {
    return this.call('history', router);
  }

  async exec(node: string, command: readonly string[]): Promise<number> {
    const { pid, mark } = await this.call('beginExec', node);
    const exitCode = await this.runtime.exec(this.info, { name: node, pid }, command, mark);
    await this.call('endExec').catch(ignore);
    return exitCode;
  }

  async leave(): Promise<void> {
    if (this.ownership) await this.call('detach');
    this.ownership?.release();
    this.agent.close();
  }

  async close(): Promise<void> {
    this.agent.close();
    await this.runtime.remove(this.info);
    this.ownership?.release();
  }

  private async require(features: Feature[]): Promise<void> {
    const missing = features.length > 0 ? await this.call('lacks', features) : undefined;
    if (missing) throw new MachineError(missing.cause, missing.fix);
  }

  private dispatch(events: readonly AgentEvent[]): void {
    for (const event of events) {
      if (event.type === 'pcap') {
        this.captures.get(event.link)?.(Buffer.from(event.base64, 'base64'));
        continue;
      }
      if (event.type === 'frame') {
        this.clock.syncTo(event.time);
        this.onFrame({ ...event, frame: { time: event.stamp, bytes: Buffer.from(event.base64, 'base64') } });
        continue;
      }
      if (event.type === 'unusable') {
        this.unusable ??= new MachineError(event.cause, event.fix);
        continue;
      }
      this.clock.syncTo(event.time);
      if (this.queuedEvents) this.queuedEvents.push(event);
      else {
        if (event.type === 'fault') this.network = followFault(this.network, event.fault, event.time);
        this.audience.emit(event);
      }
    }
    for (const wake of this.waiters) wake();
  }

  private async call<Name extends keyof AgentApi>(
    method: Name,
    ...args: Parameters<AgentApi[Name]>
  ): Promise<Awaited<ReturnType<AgentApi[Name]>>> {
    try {
      return await this.agent.call(method, ...args);
    } catch (error) {
      throw error instanceof ConnectionClosed ? this.goneError() : (this.unusable ?? new LabError(messageOf(error)));
    }
  }

  private goneError(): LabError {
    this.signal?.throwIfAborted();
    return new LabError(
      `lab ${this.info.name} is gone: it was removed, or its fabric was killed`,
      this.ownership?.stderr() || undefined,
    );
  }
}
