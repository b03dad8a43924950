// An interface that runs RIP. Its subclasses decide when it speaks.

import { type Address, address, isHostIn, lastAddressOf, type Prefix } from './address.ts';
import type { Advertisements, Advertiser } from './advertiser.ts';
import type { Config, InterfaceConfig } from './config.ts';
import type { Counters } from './counters.ts';
import type { Advertisement } from './entry.ts';
import type { Effect, Environment, Interface } from './events.ts';
import { passes } from './filter.ts';
import { type Destination, Outbox } from './outbox.ts';
import { INFINITY, RIP_GROUP, RIP_PORT } from './packet.ts';
import type { RoutingTable } from './table.ts';

export interface PortSettings {
  router: Config;
  config: InterfaceConfig;
  advertiser: Advertiser;
}

export interface PortContext {
  table: RoutingTable;
  counters: Counters;
  environment: Environment;
  emit: (effect: Effect) => void;
}

const LIMITED_BROADCAST = address('255.255.255.255');

export const versionSent = ({ send }: InterfaceConfig): 1 | 2 => (send === 1 ? 1 : 2);

export function audienceOf(
  { subnet, address: own }: Interface,
  { send, passive, neighbours }: InterfaceConfig,
): Destination[] {
  if (send === 'none') return [];
  const broadcast = isHostIn(subnet, lastAddressOf(subnet)) ? LIMITED_BROADCAST : lastAddressOf(subnet);
  const everyone = passive ? [] : [send === 2 ? RIP_GROUP : broadcast];
  return [...everyone, ...neighbours.filter((each) => each !== own && isHostIn(subnet, each))].map((to) => ({
    to,
    port: RIP_PORT,
  }));
}

export abstract class Port {
  readonly outbox: Outbox;
  /** Where its updates go. */
  audience: readonly Destination[];

  constructor(
    readonly link: Interface,
    public settings: PortSettings,
    protected readonly context: PortContext,
  ) {
    this.outbox = new Outbox(link, context.environment, context.emit);
    this.outbox.auth = settings.config.auth;
    this.audience = audienceOf(link, settings.config);
  }

  /** Whether it sends without being told to. */
  get speaks(): boolean {
    return this.audience.length > 0 && this.settings.router.updates !== 'manual';
  }

  get version(): 1 | 2 {
    return versionSent(this.settings.config);
  }

  configure(settings: PortSettings): void {
    this.settings = settings;
    this.outbox.auth = settings.config.auth;
    this.audience = audienceOf(this.link, settings.config);
  }

  /** Gives the table a neighbour's word, with this interface's policy applied. False if the table has no room. */
  offer(neighbour: Address, { prefix, metric, tag, nextHop }: Advertisement, now: number, permanent = false): boolean {
    const { cost, offset, filter } = this.settings.config;
    return this.context.table.consider({
      prefix,
      metric: passes(filter.in, prefix) ? Math.min(metric + cost + offset.in, INFINITY) : INFINITY,
      tag,
      path: { address: nextHop, interface: this.link, neighbour, heardAt: now, permanent },
    });
  }

  abstract get wakeAt(): number;
  abstract start(now: number): void;
  abstract markChanged(prefix: Prefix): void;
  /** Follows a change of settings or interfaces. `before` is what it would have said; `isChanged`, whether its own settings changed. */
  abstract reconcile(before: Advertisements, isChanged: boolean, now: number): void;
  abstract sendWhatIsDue(now: number): void;
  abstract sendFarewell(now: number): void;
}
