// One RIP router, with no socket, clock or random source of its own: inputs go in with the time, effects come out.
//
//   Receiver      validates datagrams, answers requests, and turns responses into offers (candidate routes)
//   Repeats       recognises a response that only restarts the timers that it restarted before
//   RoutingTable  selects the best offers, and times routes out
//   Rib           holds the routes, in flat arrays
//   Advertiser    builds the routes that one interface advertises
//   Port          decides when that interface sends updates: periodically, or on demand
//   SendQueue     signs and paces that interface's packets
//   FastProfile   with `profile: fast`, keeps every offer, and lets the table take only those that cannot be a loop
//
// Nothing here sets a timer. Each part stores its deadlines, and the engine asks to be woken at the earliest.

import type { Address } from '#ip/address.ts';
import type { Advertisements } from './advertiser.ts';
import { type Config, ripOn, signals } from './config.ts';
import { Counters } from './counters.ts';
import { DemandPort } from './demand-port.ts';
import type { Environment } from './environment.ts';
import { arrivedOn, type Effect, type Input } from './events.ts';
import { FastProfile, type SavedState } from './fast/fast-profile.ts';
import { type Interface, sameInterface } from './interface.ts';
import { localRoutes } from './local-routes.ts';
import { PeriodicPort } from './periodic-port.ts';
import type { Port, PortContext, PortSettings } from './port.ts';
import { prefixesAffected, samePolicy, settingsFor } from './port-settings.ts';
import { Receiver } from './receiver.ts';
import type { Rib } from './rib.ts';
import { forwardingOf, type NextHop, sameForwarding } from './route.ts';
import { Summaries } from './summaries.ts';
import { RoutingTable } from './table.ts';

const DISCARD: readonly NextHop[] = [];

export class Engine {
  readonly counters = new Counters();
  interfaces: readonly Interface[] = [];
  wakeAt = Infinity;
  private readonly table: RoutingTable;
  private readonly context: PortContext;
  private readonly receiver: Receiver;
  private readonly summaries = new Summaries();
  private ports: Port[] = [];
  /** The port that receives on each interface. */
  private listeners = new Map<Interface, Port>();
  private circuits: DemandPort[] = [];
  private effects: Effect[] = [];
  private isClosing = false;

  constructor(
    private config: Config,
    environment: Environment,
    private saved?: SavedState,
  ) {
    this.table = new RoutingTable(config);
    this.context = {
      table: this.table,
      counters: this.counters,
      fast: undefined,
      environment,
      emit: (effect) => this.emit(effect),
      learn: (...packet) => this.receiver.learn(...packet),
    };
    this.receiver = new Receiver(this.context);
    this.applyProfile();
  }

  get routes(): Pick<Rib, 'size' | 'forEach' | 'all'> {
    return this.table.routes;
  }

  get infinity(): number {
    return this.config.infinity;
  }

  /** Whether the farewell that followed `shutdown` is over. */
  get hasStopped(): boolean {
    return this.isClosing && this.ports.every((port) => port.queue.isEmpty);
  }

  /** Whether it holds news that no table shows yet, and that can still change one. */
  get hasPendingChanges(): boolean {
    return (
      this.table.hasHeldDownOffers ||
      this.context.fast?.hasPendingChanges === true ||
      this.ports.some((port) => port.hasPendingChanges)
    );
  }

  /** `now` is in milliseconds, on any clock that never goes back. */
  handle(input: Input, now: number): Effect[] {
    this.table.routes.reuseDeletedRows();
    if (!this.isClosing) {
      this.age(now);
      this.apply(input, now);
    }
    while (this.publishChanges(now) || (this.context.fast?.damping.wakeAt ?? Infinity) <= now)
      this.reconfigure(this.interfaces, this.config, now);
    const { fast } = this.context;
    if (fast?.hasUnsavedState) this.emit({ type: 'save', state: fast.save() });
    const isBatching = input.type === 'datagram' && this.config.profile === 'fast';
    for (const port of this.ports) port.sendWhatIsDue(now, isBatching);
    this.scheduleWake(input.type === 'timer');

    const { effects } = this;
    this.effects = [];
    return effects;
  }

