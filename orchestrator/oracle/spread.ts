// How one prefix spreads from its origins, by Bellman-Ford. Round n settles the routers whose metric is n.

import { address, contains, isHostIn, networkOf, type Prefix, toPrefix } from '#ip/address.ts';
import { hasAddress } from '#topology/addresses.ts';
import type { Router } from '#topology/model.ts';
import type { BestPaths, RightRoute } from './best-paths.ts';
import { LanOffers } from './lan-offers.ts';
import type { Speaker } from './neighbourhood.ts';
import { impliedLength } from './policy.ts';

/** A router, with its place among those that run RIP. */
export type Place = Pick<Speaker, 'router' | 'position'>;

/** A class, because V8 would make a literal's objects in its old generation, where millions would pile up. */
export class RibEntry {
  readonly router: Router;
  readonly position: number;

  constructor(
    { router, position }: Place,
    readonly source: RightRoute['source'],
    readonly metric: number,
    public tags: readonly number[],
    public via: BestPaths,
    readonly advertised = true,
  ) {
    this.router = router;
    this.position = position;
  }
}

/** What all the prefixes of a network spread through. */
export interface Medium {
  /** By their router's position. */
  speakers: readonly (readonly Speaker[])[];
  /** The empty list of next hops, for a router that uses so many paths. */
  noPaths(maxPaths: number): BestPaths;
  tieBreak: TieBreak;
}

/** A route as a listener hears it. */
export interface Offer {
  listener: Speaker;
  version: 1 | 2;
  metric: number;
  tags: readonly number[];
  nextHop: string;
}

export interface Sources {
  origins: Iterable<RibEntry>;
  /** The metric with which each speaker sends this prefix as a summary. */
  summarised: ReadonlyMap<Speaker, number>;
  /** What routers hear from elsewhere. */
  offers: readonly Offer[];
}

/** Where the choice among equal-cost paths decides what a router advertises, this picks the result. */
export type TieBreak = 'advertise' | 'suppress';

export const UNTAGGED: readonly number[] = [0];

export class Spread {
  /** By their router's position. */
  readonly routes: (RibEntry | undefined)[];
  /** The routers that hear the prefix, but from too far away. */
  readonly outOfReach = new Set<Router>();
  /** The origins that also hear a usable route. */
  readonly offered = new Set<Router>();
  /** Each speaker that sends a summary in its place, with the metric of this member. */
  readonly summarised: [summary: Prefix, Speaker, metric: number][] = [];
  /** Version 1 has no masks, so a neighbour with another mask reads another prefix. */
  readonly misread: [Prefix, Offer][] = [];
  /** Whether any advertisement depended on which of its equal-cost paths a router keeps. */
  dependsOnTieBreak = false;
  /** Whether a router that sends both versions may give this prefix another metric in each. */
  readonly differsByVersion: boolean;
  private readonly rounds: (RibEntry[] | undefined)[] = [];
  private readonly lanOffers = new LanOffers();

  constructor(
    private readonly prefix: Prefix,
    { origins, summarised, offers }: Sources,
    private readonly medium: Medium,
  ) {
    this.routes = new Array<RibEntry | undefined>(medium.speakers.length).fill(undefined);
    for (const origin of origins) this.add(origin);
    for (const { listener, version, metric, tags, nextHop } of offers)
      this.offer(listener, version, metric, tags, nextHop);
    for (const [speaker, metric] of summarised) this.advertise(speaker, metric, UNTAGGED);
    for (const round of this.rounds) {
      for (const entry of round ?? []) {
        if (this.routes[entry.position] !== entry || !entry.advertised) continue;
        for (const speaker of medium.speakers[entry.position] ?? [])
          if (!this.isInVain(speaker, entry.metric)) this.exportRoute(speaker, entry);
      }
    }
    this.differsByVersion = [...summarised].some(([{ twin, position, listeners }, metric]) => {
      if (!twin?.listeners.some((each) => listeners.includes(each))) return false;
      if (summarised.has(twin)) return summarised.get(twin) !== metric;
      return this.routes[position]?.advertised === true && twin.policy.exportAs(prefix) === prefix;
    });
  }

  private add(entry: RibEntry): RibEntry {
    this.routes[entry.position] = entry;
    (this.rounds[entry.metric] ??= []).push(entry);
    return entry;
  }

