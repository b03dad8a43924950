// An interface that runs RIP. Its subclasses decide when it sends updates.

import type { Address, Prefix } from '#ip/address.ts';
import type { Advertisements, Advertiser } from './advertiser.ts';
import { type Config, inboundCost, type InterfaceConfig, maxMetricOf } from './config.ts';
import type { Counters } from './counters.ts';
import type { Advertisement } from './entry.ts';
import type { Environment } from './environment.ts';
import type { Effect } from './events.ts';
import type { FastProfile } from './fast/fast-profile.ts';
import type { Interface } from './interface.ts';
import type { RawPacket } from './packet.ts';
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
  fast: FastProfile | undefined;
  environment: Environment;
  emit: (effect: Effect) => void;
  /** Gives the table the routes in a packet that has passed every check. */
  learn: (port: Port, source: Address, packet: RawPacket, now: number) => void;
}

/** Source addresses can be forged, so the number of paths that are remembered has a limit. */
const MAX_PATHS_KEPT = 1024;

export const versionSent = ({ send }: InterfaceConfig): 1 | 2 => (send === 1 ? 1 : 2);

export abstract class Port {
  readonly queue: SendQueue;
  /** The neighbours that BFD has lost. Nothing of theirs is taken. */
  readonly deadNeighbours = new Set<Address>();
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
    this.configureQueue();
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
    this.configureQueue();
  }

  /** A passive interface talks only to its `neighbours`. */
  maySendTo(neighbour: Address): boolean {
    const { passive, neighbours } = this.settings.config;
    return this.sendsUpdates && (!passive || neighbours.includes(neighbour));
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
    if (metric === UNREACHABLE && this.canReplaceLostOffer(prefix, from)) this.markChanged(prefix);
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

  private configureQueue(): void {
    this.queue.auth = this.settings.config.auth;
    this.queue.setInfinity(this.settings.router.infinity);
  }

  /** A `fast` neighbour asks for itself. */
  private canReplaceLostOffer(prefix: Prefix, from: Path): boolean {
    const { fast, table } = this.context;
    const route = fast && table.routes.get(prefix);
    if (!route || !fast.dual.offers.has(route, from) || fast.adjacencyOf(from)) return false;
    return isUsable(route) && route.paths.every((path) => path.interface !== this.link);
  }

  abstract get wakeAt(): number;
  /** Whether what it still has to send, or is waiting for, can change a table here or at a neighbour. */
  abstract get hasPendingChanges(): boolean;
  abstract start(now: number): void;
  abstract markChanged(prefix: Prefix): void;
  /**
   * Applies a change of settings or interfaces. `before` and `after` are what the port advertises of the routes that it can
   * affect, and `settingsChanged` is whether its own settings changed.
   */
  abstract reconcile(before: Advertisements, after: Advertisements, settingsChanged: boolean, now: number): void;
  /** `isBatching` delays triggered updates until the datagrams that are already waiting have been read. */
  abstract sendWhatIsDue(now: number, isBatching: boolean): void;
  /** Drops what it has stored of a neighbour that is gone. */
  abstract forgetNeighbour(neighbour: Address, now: number): void;
  /** Requests a neighbour's table. */
  abstract ask(neighbour: Address, now: number): void;
  /** Replaces all that waits to be sent with a poison for every route. */
  abstract sayFarewell(): void;
}