  private age(now: number): void {
    if (this.table.sweepAt <= now) this.table.sweep(now);
    for (const circuit of this.circuits) circuit.age(now);
    this.context.fast?.age(now);
  }

  private apply(input: Input, now: number): void {
    switch (input.type) {
      case 'datagram':
        for (const link of this.interfaces) {
          const port = arrivedOn(input, link) && this.listeners.get(link);
          if (port) this.receiver.receive(port, input, now);
        }
        break;
      case 'liveness':
        this.followLiveness(input.on, input.neighbour, input.isAlive, now);
        break;
      case 'interfaces':
        this.receiver.ownAddresses = input.addresses;
        this.reconfigure(input.interfaces, this.config, now);
        break;
      case 'configure':
        this.reconfigure(this.interfaces, input.config, now);
        break;
      case 'send':
        for (const port of this.ports) {
          if (port instanceof PeriodicPort && (input.interface ?? port.link.name) === port.link.name)
            port.sendManualUpdate(now);
        }
        break;
      case 'shutdown':
        for (const port of this.ports) port.sayFarewell();
        this.isClosing = true;
        this.context.fast = this.table.dual = undefined;
        this.circuits = [];
        this.summaries.reset([], this.table.routes);
        this.table.clear();
        break;
      case 'timer':
        break;
    }
  }

  private followLiveness(on: Interface, neighbour: Address, isAlive: boolean, now: number): void {
    const port = this.listeners.get(on);
    if (!port) return;
    if (isAlive) {
      port.deadNeighbours.delete(neighbour);
      port.ask(neighbour, now);
    } else {
      port.deadNeighbours.add(neighbour);
      port.forgetNeighbour(neighbour, now);
      this.table.dropPaths((path) => path.interface === on && path.neighbour === neighbour, now);
    }
  }

  /** A manual router's offers never age, so it keeps none. */
  private applyProfile(): void {
    const { context, config, table } = this;
    const askForTable: FastProfile['askForTable'] = ({ interface: link, neighbour }, now) => {
      const port = this.listeners.get(link);
      port?.ask(neighbour, now);
      return port?.maySendTo(neighbour) ?? false;
    };
    if (config.profile !== 'fast' || config.updates === 'manual') context.fast = undefined;
    else if (!context.fast) {
      const saved = this.saved ?? { incarnation: Math.floor(context.environment.random() * 0xffff), neighbours: {} };
      context.fast = new FastProfile(table, askForTable, saved);
    }
    this.saved = undefined;
    table.dual = context.fast?.dual;
  }

  /** Brings ports and local routes in line with these interfaces and this configuration. */
  private reconfigure(reported: readonly Interface[], config: Config, now: number): void {
    // Paths and ports tell interfaces apart by identity, so an unchanged one keeps its object.
    const interfaces = reported.map((each) => this.interfaces.find((old) => sameInterface(old, each)) ?? each);
    const affected = config === this.config ? prefixesAffected(this.interfaces, interfaces, config) : undefined;
    const advertisedOn = ({ settings: { advertiser } }: Port): Advertisements =>
      affected ? advertiser.forPrefixes(affected) : advertiser.wholeTable();
    const before = new Map(this.ports.map((port) => [port, { advertised: advertisedOn(port), ...port.settings }]));
    this.interfaces = interfaces;
    this.receiver.follow(interfaces);
    // `fast` has not kept the offers that the old settings refused, so it must request them again.
    const mustRequest = config !== this.config && [config, this.config].some(({ profile }) => profile === 'fast');
    if (config !== this.config) {
      this.config = config;
      this.applyProfile();
      this.table.configure(config, now);
    }
    this.context.fast?.followLinks(interfaces, now);
    this.updatePorts(now);

    const originate = (): void =>
      this.table.originate(localRoutes(interfaces, config, this.summaries.active, this.isSuppressed), now);
    // Whether a summary has a member depends on the other local routes.
    const summaries = this.ports.flatMap((port) => port.settings.advertiser.summaries);
    originate();
    this.summaries.reset(summaries, this.table.routes);
    do originate();
    while (this.publishChanges(now));

    for (const port of this.ports) {
      const old = before.get(port);
      if (old)
        port.reconcile(
          old.advertised,
          advertisedOn(port),
          mustRequest || !samePolicy(old.config, port.settings.config),
          now,
        );
      else port.start(now);
    }
  }

