// One RIP router, with no socket, clock or random source of its own: inputs go in with the time, effects come out.
//
//   Receiver      validates datagrams, answers requests, and turns responses into offers (candidate routes)
//   Repeats       recognises a response that only restarts the timers that it restarted before
//   RoutingTable  selects the best offers, and times routes out
//   Rib           holds the routes, in flat arrays
//   Advertiser    builds the routes that one interface advertises
//   Port          decides when that interface sends updates: periodically, or on demand
//   SendQueue     signs and paces that interface's packets
//
// Nothing here sets a timer. Each part stores its deadlines, and the engine asks to be woken at the earliest.

import { type Address, contains } from '#ip/address.ts';
import { Advertiser } from './advertiser.ts';
import { subnettedNetworks } from './classful.ts';
import { type Config, type InterfaceConfig, ripOn } from './config.ts';
import { Counters } from './counters.ts';
import { DemandPort } from './demand-port.ts';
import type { Environment } from './environment.ts';
import type { Effect, Input } from './events.ts';
import { FlapDamping } from './flap-damping.ts';
import type { Interface } from './interface.ts';
import { localRoutes } from './local-routes.ts';
import { PeriodicPort } from './periodic-port.ts';
import { destinationsOf, type Port, type PortContext, type PortSettings, versionSent } from './port.ts';
import { Receiver } from './receiver.ts';
import type { Rib } from './rib.ts';
import { forwardingOf, sameForwarding } from './route.ts';
import { Summaries } from './summaries.ts';
import { RoutingTable } from './table.ts';

export class Engine {
  readonly counters = new Counters();
  private readonly table: RoutingTable;
  private readonly context: PortContext;
  private readonly receiver: Receiver;
  private readonly summaries = new Summaries();
  private ports: Port[] = [];
  /** The port that receives on each of our addresses. */
  private listeners = new Map<Address, Port>();
  private circuits: DemandPort[] = [];
  private effects: Effect[] = [];
  private wakeAt = Infinity;

  constructor(
    private config: Config,
    environment: Environment,
  ) {
    this.table = new RoutingTable(config);
    this.context = {
      table: this.table,
      counters: this.counters,
      damping: new FlapDamping(),
      environment,
      emit: (effect) => this.emit(effect),
    };
    this.receiver = new Receiver(this.context);
  }

  get routes(): Pick<Rib, 'size' | 'forEach' | 'all'> {
    return this.table.routes;
  }

  get infinity(): number {
    return this.config.infinity;
  }

  get interfaces(): readonly Interface[] {
    return this.receiver.interfaces;
  }

  /** Whether it holds news that no table shows yet, and that can still change one. */
  get hasPendingChanges(): boolean {
    return this.table.hasDeferredOffers || this.ports.some((port) => port.hasPendingChanges);
  }

  /** `now` is in milliseconds, on any clock that never goes back. */
  handle(input: Input, now: number): Effect[] {
    this.table.routes.reuseDeletedRows();
    if (this.table.sweepAt <= now) this.table.sweep(now);
    for (const circuit of this.circuits) circuit.age(now);
    this.apply(input, now);
    while (this.publishChanges(now)) this.reconfigure(this.interfaces, this.config, now);
    const isBatching = input.type === 'datagram' && this.config.profile === 'fast';
    for (const port of this.ports) port.sendWhatIsDue(now, isBatching);
    this.scheduleWake(input.type === 'timer');

    const { effects } = this;
    this.effects = [];
    return effects;
  }

  private apply(input: Input, now: number): void {
    switch (input.type) {
      case 'datagram': {
        const port = this.listeners.get(input.local);
        if (port) this.receiver.receive(port, input, now);
        break;
      }
      case 'interfaces':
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
        for (const port of this.ports) port.poisonAll(now);
        this.ports = [];
        this.listeners.clear();
        this.circuits = [];
        this.summaries.reset([], this.table.routes);
        this.table.clear();
        break;
      case 'timer':
        break;
    }
  }

