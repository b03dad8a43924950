// The tables that RIP must reach, worked out centrally. Nothing here comes from the daemon.
//
// Each prefix spreads from its origins by itself. Longer prefixes go first, because a summary's metric comes from its
// members.

import {
  covers,
  DEFAULT_ROUTE,
  formatPrefix,
  HOST_LENGTH,
  lengthOf,
  type Prefix,
  prefix as toPrefix,
} from '#ip/address.ts';
import { DenseMap, Numbering } from '#support/dense-map.ts';
import { isInRipNetwork, onePerSubnet } from '#topology/addresses.ts';
import { fixedRoutesOf, floats } from '#topology/fixed-routes.ts';
import type { Network, Router } from '#topology/model.ts';
import { hasCarrier, indexOf } from '#topology/network.ts';
import { redistributionOf } from '#topology/settings.ts';
import { BestPaths, type RightRoute } from './best-paths.ts';
import { type Rest, settleFloats } from './floating.ts';
import { isNeighbour, type Speaker, speakersOf } from './neighbourhood.ts';
import { type Medium, type Offer, type Place, RibEntry, Spread, type TieBreak, UNTAGGED } from './spread.ts';

export type RightTable = ReadonlyMap<string, RightRoute>;
export type RightTables = Map<string, RightTable>;

/** When a router has several local sources for a prefix, the later in this list wins. */
const PRECEDENCE: RightRoute['source'][] = ['summary', 'default', 'static', 'connected'];
/** A misread route can be misread again further on, but gains a hop each time. */
const MAX_PASSES = 32;

interface Destination {
  origins: Map<Router, RibEntry>;
  /** Floating static routes. Each is an origin only while its router hears no route. */
  floating: RibEntry[];
  summarised: Map<Speaker, number>;
  offers: Offer[];
}

/** The metric and tag of a local route that is advertised. */
type Redistribution = { metric: number; tag: number } | undefined;

export class Solver {
  readonly tables = new Map<string, DenseMap<RightRoute>>();
  /** All that it has solved. */
  prefixes = new Numbering();
  /** Prefixes that a router lacks only because they are too far away. */
  tooFar: [router: string, prefix: string][] = [];
  /** The prefixes for which the other `tieBreak` may give other routes. */
  readonly tied = new Set<Prefix>();
  /** The prefixes of floating static routes that are advertised, each with whether those can come to rest. */
  readonly advertisedFloats = new Map<string, Rest>();
  /** Prefixes that a neighbour hears in both versions, perhaps with two metrics. */
  readonly differByVersion = new Set<string>();
  private readonly medium: Medium;
  /** The tables again, by their router's position. */
  private inOrder: DenseMap<RightRoute>[] = [];
  private byLength: Map<Prefix, Destination>[] = [];
  private misread: [Prefix, Offer][] = [];

  /** With `only`, the tables have just these prefixes. */
  constructor(
    private readonly network: Network,
    tieBreak: TieBreak,
    readonly only?: ReadonlySet<Prefix>,
    private readonly speakers: ReadonlyMap<Router, readonly Speaker[]> = speakersOf(network),
  ) {
    const empty: BestPaths[] = [];
    const noPaths = (maxPaths: number): BestPaths => (empty[maxPaths] ??= new BestPaths(maxPaths));
    this.medium = { speakers: [...speakers.values()], noPaths, tieBreak };
    // A prefix can be misread as a longer one, which is settled by then. So the work is redone until nothing is new.
    const summary = (): string =>
      this.misread.map(([prefix, { listener, metric, nextHop }]) => [prefix, listener.address, metric, nextHop]).join();
    for (let pass = 0, before; pass < MAX_PASSES && before !== summary(); pass++) {
      before = summary();
      this.solve();
    }
  }

  /** Solves again with the other tie-break. Where prefixes cannot affect each other, only the tied ones need that. */
  withTiesSuppressed(): Solver {
    const isCoupled = this.medium.speakers.flat().some(({ policy }) => !policy.keepsPrefixes);
    return new Solver(this.network, 'suppress', isCoupled ? undefined : this.tied, this.speakers);
  }

  private solve(): void {
    this.byLength = Array.from({ length: HOST_LENGTH + 1 }, () => new Map<Prefix, Destination>());
    this.tooFar = [];
    this.prefixes = new Numbering();
    this.inOrder = [...this.speakers.keys()].map((router, position) => {
      const table = new DenseMap<RightRoute>(this.prefixes);
      this.tables.set(router.name, table);
      this.addOrigins({ router, position });
      return table;
    });
    for (const { router, link, from, prefix, metric, tag, nextHop } of this.network.faults.injected ?? []) {
      const own = this.speakers.get(indexOf(this.network).router(router));
      const listener = own?.find((each) => each.link.id === link && isNeighbour(each, from));
      if (listener && listener.listensTo?.(from) !== false)
        this.destination(toPrefix(prefix)).offers.push({ listener, version: 2, metric, tags: [tag], nextHop });
    }
    for (const [prefix, offer] of this.misread.splice(0)) this.destination(prefix).offers.push(offer);
    for (const destinations of this.byLength.toReversed())
      for (const [prefix, destination] of destinations)
        if (this.only?.has(prefix) !== false) this.record(prefix, this.settle(prefix, destination));
  }