  private readonly isSuppressed = (link: Interface): boolean => this.context.fast?.damping.isSuppressed(link) ?? false;

  private readonly maySignal = (link: Interface): boolean => {
    const settings = ripOn(this.config, link);
    return settings !== undefined && signals(this.config, settings);
  };

  private updatePorts(now: number): void {
    const { interfaces, config, table } = this;
    const wanted = new Map(
      interfaces.map((link) => [
        link,
        this.isSuppressed(link) ? [] : settingsFor(link, interfaces, config, table.routes),
      ]),
    );
    const kept = new Map<PortSettings, Port>();
    for (const port of this.ports) {
      const isListener = this.listeners.get(port.link) === port;
      const settings = wanted.get(port.link)?.[isListener ? 0 : 1];
      if (settings?.config.demandCircuit === port instanceof DemandPort) {
        port.configure(settings);
        kept.set(settings, port);
      } else if (isListener) {
        this.listeners.delete(port.link);
        this.context.fast?.part(port.link);
        table.dropPaths((path) => path.interface === port.link, now);
      }
    }
    this.ports = [...kept.values()];
    for (const [link, all] of wanted) {
      for (const settings of all.filter((each) => !kept.has(each))) {
        const port = new (settings.config.demandCircuit ? DemandPort : PeriodicPort)(link, settings, this.context);
        this.ports.push(port);
        if (settings === all[0]) this.listeners.set(link, port);
      }
    }
    this.circuits = this.ports.filter((port) => port instanceof DemandPort);
  }

  /**
   * Emits the RIB's changes to the FIB and the ports. True if a summary became active or inactive, so that the local
   * routes must be rebuilt.
   */
  private publishChanges(now: number): boolean {
    const { circuits } = this;
    const { fast } = this.context;
    this.table.takeRetries(
      circuits.length === 0 ? undefined : (prefix) => circuits.forEach((circuit) => circuit.offerAgain(prefix, now)),
    );

    fast?.select(this.maySignal, now);

    let summariesChanged = false;
    for (const changed of this.table.routes.takeChanges()) {
      const { prefix } = changed;
      const route = this.table.routes.holds(changed) ? changed : undefined;
      if (route) fast?.dual.noteMetric(route);
      const nextHops = route && (fast?.dual.discards(route) ? DISCARD : forwardingOf(route));
      if (!sameForwarding(nextHops, changed.installed)) {
        this.emit(nextHops ? { type: 'install', prefix, nextHops } : { type: 'remove', prefix });
        changed.installed = nextHops;
        this.counters.routeChanges++;
      }
      this.emit({ type: 'changed', prefix, route });
      if (this.summaries.updateMember(prefix, route)) summariesChanged = true;
      if (route) for (const port of this.ports) port.markChanged(prefix);
    }
    return summariesChanged;
  }

  private scheduleWake(justWoken: boolean): void {
    let at = Math.min(this.table.sweepAt, this.context.fast?.wakeAt ?? Infinity);
    for (const port of this.ports) at = Math.min(at, port.wakeAt);
    if (at !== this.wakeAt || justWoken) this.emit({ type: 'wake', at });
    this.wakeAt = at;
  }

  private emit(effect: Effect): void {
    this.effects.push(effect);
  }
}