  private offer(listener: Speaker, version: 1 | 2, sent: number, tags: readonly number[], nextHop: string): void {
    const { router, position, maxPaths, end, policy, quirks } = listener;
    const metric = sent + end.cost + policy.offsetIn(this.prefix);
    let best = this.routes[position];
    if ((best?.source === 'rip' && best.metric < metric) || !policy.imports(this.prefix, version)) return;
    if (metric > policy.maxMetric) return void this.outOfReach.add(router);
    if (best && best.source !== 'rip') return void this.offered.add(router);
    if (!best || metric < best.metric)
      best = this.add(new RibEntry(listener, 'rip', metric, tags, this.medium.noPaths(maxPaths)));
    if (best.tags !== tags) best.tags = [...new Set([...best.tags, ...tags])];
    if (best.via.nextHops.includes(nextHop)) return;
    best.via = best.via.with(nextHop, policy.horizon);
    if (quirks.clearsMixedTags && best.via.paths > 1 && best.tags.length > 1)
      best.tags = [...new Set([...best.tags, 0])];
  }

  /** Whether its only listener has a route that is as good already, as on about half of all links. */
  private isInVain({ listeners, policy }: Speaker, metric: number): boolean {
    const heard = listeners.length === 1 ? this.routes[listeners[0]?.position ?? -1] : undefined;
    return heard?.source === 'rip' && heard.metric <= metric && policy.keepsPrefixes;
  }

  private exportRoute(speaker: Speaker, entry: RibEntry): void {
    const { prefix } = this;
    const { policy } = speaker;
    const sentAs = policy.exportAs(prefix);
    if (sentAs === undefined) return;
    const onThisLink = this.nextHopOn(speaker, entry);
    if (onThisLink !== undefined && entry.source === 'rip' && policy.splitsHorizon) return;

    if (sentAs !== prefix) this.summarised.push([sentAs, speaker, entry.metric]);
    else if (policy.version === 1 || policy.summaries.includes(prefix)) this.advertise(speaker, entry.metric, UNTAGGED);
    // A route advertised on the link of its next hop carries that next hop explicitly (RFC 2453 §4.4).
    else this.advertise(speaker, entry.metric, entry.tags, policy.namesNextHops ? onThisLink : undefined);
  }

  private advertise(speaker: Speaker, own: number, tags: readonly number[], named?: string): void {
    const { prefix } = this;
    const { policy, twin, link } = speaker;
    const { version } = policy;
    const metric = own + policy.offsetOut(prefix);
    // Those that hear the same route in version 2 too go by that.
    const hearBoth =
      twin?.policy.exportAs(prefix) === prefix && this.routes[speaker.position] ? twin.listeners : undefined;
    for (const listener of this.lanOffers.listenersFor(speaker, metric)) {
      const { subnet } = listener.policy;
      if (named === listener.address && listener.settings.profile === 'cisco') continue;
      const isUsable = named !== undefined && !hasAddress(listener.end, named) && isHostIn(subnet, address(named));
      const nextHop = isUsable ? named : speaker.address;
      const read =
        version === 1 && link.misaddressed
          ? toPrefix(networkOf(prefix), impliedLength(networkOf(prefix), subnet))
          : prefix;
      if (metric >= policy.infinity) this.outOfReach.add(listener.router);
      else if (read !== prefix) this.misread.push([read, { listener, version, metric, tags, nextHop }]);
      else if (!hearBoth?.includes(listener)) this.offer(listener, version, metric, tags, nextHop);
    }
  }

  /** The next hop that the router has in this speaker's horizon, if it has one there. */
  private nextHopOn({ policy }: Speaker, { source, via }: RibEntry): string | undefined {
    const { nextHops, learnedOn, paths } = via;
    if (source !== 'rip') return firstIn(policy.subnet, nextHops);
    if (!learnedOn.includes(policy.horizon)) return undefined;
    if (nextHops.length === 1) return nextHops[0];
    const here = via.within(policy.horizon);
    const mayUseNone = nextHops.length - here.length >= paths;
    if (mayUseNone || (here.length > 1 && !policy.splitsHorizon)) this.dependsOnTieBreak = true;
    return this.medium.tieBreak === 'suppress' ? here.at(-1) : mayUseNone ? undefined : here[0];
  }
}

const firstIn = (subnet: Prefix, nextHops: readonly string[]): string | undefined =>
  nextHops.find((hop) => contains(subnet, address(hop)));
