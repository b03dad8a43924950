// The tables that RIP must reach, worked out centrally by Bellman-Ford. Nothing here comes from the daemon.
//
// Each prefix spreads from its origins in rounds, and round n settles the routers whose metric is n. Longer prefixes
// go first, because a summary's metric comes from its members.

import { covers, formatPrefix, lengthOf, type Prefix, prefix as toPrefix } from '../../router-image/rip/address.ts';
import type { Link, Network, Router } from '../topology/model.ts';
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
}

export function rightTables(network: Network): RightTables {
  return new Solver(network).solve();
}

class Solver {
  private readonly speakers: Map<Router, Speaker[]>;
  private readonly destinations = new Map<Prefix, Destination>();

  constructor(private readonly network: Network) {
    this.speakers = speakersOf(network);
    for (const router of network.routers) this.addOrigins(router);
  }

  solve(): RightTables {
    const tables: RightTables = new Map(this.network.routers.map(({ name }) => [name, new Map<string, RightRoute>()]));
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
    const destination = this.destinations.get(prefix) ?? { origins: [], summarised: new Map<Speaker, number>() };
    this.destinations.set(prefix, destination);
    return destination;
  }

  private spread(prefix: Prefix, { origins, summarised }: Destination): Iterable<Holding> {
    const held = new Map(origins.map((origin) => [origin.router, origin]));
    const rounds = Array.from({ length: UNREACHABLE }, (): Holding[] => []);
    for (const origin of held.values()) rounds[origin.metric]?.push(origin);

    const tell = (speaker: Speaker, advertised: number): void => {
      for (const { router, link, end } of speaker.audience) {
        const metric = advertised + end.cost;
        let best = held.get(router);
        if (metric >= UNREACHABLE || (best && (best.source !== 'rip' || best.metric < metric))) continue;
        if (!best || metric < best.metric) {
          best = { router, source: 'rip', metric, advertised: true, nextHops: [], paths: 0, learnedOn: [] };
          held.set(router, best);
          rounds[metric]?.push(best);
        }
        best.nextHops.push(speaker.end.address);
        best.learnedOn.push(link);
      }
    };

    for (const [speaker, metric] of summarised) tell(speaker, metric);
    for (const round of rounds) {
      for (const holding of round) {
        if (held.get(holding.router) !== holding || !holding.advertised) continue;
        for (const speaker of this.speakers.get(holding.router) ?? []) {
          if (speaker.settings['split-horizon'] !== 'none' && holding.learnedOn.includes(speaker.link)) continue;
          const summary = speaker.summaries.find((each) => covers(each, prefix));
          if (summary === undefined) tell(speaker, holding.metric);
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