  private addOrigins(at: Place): void {
    const { router } = at;
    const { rip, loopbacks, name } = router;
    const index = indexOf(this.network);
    const asDefault = rip['default-originate'] ? { metric: 1, tag: 0 } : undefined;
    if (asDefault) this.originate(DEFAULT_ROUTE, localRoute(at, 'default', asDefault));
    for (const route of fixedRoutesOf(this.network, name)) {
      const prefix = toPrefix(route.prefix);
      // A router that originates the default route takes none from RIP, so its own never floats.
      const isOriginated = prefix === DEFAULT_ROUTE && asDefault !== undefined;
      const how = redistributionOf(rip, 'static') ?? (isOriginated ? asDefault : undefined);
      const entry = localRoute(
        at,
        'static',
        how,
        route.gateways.map(({ address }) => address),
      );
      if (floats(route) && !isOriginated) this.destination(prefix).floating.push(entry);
      else this.originate(prefix, entry);
    }
    const connect = (subnet: string, isInRip: boolean, metric: number): void => {
      const how = isInRip ? { metric, tag: 0 } : redistributionOf(rip, 'connected');
      this.originate(toPrefix(subnet), localRoute(at, 'connected', how));
    };
    for (const own of loopbacks) connect(own.subnet, isInRipNetwork(router, own), 1);
    for (const { end } of index.attachmentsOf(name).filter(hasCarrier)) {
      const metric = index.quirksOf(name).connectedMetric ?? end.cost;
      for (const own of onePerSubnet(end))
        connect(own.subnet, end.rip !== false && isInRipNetwork(router, own), metric);
    }
  }

  private originate(prefix: Prefix, entry: RibEntry): void {
    const { origins } = this.destination(prefix);
    if (PRECEDENCE.indexOf(origins.get(entry.router)?.source ?? 'rip') < PRECEDENCE.indexOf(entry.source))
      origins.set(entry.router, entry);
  }

  private destination(prefix: Prefix): Destination {
    const sameLength = this.byLength[lengthOf(prefix)];
    const destination = sameLength?.get(prefix) ?? {
      origins: new Map<Router, RibEntry>(),
      floating: [],
      summarised: new Map<Speaker, number>(),
      offers: [],
    };
    sameLength?.set(prefix, destination);
    return destination;
  }

  private settle(prefix: Prefix, { origins, floating, ...sources }: Destination): Spread {
    const spreadWith = (inUse?: ReadonlySet<RibEntry>): Spread =>
      new Spread(
        prefix,
        { ...sources, origins: inUse ? [...origins.values(), ...inUse] : origins.values() },
        this.medium,
      );
    if (floating.length === 0) return spreadWith();
    const spares = floating.filter(({ router }) => !origins.has(router));
    const advertised = spares.filter((each) => each.advertised);
    const { spread, rest } = settleFloats(advertised, this.medium.tieBreak, spreadWith);
    if (advertised.length > 0) this.advertisedFloats.set(formatPrefix(prefix), rest);
    for (const spare of spares) spread.routes[spare.position] ??= spare;
    return spread;
  }

  private record(prefix: Prefix, spread: Spread): void {
    const { routes, outOfReach, summarised, misread, dependsOnTieBreak } = spread;
    const text = formatPrefix(prefix);
    if (spread.differsByVersion) this.differByVersion.add(text);
    if (dependsOnTieBreak || this.advertisedFloats.has(text)) this.tied.add(prefix);
    this.prefixes.add(text);
    for (const entry of routes) {
      if (!entry) continue;
      this.inOrder[entry.position]?.set(text, entry.via.route(entry.source, entry.metric, entry.tags));
      if (entry.advertised) this.activateSummaries(entry, prefix);
    }
    for (const { name } of outOfReach) if (!this.tables.get(name)?.has(text)) this.tooFar.push([name, text]);
    for (const [summary, speaker, metric] of summarised) {
      const metrics = this.destination(summary).summarised;
      metrics.set(speaker, Math.min(metric, metrics.get(speaker) ?? Infinity));
    }
    for (const each of misread) this.misread.push(each);
  }

  /** A summary with a member has a route that discards, except on IOS. */
  private activateSummaries(at: Place, member: Prefix): void {
    for (const { policy } of this.medium.speakers[at.position] ?? []) {
      for (const summary of policy.summaries)
        if (summary !== member && covers(summary, member) && at.router.rip.profile !== 'cisco')
          this.originate(summary, localRoute(at, 'summary'));
    }
  }
}

const localRoute = (at: Place, source: RibEntry['source'], how?: Redistribution, nextHops: string[] = []): RibEntry =>
  new RibEntry(
    at,
    source,
    how?.metric ?? 1,
    how?.tag ? [how.tag] : UNTAGGED,
    new BestPaths(Infinity, nextHops),
    how !== undefined,
  );
