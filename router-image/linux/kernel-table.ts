import { address, contains, prefix as toPrefix } from '#ip/address.ts';

export interface KernelRoute {
  prefix: string;
  /** The kernel's metric. Among routes to one prefix, the one with the lowest is used. */
  priority: number;
  nextHops: string[];
  /** Its gateways and devices, as the kernel has them. They tell two routes of one priority apart. */
  exits: string;
}

/** The next hop of a route that reaches no router: it has no gateway, or one that is not on its device's link. */
export const NOBODY = '0.0.0.0';

const ROUTE = /^(Deleted )?(blackhole |unreachable |prohibit )?(default|[\d.]+)(\/\d+)? (.*)/;

/**
 * Reads a line of `ip -oneline route`. Ignores connected routes, those for only one type of service, other tables and
 * IPv6. `subnetsOf` gives the subnets of a device.
 */
export function parseRouteLine(
  line: string,
  subnetsOf: (device: string) => readonly string[],
): (KernelRoute & { deleted: boolean }) | undefined {
  const [, deleted, discards, network, length = '/32', rest = ''] = ROUTE.exec(line) ?? [];
  // Device names are removed first, because a device may be called `table`.
  const details = rest.replaceAll(/\bdev \S+/g, '');
  if (network === undefined || /\b(?:table|tos|pref) /.test(details)) return undefined;
  const prefix = network === 'default' ? '0.0.0.0/0' : network + length;
  const exits = discards ? [] : [...rest.matchAll(/(?:\bvia ([\d.]+) )?\bdev (\S+)/g)];
  const isConnected = ([, hop, device = '']: RegExpExecArray): boolean =>
    hop === undefined && (details.includes('proto kernel') || subnetsOf(device).includes(prefix));
  if (exits.some(isConnected)) return undefined;
  const nextHops = exits.map(([, hop, device = '']) =>
    hop !== undefined && subnetsOf(device).some((subnet) => contains(toPrefix(subnet), address(hop))) ? hop : NOBODY,
  );
  return {
    deleted: deleted !== undefined,
    prefix,
    priority: Number(/\bmetric (\d+)/.exec(details)?.[1] ?? 0),
    nextHops: nextHops.sort(),
    exits: exits.map(([text]) => text).join(),
  };
}

const isSameRoute = (a: KernelRoute, b: KernelRoute): boolean => a.priority === b.priority && a.exits === b.exits;

/** A copy of one node's FIB (the kernel's main table). Calls `onChange` when forwarding changes. */
export class KernelTable {
  /** Called when another route forwards, even if it has the same next hops. */
  watcher: ((prefix: string, time: number) => void) | undefined;
  private readonly routes = new Map<string, KernelRoute[]>();

  constructor(private readonly onChange: (prefix: string, nextHops: string[] | null, time: number) => void) {}

  get prefixes(): Iterable<string> {
    return this.routes.keys();
  }

  /** The route that forwards. */
  bestTo(prefix: string): KernelRoute | undefined {
    return this.routes.get(prefix)?.[0];
  }

  forwarding(): [string, string[]][] {
    return [...this.routes].map(([prefix, [best]]) => [prefix, best?.nextHops ?? []]);
  }

  /**
   * An event does not tell whether a new route replaced one of the same priority, or went beside it. It is taken to
   * replace, so the old route's deletion may still follow.
   */
  apply(route: KernelRoute & { deleted: boolean }, time: number): void {
    const held = this.routes.get(route.prefix) ?? [];
    const after = route.deleted
      ? held.filter((each) => !isSameRoute(each, route))
      : [...held.filter(({ priority }) => priority !== route.priority), route];
    this.put(route.prefix, after, time);
  }

  /**
   * When a link is set down, the kernel removes the routes that have no other next hop, and sends no event for them.
   */
  removeRoutesVia(subnets: readonly string[], time: number): void {
    const lost = subnets.map(toPrefix);
    const survives = ({ nextHops }: KernelRoute): boolean =>
      nextHops.length === 0 || nextHops.some((hop) => !lost.some((subnet) => contains(subnet, address(hop))));
    for (const [prefix, routes] of this.routes)
      if (!routes.every(survives)) this.put(prefix, routes.filter(survives), time);
  }

  /** Replaces the copy with a new listing, except for the prefixes in `newer`, which have had an event since. */
  reconcile(listing: readonly KernelRoute[], newer: ReadonlySet<string>, time: number): void {
    const listed = new Map([...this.routes.keys()].map((prefix): [string, KernelRoute[]] => [prefix, []]));
    for (const route of listing) listed.set(route.prefix, [...(listed.get(route.prefix) ?? []), route]);
    for (const [prefix, routes] of listed) if (!newer.has(prefix)) this.put(prefix, routes, time);
  }

  private put(prefix: string, routes: KernelRoute[], time: number): void {
    const before = this.bestTo(prefix);
    const [after] = routes.sort((a, b) => a.priority - b.priority);
    if (after) this.routes.set(prefix, routes);
    else this.routes.delete(prefix);
    if (before && after ? isSameRoute(before, after) : before === after) return;
    if (before?.nextHops.join() !== after?.nextHops.join()) this.onChange(prefix, after?.nextHops ?? null, time);
    this.watcher?.(prefix, time);
  }
}