  /** Brings ports and local routes in line with these interfaces and this configuration. */
  private reconfigure(reported: readonly Interface[], config: Config, now: number): void {
    const before = new Map(
      this.ports.map((port) => [port, { advertised: port.settings.advertiser.wholeTable(), ...port.settings }]),
    );
    // Paths and ports tell interfaces apart by identity, so an unchanged one keeps its object.
    const interfaces = reported.map((each) => this.interfaces.find((old) => sameInterface(old, each)) ?? each);
    this.receiver.interfaces = interfaces;
    // With new settings `fast` forgets its stored offers, so it must request them again.
    const mustRequest = config !== this.config && config.profile === 'fast';
    if (config !== this.config) this.table.configure(config, now);
    this.config = config;
    this.updatePorts(now);

    // Whether a summary has a member depends on the other local routes.
    const summaries = this.ports.flatMap((port) => port.settings.advertiser.summaries);
    this.table.originate(localRoutes(interfaces, config, this.summaries.active), now);
    this.summaries.reset(summaries, this.table.routes);
    do this.table.originate(localRoutes(interfaces, config, this.summaries.active), now);
    while (this.publishChanges(now));

    for (const port of this.ports) {
      const old = before.get(port);
      if (old) port.reconcile(old.advertised, mustRequest || !samePolicy(old.config, port.settings.config), now);
      else port.start(now);
    }
  }

  private updatePorts(now: number): void {
    const wanted = new Map(this.interfaces.map((link) => [link, this.settingsFor(link)]));
    const kept = new Map<PortSettings, Port>();
    for (const port of this.ports) {
      const isListener = this.listeners.get(port.link.address) === port;
      const settings = wanted.get(port.link)?.[isListener ? 0 : 1];
      if (settings?.config.demandCircuit === port instanceof DemandPort) {
        port.configure(settings);
        kept.set(settings, port);
      } else if (isListener) {
        this.listeners.delete(port.link.address);
        this.table.dropPathsThrough(port.link, now);
        if (this.config.profile === 'fast')
          this.context.damping.noteFailure(port.link.address, this.config.timers, now);
      }
    }
    this.ports = [...kept.values()];
    for (const [link, all] of wanted) {
      for (const settings of all.filter((each) => !kept.has(each))) {
        const port = new (settings.config.demandCircuit ? DemandPort : PeriodicPort)(link, settings, this.context);
        this.ports.push(port);
        if (settings === all[0]) this.listeners.set(link.address, port);
      }
    }
    this.circuits = this.ports.filter((port) => port instanceof DemandPort);
  }

  /** With `send: both`, an interface has a second port that only sends, in version 1. */
  private settingsFor(link: Interface): PortSettings[] {
    const router = this.config;
    const own = ripOn(router, link);
    if (!own || link.loopback) return [];
    // §3.7: we are at the border of each subnetted network that we are in and that this interface leads out of.
    const inRip = own.autoSummary ? this.interfaces.filter((each) => ripOn(router, each)) : [];
    const borders = subnettedNetworks(inRip).filter((network) => !contains(network, link.address));
    // Linux sends a limited broadcast from the device's first address, so the others cannot use one.
    const isLimited = router.profile === 'cisco' && this.interfaces.find(({ name }) => name === link.name) === link;
    return [own, ...(own.send === 'both' ? [{ ...own, send: 1 as const }] : [])].map((config) => {
      const destinations = destinationsOf(link, config, isLimited);
      const summaries = destinations.length > 0 ? [...config.summaries, ...borders] : [];
      const advertiser = new Advertiser(this.table.routes, link, router, config, summaries, versionSent(config));
      return { router, config, advertiser, destinations };
    });
  }

  /**
   * Emits the RIB's changes to the FIB and the ports. True if a summary became active or inactive, so that the local
   * routes must be rebuilt.
   */
  private publishChanges(now: number): boolean {
    this.table.reconsider(now);
    const { circuits } = this;
    this.table.takeRetries(
      circuits.length === 0 ? undefined : (prefix) => circuits.forEach((circuit) => circuit.offerAgain(prefix, now)),
    );

    let summariesChanged = false;
    for (const changed of this.table.routes.takeChanges()) {
      const { prefix } = changed;
      const route = this.table.routes.holds(changed) ? changed : undefined;
      const nextHops = route && forwardingOf(route);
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
    let at = Math.min(this.table.sweepAt, this.table.alternatives?.wakeAt ?? Infinity);
    for (const port of this.ports) at = Math.min(at, port.wakeAt);
    if (at !== this.wakeAt || justWoken) this.emit({ type: 'wake', at });
    this.wakeAt = at;
  }

  private emit(effect: Effect): void {
    this.effects.push(effect);
  }
}

const sameInterface = (a: Interface, b: Interface): boolean =>
  a.name === b.name && a.address === b.address && a.subnet === b.subnet;

/** Ignores the cost: a new cost only changes metrics, and needs no restart of the port. */
const samePolicy = (a: InterfaceConfig, b: InterfaceConfig): boolean =>
  a === b || JSON.stringify({ ...a, cost: 0 }) === JSON.stringify({ ...b, cost: 0 });
