import { prefix as toPrefix } from '#ip/address.ts';
import { POISONED, readDatagram } from '#oracle/datagram.ts';
import { isNeighbour, type Speaker } from '#oracle/neighbourhood.ts';
import type { Attachment } from '#topology/network.ts';
import { routesIn, type WireRoute } from './wire.ts';

type Offer = WireRoute & { sender: string; time: number; isPermanent: boolean };

/** With authentication no two datagrams are the same, so those that are remembered need a limit. */
const MAX_REPEATS = 200;

/** What a router's neighbours last offered it. */
export class HeardRoutes {
  /** By prefix. */
  private readonly offers = new Map<string, Offer[]>();
  /** For each sender, the datagrams that changed nothing since its last change, with the offers that each renews. */
  private readonly repeats = new Map<string, { listener: Speaker; renewed: Map<string, Offer[]> }>();

  /** Returns the prefixes whose offers have changed. `all` is every interface of the router. */
  observe(listener: Speaker, all: readonly Attachment[], sender: string, payload: Buffer, time: number): string[] {
    const key = payload.toString('latin1');
    const repeats = this.repeats.get(sender);
    const known = repeats?.listener === listener ? repeats.renewed.get(key) : undefined;
    for (const offer of known ?? []) offer.time = time;
    if (known) return [];

    const renewed: Offer[] = [];
    const isPermanent = listener.settings['demand-circuit'] === true;
    const routes = isPermanent
      ? routesIn(payload, sender, listener)
      : (readDatagram(payload, sender, listener, all)?.routes ?? []);
    const changed: string[] = [];
    for (const route of routes) {
      const offers = this.offers.get(route.prefix) ?? [];
      const old = offers.find((each) => each.sender === sender);
      if (old?.metric === route.metric && old.tag === route.tag && old.nextHop === route.nextHop) {
        old.time = time;
        renewed.push(old);
      } else if (old || route.metric < POISONED) {
        const others = offers.filter((each) => each !== old);
        if (route.metric < POISONED) others.push({ ...route, sender, time, isPermanent });
        if (others.length > 0) this.offers.set(route.prefix, others);
        else this.offers.delete(route.prefix);
        changed.push(route.prefix);
      }
    }
    if (changed.length > 0 || repeats?.listener !== listener || repeats.renewed.size >= MAX_REPEATS)
      this.repeats.set(sender, { listener, renewed: new Map() });
    if (changed.length === 0) this.repeats.get(sender)?.renewed.set(key, renewed);
    return changed;
  }

  heardAt(prefix: string, nextHop: string): number | undefined {
    const times = this.offers.get(prefix)?.flatMap((each) => (each.nextHop === nextHop ? each.time : [])) ?? [];
    return times.length > 0 ? Math.max(...times) : undefined;
  }

  /** The best offer since `oldest`, with the cost of its link added. With `nextHops`, only one through them counts. */
  best(
    prefix: string,
    speakers: readonly Speaker[],
    oldest: number,
    nextHops?: readonly string[],
  ): Pick<WireRoute, 'metric' | 'tag'> | undefined {
    let best: Pick<WireRoute, 'metric' | 'tag'> | undefined;
    for (const { sender, nextHop, metric: sent, tag, time, isPermanent } of this.offers.get(prefix) ?? []) {
      if (nextHops?.includes(nextHop) === false || (time < oldest && !isPermanent)) continue;
      const listener = speakers.find((each) => isNeighbour(each, sender));
      if (!listener) continue;
      const metric = sent + listener.end.cost + listener.policy.offsetIn(toPrefix(prefix));
      if (metric <= listener.policy.maxMetric && metric < (best?.metric ?? Infinity)) best = { metric, tag };
    }
    return best;
  }
}
