// The tables that RIP must reach, worked out centrally by Bellman-Ford. Nothing here comes from the daemon.
//
// Each prefix spreads from its origins in rounds, and round n settles the routers whose metric is n. Longer prefixes
// go first, because a summary's metric comes from its members.

import {
  address,
  contains,
  covers,
  formatPrefix,
  lengthOf,
  type Prefix,
  prefix as toPrefix,
} from '../../router-image/rip/address.ts';
import type { Hearsay, Link, Network, Router } from '../topology/model.ts';
import { hasCarrier, indexOf } from '../topology/network.ts';
import { maxPathsOf } from '../topology/settings.ts';
import { type Speaker, speakersOf } from './neighbourhood.ts';

export interface RightRoute {
  source: 'connected' | 'summary' | 'rip';
  metric: number;
  /** Every best next hop. */
  nextHops: string[];
  /** How many of them must be in use. Which ones is the router's choice. */
  paths: number;
}

export type RightTable = Map<string, RightRoute>;
export type RightTables = Map<string, RightTable>;

const UNREACHABLE = 16;

interface Holding extends RightRoute {
  router: Router;
  advertised: boolean;
  learnedOn: Link[];
}

interface Destination {
  origins: Holding[];
  /** The metric with which each speaker sends this prefix as a summary. */
  summarised: Map<Speaker, number>;
  hearsay: [listener: Speaker, Hearsay][];
}

export function rightTables(network: Network): RightTables {
  return new Solver(network).solve();
}

class Solver {
  private readonly speakers: Map<Router, Speaker[]>;
  private readonly destinations = new Map<Prefix, Destination>();

  constructor(private readonly network: Network) {
    this.speakers = speakersOf(network);
    for (const router of this.speakers.keys()) this.addOrigins(router);
    for (const each of network.hearsay ?? []) {
      const listener = [...this.speakers.values()]
        .flat()
        .find(({ router, link }) => router.name === each.router && link.subnet === each.link);
      if (listener) this.destination(toPrefix(each.prefix)).hearsay.push([listener, each]);
    }
  }

  solve(): RightTables {
    const tables: RightTables = new Map(
      [...this.speakers.keys()].map(({ name }) => [name, new Map<string, RightRoute>()]),
    );
    for (const [prefix, destination] of [...this.destinations].sort(([a], [b]) => lengthOf(b) - lengthOf(a))) {
      const text = formatPrefix(prefix);
      for (const { router, source, metric, nextHops } of this.spread(prefix, destination)) {
        const paths = Math.min(nextHops.length, maxPathsOf(router.rip));
        tables.get(router.name)?.set(text, { source, metric, nextHops, paths });
      }
    }
    return tables;
  }

  private addOrigins(router: Router): void {
    const add = (prefix: Prefix, source: Holding['source'], metric: number, advertised: boolean): void => {
      this.destination(prefix).origins.push({
        router,
        source,
        metric,
        advertised,
        nextHops: [],
        paths: 0,
        learnedOn: [],
      });
    };
    for (const { summaries } of this.speakers.get(router) ?? []) {
      for (const summary of summaries) add(summary, 'summary', 1, false);
    }
    if (router.loopback) add(toPrefix(router.loopback.subnet), 'connected', 1, true);
    for (const { link, end } of indexOf(this.network).attachmentsOf(router.name).filter(hasCarrier)) {
      add(toPrefix(link.subnet), 'connected', end.rip ? end.cost : 1, end.rip !== false);
    }
  }

  private destination(prefix: Prefix): Destination {
    const destination = this.destinations.get(prefix) ?? {
      origins: [],
      summarised: new Map<Speaker, number>(),
      hearsay: [],
    };
    this.destinations.set(prefix, destination);
    return destination;
  }

  private spread(prefix: Prefix, { origins, summarised, hearsay }: Destination): Iterable<Holding> {
    const held = new Map(origins.map((origin) => [origin.router, origin]));
    const rounds = Array.from({ length: UNREACHABLE }, (): Holding[] => []);
    for (const origin of held.values()) rounds[origin.metric]?.push(origin);

    const offer = ({ router, link, end }: Speaker, advertised: number, nextHop: string): void => {
      const metric = advertised + end.cost;
      let best = held.get(router);
      if (metric >= UNREACHABLE || (best && (best.source !== 'rip' || best.metric < metric))) return;
      if (!best || metric < best.metric) {
        best = { router, source: 'rip', metric, advertised: true, nextHops: [], paths: 0, learnedOn: [] };
        held.set(router, best);
        rounds[metric]?.push(best);
      }
      if (!best.nextHops.includes(nextHop)) best.nextHops.push(nextHop);
      best.learnedOn.push(link);
    };
    const tell = (speaker: Speaker, advertised: number, learned?: Holding): void => {
      // A route that goes back out where it came in names its real next hop (RFC 2453 §4.4).
      const named = learned?.nextHops.find((hop) => contains(toPrefix(speaker.link.subnet), address(hop)));
      for (const listener of speaker.audience) {
        offer(
          listener,
          advertised,
          named === undefined || named === listener.end.address ? speaker.end.address : named,
        );
      }
    };

    for (const [listener, { metric, nextHop }] of hearsay) offer(listener, metric, nextHop);
    for (const [speaker, metric] of summarised) tell(speaker, metric);
    for (const round of rounds) {
      for (const holding of round) {
        if (held.get(holding.router) !== holding || !holding.advertised) continue;
        for (const speaker of this.speakers.get(holding.router) ?? []) {
          const goesBack = holding.learnedOn.includes(speaker.link);
          if (goesBack && speaker.settings['split-horizon'] !== 'none') continue;
          const summary = speaker.summaries.find((each) => covers(each, prefix));
          if (summary === undefined) tell(speaker, holding.metric, goesBack ? holding : undefined);
          else this.addMember(summary, speaker, holding.metric);
        }
      }
    }
    return held.values();
  }

  private addMember(summary: Prefix, speaker: Speaker, metric: number): void {
    const { summarised } = this.destination(summary);
    summarised.set(speaker, Math.min(metric, summarised.get(speaker) ?? UNREACHABLE));
  }
}
