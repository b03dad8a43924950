// One RIP router, with no socket, clock or random source of its own: inputs go in with the time, effects come out.
//
//   Receiver      admits datagrams, answers requests, and turns responses into offers
//   RoutingTable  decides which offers to believe, and ages them
//   Advertiser    says what the table looks like from one interface
//   Port          decides when that interface speaks
//
// Nothing here sets a timer. Each part stores its deadlines, and the engine asks to be woken at the earliest.

import type { Address, Prefix } from './address.ts';
import { Advertiser } from './advertiser.ts';
import type { Config } from './config.ts';
import type { DropReason, Effect, Input, Interface, Random } from './events.ts';
import { bordersAt, localRoutes } from './local-routes.ts';
import { Port, type PortSettings } from './port.ts';
import { Receiver } from './receiver.ts';
import { forwardingOf, type Route, sameForwarding } from './route.ts';
import { RoutingTable } from './table.ts';

export class Engine {
  private readonly table: RoutingTable;
  private readonly receiver: Receiver;
  private readonly ports = new Map<Address, Port>();
  private effects: Effect[] = [];
  private wakeAt = Infinity;

  constructor(
    private config: Config,
    private readonly random: Random,
  ) {
    this.table = new RoutingTable(config);
    this.receiver = new Receiver(this.table, this.emit);
  }

  get routes(): ReadonlyMap<Prefix, Readonly<Route>> {
    return this.table.routes;
  }

  get interfaces(): readonly Interface[] {
    return this.receiver.interfaces;
  }

  get drops(): ReadonlyMap<DropReason, number> {
    return this.receiver.drops;
  }

  /** `now` is in milliseconds, on any clock that never goes back. */
  handle(input: Input, now: number): Effect[] {
    if (this.table.sweepAt <= now) this.table.sweep(now);
    this.apply(input, now);
    this.publishChanges();
    for (const port of this.ports.values()) port.sendWhatIsDue(now);
    this.askToWake(input.type === 'timer');

    const { effects } = this;
    this.effects = [];
    return effects;
  }

  private apply(input: Input, now: number): void {
    switch (input.type) {
      case 'datagram': {
        const port = this.ports.get(input.local);
        if (port) this.receiver.receive(port, input, now);
        break;
      }
      case 'interfaces':
        this.rearrange(input.interfaces, this.config, now);
        break;
      case 'configure':
        this.rearrange(this.interfaces, input.config, now);
        break;
      case 'send':
        for (const port of this.ports.values()) {
          if ((input.interface ?? port.link.name) === port.link.name) port.sendOnOrder(now);
        }
        break;
      case 'shutdown':
        for (const port of this.ports.values()) port.sendFarewell();
        this.ports.clear();
        this.table.clear();
        break;
      case 'timer':
        break;
    }
  }

  /** Brings ports and local routes in line with these interfaces and this configuration. */
  private rearrange(reported: readonly Interface[], config: Config, now: number): void {
    const said = new Map([...this.ports.values()].map((port) => [port, port.settings.advertiser.wholeTable()]));
    // Paths and ports tell interfaces apart by identity, so an unchanged one keeps its object.
    const interfaces = reported.map((each) => this.interfaces.find((old) => sameInterface(old, each)) ?? each);
    this.receiver.interfaces = interfaces;
    if (config !== this.config) this.table.configure(config, now);
    this.config = config;

    for (const [address, { link }] of this.ports) {
      if (interfaces.includes(link) && config.interfaces.has(link.name)) continue;
      this.ports.delete(address);
      this.table.dropPathsThrough(link, now);
    }
    for (const link of interfaces) {
      const settings = this.settingsFor(link);
      const port = this.ports.get(link.address);
      if (port?.link === link && settings) port.settings = settings;
      else if (!port && settings) this.ports.set(link.address, new Port(link, settings, this.random, this.emit));
    }

    const summaries = [...this.ports.values()].flatMap((port) => port.settings.advertiser.summaries);
    this.table.originate(localRoutes(interfaces, config, summaries), now);
    this.publishChanges();
    for (const port of this.ports.values()) {
      const before = said.get(port);
      if (before) port.reconcile(before, now);
      else port.start(now);
    }
  }

  private settingsFor(link: Interface): PortSettings | undefined {
    const config = this.config.interfaces.get(link.name);
    if (!config || link.loopback) return undefined;
    const summaries = config.autoSummary && !config.passive ? bordersAt(link, this.interfaces, this.config) : [];
    const advertiser = new Advertiser(this.table.routes, link, config, summaries);
    return { config, timers: this.config.timers, updates: this.config.updates, advertiser };
  }

  private publishChanges(): void {
    for (const changed of this.table.takeChanges()) {
      const { prefix } = changed;
      const route = this.table.routes.get(prefix) === changed ? changed : undefined;
      const nextHops = route && forwardingOf(route);
      if (!sameForwarding(nextHops, changed.installed)) {
        this.emit(nextHops ? { type: 'install', prefix, nextHops } : { type: 'remove', prefix });
        changed.installed = nextHops;
      }
      this.emit({ type: 'changed', prefix, route });
      if (route) for (const port of this.ports.values()) port.markChanged(prefix);
    }
  }

  private askToWake(justWoken: boolean): void {
    let at = this.table.sweepAt;
    for (const port of this.ports.values()) at = Math.min(at, port.wakeAt);
    if (at !== this.wakeAt || justWoken) this.emit({ type: 'wake', at });
    this.wakeAt = at;
  }

  private readonly emit = (effect: Effect): void => {
    this.effects.push(effect);
  };
}

const sameInterface = (a: Interface, b: Interface): boolean =>
  a.name === b.name && a.address === b.address && a.subnet === b.subnet;
