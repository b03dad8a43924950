// An interface that runs RIP. Its subclasses decide when it sends updates.

import { type Address, isHostIn, lastAddressOf, type Prefix } from '#ip/address.ts';
import type { Advertisements, Advertiser } from './advertiser.ts';
import { type Config, inboundCost, type InterfaceConfig, maxMetricOf } from './config.ts';
import type { Counters } from './counters.ts';
import type { Advertisement } from './entry.ts';
import type { Environment } from './environment.ts';
import type { Effect } from './events.ts';
import type { FlapDamping } from './flap-damping.ts';
import type { Interface } from './interface.ts';
import { LIMITED_BROADCAST, RIP_GROUP, RIP_PORT } from './packet.ts';
import { isUsable, type Offer, type Path, UNREACHABLE } from './route.ts';
import { type Destination, SendQueue } from './send-queue.ts';
import type { RoutingTable } from './table.ts';

export interface PortSettings {
  router: Config;
  config: InterfaceConfig;
  advertiser: Advertiser;
  /** Where its updates go. */
  destinations: readonly Destination[];
}

export interface PortContext {
  table: RoutingTable;
  counters: Counters;
  damping: FlapDamping;
  environment: Environment;
  emit: (effect: Effect) => void;
}

/** Source addresses can be forged, so the number of paths that are remembered has a limit. */
const MAX_PATHS_KEPT = 1024;

export const versionSent = ({ send }: InterfaceConfig): 1 | 2 => (send === 1 ? 1 : 2);

export function destinationsOf(
  { subnet, address: own }: Interface,
  { send, passive, neighbours }: InterfaceConfig,
  prefersLimitedBroadcast: boolean,
): Destination[] {
  if (send === 'none') return [];
  const isLimited = prefersLimitedBroadcast || isHostIn(subnet, lastAddressOf(subnet));
  const broadcast = isLimited ? LIMITED_BROADCAST : lastAddressOf(subnet);
  const allRouters = passive ? [] : [send === 2 || send === 'both' ? RIP_GROUP : broadcast];
  return [...allRouters, ...neighbours.filter((each) => each !== own && isHostIn(subnet, each))].map((to) => ({
    to,
    port: RIP_PORT,
  }));
}

export abstract class Port {
  readonly queue: SendQueue;
  /** The table keeps no offer, so one object serves for all. */
  private reusedOffer: Offer | undefined;
  /** By neighbour. */
  private readonly paths = new Map<Address, Path>();

  constructor(
    readonly link: Interface,
    public settings: PortSettings,
    protected readonly context: PortContext,
  ) {
    this.queue = new SendQueue(link, context.environment, context.emit);
    this.configure(settings);
  }

  get destinations(): readonly Destination[] {
    return this.settings.destinations;
  }

  /** Whether the port sends updates automatically. */
  get sendsUpdates(): boolean {
    return this.destinations.length > 0 && this.settings.router.updates !== 'manual';
  }

  get version(): 1 | 2 {
    return versionSent(this.settings.config);
  }

  configure(settings: PortSettings): void {
    this.settings = settings;
    this.queue.auth = settings.config.auth;
    this.queue.setInfinity(settings.router.infinity);
  }

  /** The path through a neighbour itself. Its routes all get the same object. */
  pathFrom(neighbour: Address, version: 1 | 2, permanent: boolean): Path {
    const known = this.paths.get(neighbour);
    if (known?.version === version && known.permanent === permanent) return known;
    if (this.paths.size >= MAX_PATHS_KEPT) this.paths.clear();
    const path = { address: neighbour, interface: this.link, neighbour, permanent, version };
    this.paths.set(neighbour, path);
    return path;
  }

  /** Offers a neighbour's route to the table, with this interface's policy applied. False if the table is full. */
  offer(from: Path, { prefix, metric, tag, nextHop }: Advertisement, now: number): boolean {
    const { config, router } = this.settings;
    // A neighbour that has just lost a route would otherwise wait for our next update.
    if (metric === UNREACHABLE && this.canReplaceLostOffer(prefix, from.neighbour)) this.markChanged(prefix);
    const total = metric + inboundCost(config, prefix, from.neighbour);
    const offer = (this.reusedOffer ??= { prefix, advertisedMetric: metric, metric, tag, path: from, heardAt: now });
    offer.prefix = prefix;
    offer.advertisedMetric = metric;
    offer.metric = total <= maxMetricOf(router) ? total : UNREACHABLE;
    offer.tag = tag;
    offer.path = nextHop === from.address ? from : { ...from, address: nextHop };
    offer.heardAt = now;
    return this.context.table.consider(offer, now);
  }

  private canReplaceLostOffer(prefix: Prefix, neighbour: Address): boolean {
    const { alternatives, routes } = this.context.table;
    const route = alternatives && routes.get(prefix);
    if (!route || !alternatives.has(route, neighbour)) return false;
    return isUsable(route) && route.paths.every((path) => path.interface !== this.link);
  }

  abstract get wakeAt(): number;
  /** Whether what it still has to send, or is waiting for, can change a table here or at a neighbour. */
  abstract get hasPendingChanges(): boolean;
  abstract start(now: number): void;
  abstract markChanged(prefix: Prefix): void;
  /**
   * Applies a change of settings or interfaces. `before` is what the port advertised before the change, and
   * `settingsChanged` is whether its own settings changed.
   */
  abstract reconcile(before: Advertisements, settingsChanged: boolean, now: number): void;
  /** `isBatching` delays triggered updates until the datagrams that are already waiting have been read. */
  abstract sendWhatIsDue(now: number, isBatching: boolean): void;
  abstract poisonAll(now: number): void;
}
