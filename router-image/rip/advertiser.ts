// Builds the routes that one interface advertises. Applies split horizon, next hops, filters, offsets and summaries.

import { comparePrefixes, covers, lengthOf, type Prefix, UNSPECIFIED } from '#ip/address.ts';
import { blankAuthentication } from './authentication.ts';
import { withoutMask } from './classful.ts';
import { type Config, type InterfaceConfig, signals } from './config.ts';
import type { Advertisement } from './entry.ts';
import { offsetFor, passes } from './filter.ts';
import type { Interface } from './interface.ts';
import { maxEntriesIn } from './packet.ts';
import type { Rib } from './rib.ts';
import { type Path, type Route, UNREACHABLE } from './route.ts';
import { Update, type UpdateFormat } from './update.ts';

export type Advertisements = Map<Prefix, Advertisement>;

export const poisonedRoute = (prefix: Prefix): Advertisement => ({
  prefix,
  metric: UNREACHABLE,
  tag: 0,
  nextHop: UNSPECIFIED,
});

/** A route that is left out counts as poisoned. */
export const isSameAdvertisement = (a: Advertisement, b: Advertisement | undefined): boolean =>
  a.metric === (b?.metric ?? UNREACHABLE) &&
  (a.metric === UNREACHABLE || (a.tag === b?.tag && a.nextHop === b.nextHop));

export class Advertiser {
  /** Longest first, so that a route goes into its nearest summary. */
  readonly summaries: readonly Prefix[];
  private readonly summarises: boolean;
  private readonly format: UpdateFormat;
  /** The last periodic update. It serves again until a route changes. */
  private kept: { revision: number; update: Update } | undefined;

  constructor(
    private readonly routes: Rib,
    private readonly link: Interface,
    private readonly router: Config,
    private readonly config: InterfaceConfig,
    summaries: readonly Prefix[],
    private readonly version: 1 | 2,
  ) {
    this.summaries = version === 1 ? [] : summaries.toSorted((a, b) => lengthOf(b) - lengthOf(a));
    this.summarises = version === 1 || summaries.length > 0;
    const entriesPerPacket = maxEntriesIn({ authentication: blankAuthentication(config.auth, 0) });
    const sender = version === 2 && signals(router, config) ? link.address : UNSPECIFIED;
    this.format = { version, infinity: router.infinity, entriesPerPacket, subnet: link.subnet, sender };
  }

  inVersion(version: 1 | 2): Advertiser {
    return version === this.version
      ? this
      : new Advertiser(this.routes, this.link, this.router, this.config, this.summaries, version);
  }

  wholeTable(): Advertisements {
    const all: Advertisements = new Map();
    this.routes.forEach((route) => {
      const advertisement = this.advertise(route);
      const existing = advertisement && this.summarises ? all.get(advertisement.prefix) : undefined;
      // A summary has its best member's metric.
      if (advertisement && (!existing || advertisement.metric < existing.metric))
        all.set(advertisement.prefix, advertisement);
    });
    return this.inOrder(all);
  }

  encode(advertisements: Advertisements): Update {
    return Update.of(this.format, [...advertisements.values()]);
  }

  encodedTable(): Update {
    const { revision } = this.routes;
    if (this.kept?.revision !== revision) this.kept = { revision, update: this.encodeTable() };
    return this.kept.update;
  }

  /** The advertisements for these prefixes only, or for the summaries that replace them. */
  forPrefixes(prefixes: Iterable<Prefix>): Advertisements {
    const selected: Advertisements = new Map();
    const whole = this.summarises ? this.wholeTable() : undefined;
    for (const prefix of prefixes) {
      const route = this.routes.get(prefix);
      const advertisement = whole ? whole.get(this.sentAs(prefix) ?? prefix) : route && this.advertise(route);
      if (advertisement) selected.set(advertisement.prefix, advertisement);
    }
    return this.inOrder(selected);
  }

  /** Exactly these prefixes, with a poison for each that is not advertised. */
  announce(prefixes: readonly Prefix[]): Advertisements {
    const advertised = this.forPrefixes(prefixes);
    return new Map(prefixes.map((prefix) => [prefix, advertised.get(prefix) ?? poisonedRoute(prefix)]));
  }

  /** The prefix itself, or the summary that replaces it. Undefined if version 1 cannot encode it. */
  sentAs(prefix: Prefix): Prefix | undefined {
    if (this.version === 1) return withoutMask(prefix, this.link.subnet);
    return this.summaries.find((summary) => covers(summary, prefix)) ?? prefix;
  }

  /** Whether a neighbour would decode exactly this prefix. Version 1 sends no mask. */
  canEncode(prefix: Prefix): boolean {
    return this.version === 2 || this.sentAs(prefix) === prefix;
  }

  /** Unless routes must be merged or sorted first, each goes straight from its row into the update. */
  private encodeTable(): Update {
    if (this.summarises || this.router.profile === 'cisco') return this.encode(this.wholeTable());
    const update = new Update(this.format, this.routes.size);
    this.routes.forEach((route) => {
      const advertisement = this.advertise(route);
      if (advertisement) update.add(advertisement);
    });
    return update;
  }

  /** IOS sends its routes in the order of their addresses. */
  private inOrder(advertisements: Advertisements): Advertisements {
    return this.router.profile === 'cisco'
      ? new Map([...advertisements].sort(([a], [b]) => comparePrefixes(a, b)))
      : advertisements;
  }

  /** Split horizon goes by the subnet. On IOS it goes by the device, with all its secondary subnets. */
  private isInHorizon(other: Interface): boolean {
    if (other.subnet === this.link.subnet) return true;
    const { splitHorizon, demandCircuit } = this.config;
    return (
      this.router.profile === 'cisco' && other.name === this.link.name && (splitHorizon !== 'none' || demandCircuit)
    );
  }

  private pathInHorizon(paths: readonly Path[]): Path | undefined {
    for (const path of paths) if (this.isInHorizon(path.interface)) return path;
    return undefined;
  }

  private advertise(route: Route): Advertisement | undefined {
    const { filter, offset, splitHorizon, demandCircuit } = this.config;
    const prefix = this.summarises ? this.sentAs(route.prefix) : route.prefix;
    if (prefix === undefined || !passes(filter.out, route.prefix) || !passes(filter.out, prefix)) return undefined;
    const { local } = route;
    // A floating static route that has just taken over must not hide the loss of the RIP route.
    if (local?.advertised === false) return route.deleteAt < Infinity ? poisonedRoute(prefix) : undefined;
    const connectedTo = local?.interface;
    if (this.router.profile === 'cisco' && connectedTo && this.isInHorizon(connectedTo)) return undefined;

    const learnedHere = this.pathInHorizon(route.paths);
    // RFC 2091 §3.3 and §5.3: a demand circuit always poisons, and never names a next hop.
    if (learnedHere && (splitHorizon === 'poison' || demandCircuit)) return poisonedRoute(prefix);
    if (learnedHere && splitHorizon === 'simple') return undefined;

    const total = route.metric + offsetFor(offset.out, prefix);
    const metric = total < this.router.infinity ? total : UNREACHABLE;
    if (this.version === 1 || this.summaries.includes(prefix)) return { prefix, metric, tag: 0, nextHop: UNSPECIFIED };
    const nextHopOnLink = (learnedHere ?? local?.gateways?.find((hop) => hop.interface === this.link))?.address;
    return { prefix, metric, tag: route.tag, nextHop: demandCircuit ? UNSPECIFIED : (nextHopOnLink ?? UNSPECIFIED) };
  }
}
