// A router's metrics, from what it tells its neighbours.
//
// A link is a witness for a route if the router must advertise that route there, under its own prefix. Split horizon,
// a filter, a summary or a passive interface can leave a route with no witness. Its metric is then unknown.

import { prefix as toPrefix } from '#ip/address.ts';
import { POISONED } from '#oracle/datagram.ts';
import { isNeighbour, type Speaker } from '#oracle/neighbourhood.ts';
import { subnetsOf } from '#topology/addresses.ts';
import { sendOf } from '#topology/settings.ts';
import { routesIn, type WireRoute } from './wire.ts';

type Advertisement = Pick<WireRoute, 'metric' | 'tag'> & { time: number };

export interface Testimony {
  metric: number | null;
  tag: number | null;
  /** Since when all its witnesses have heard that metric; null while one has not. Unset if none is due to. */
  advertisedAt?: number | null;
}

export const sendsUpdates = ({ settings }: Speaker): boolean => !settings.passive && sendOf(settings) !== 'none';

export class AdvertisedRoutes {
  /** By prefix, and then by the address that sent it. */
  private readonly latest = new Map<string, Map<string, Advertisement>>();
  /** The router's addresses from which a route has gone out. */
  private readonly spoken = new Set<string>();

  /** Returns the prefixes that the datagram names. */
  observe(speaker: Speaker, payload: Buffer, time: number): string[] {
    return routesIn(payload, speaker.address, speaker).map(({ prefix, metric, tag }) => {
      const bySpeaker = this.latest.get(prefix) ?? new Map<string, Advertisement>();
      this.latest.set(prefix, bySpeaker.set(speaker.address, { metric, tag, time }));
      this.spoken.add(speaker.address);
      return prefix;
    });
  }

  /** The kernel's route has changed. What was said of the old one on a link that is now no witness will not be updated. */
  reroute(prefix: string, speakers: readonly Speaker[], nextHops: readonly string[] | undefined): void {
    const witnesses = nextHops ? this.witnesses(prefix, speakers, nextHops) : [];
    const said = this.latest.get(prefix);
    for (const [own, { metric }] of said ?? [])
      if (metric < POISONED && !witnesses.some(({ address }) => address === own)) said?.delete(own);
  }

  /**
   * Only what was said since `oldest` counts, except on a demand circuit, where nothing is repeated. `offeredOn` gives
   * the metric that the router could have through a link.
   */
  testimony(
    prefix: string,
    speakers: readonly Speaker[],
    nextHops: readonly string[],
    { oldest, offeredOn }: { oldest: number; offeredOn: (speaker: Speaker) => number },
  ): Testimony {
    const witnesses = this.witnesses(prefix, speakers, nextHops).map((speaker) => {
      const last = this.latest.get(prefix)?.get(speaker.address);
      const repeats = !speaker.settings['demand-circuit'];
      const offset = speaker.policy.offsetOut(toPrefix(prefix));
      const counts = last && last.metric !== POISONED && (last.time >= oldest || !repeats);
      return { speaker, repeats, offset, said: counts ? { ...last, metric: last.metric - offset } : undefined };
    });
    const all = witnesses.flatMap(({ said }) => said ?? []).sort((a, b) => a.time - b.time);
    const metric = all[0]?.metric ?? null;
    const tag = all.find((each) => each.tag !== null)?.tag ?? null;
    const due = witnesses.filter(({ speaker, repeats, offset, said }) => {
      const { policy, link } = speaker;
      // An offset can make a usable route unreachable on the wire, as can IOS's way of counting.
      const fits = (metric ?? policy.maxMetric) + offset < policy.infinity;
      // Split horizon may also cover an equal path that the daemon keeps out of the kernel.
      const mayBeEqual = offeredOn(speaker) <= (metric ?? Math.min(POISONED, ...speakers.map(offeredOn)));
      return repeats && (said ?? (fits && link.ends.length > 1 && !mayBeEqual));
    });
    if (due.length === 0) return { metric, tag };
    const isUnanimous =
      due.every(({ said }) => said) && all.every((each) => each.metric === metric && (each.tag ?? tag) === tag);
    return { metric, tag, advertisedAt: isUnanimous ? Math.min(...due.map(({ said }) => said?.time ?? 0)) : null };
  }

  /** When it last called this prefix unreachable, on any link but these. */
  poisonedAt(prefix: string, except: readonly Speaker[] = []): number {
    const said = [...(this.latest.get(prefix) ?? [])].filter(([own]) => !except.some(({ address }) => address === own));
    return Math.max(...said.flatMap(([, { metric, time }]) => (metric === POISONED ? time : [])));
  }

  forget(prefix: string): void {
    this.latest.delete(prefix);
  }

  private witnesses(prefix: string, speakers: readonly Speaker[], nextHops: readonly string[]): Speaker[] {
    const parsed = toPrefix(prefix);
    const exits = speakers.filter((speaker) => nextHops.some((hop) => isNeighbour(speaker, hop))).map(({ end }) => end);
    return speakers.filter(
      (speaker) =>
        // Many daemons rightly keep quiet on a LAN that has nobody else.
        (speaker.link.ends.length > 1 ? sendsUpdates(speaker) : this.spoken.has(speaker.address)) &&
        !exits.includes(speaker.end) &&
        !subnetsOf(speaker.end).includes(prefix) &&
        speaker.policy.exportAs(parsed) === parsed &&
        !speaker.policy.summaries.includes(parsed),
    );
  }
}
