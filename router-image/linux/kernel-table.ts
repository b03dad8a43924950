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

/** What a line says after its prefix. */
interface Details extends Omit<KernelRoute, 'prefix'> {
  /** The devices that it leaves by without a gateway. */
  direct: string[];
}

/** A node has few distinct ways out and many routes, so this many are remembered. */
const MAX_KNOWN = 1000;

/** Reads one node's lines of `ip -oneline route`. */
export class RouteParser {
  private known = new Map<string, Details | undefined>();

  /** `subnetsOf` gives the subnets of a device. */
  constructor(private readonly subnetsOf: (device: string) => readonly string[]) {}

  /** Ignores connected routes, those for only one type of service, other tables and IPv6. */
  parse(line: string): (KernelRoute & { deleted: boolean }) | undefined {
    const match = ROUTE.exec(line);
    if (!match) return undefined;
    const prefix = match[3] === 'default' ? '0.0.0.0/0' : (match[3] ?? '') + (match[4] ?? '/32');
    const details = this.detailsOf(match[5] ?? '', match[2] !== undefined);
    if (!details || details.direct.some((device) => this.subnetsOf(device).includes(prefix))) return undefined;
    const { priority, nextHops, exits } = details;
    return { deleted: match[1] !== undefined, prefix, priority, nextHops, exits };
  }

  /** Call it when the node's devices change. */
  forget(): void {
    this.known = new Map();
  }

  private detailsOf(text: string, discards: boolean): Details | undefined {
    if (discards) return this.read(text, []);
    if (this.known.size > MAX_KNOWN) this.forget();
    if (!this.known.has(text))
      this.known.set(text, this.read(text, [...text.matchAll(/(?:\bvia ([\d.]+) )?\bdev (\S+)/g)]));
    return this.known.get(text);
  }

  private read(text: string, exits: RegExpExecArray[]): Details | undefined {
    // Device names are removed first, because a device may be called `table`.
    const words = text.replaceAll(/\bdev \S+/g, '');
    const direct = exits.flatMap(([, hop, device = '']) => (hop === undefined ? device : []));
    if (/\b(?:table|tos|pref) /.test(words) || (direct.length > 0 && words.includes('proto kernel'))) return undefined;
    const nextHops = exits.map(([, hop, device = '']) =>
      hop !== undefined && this.subnetsOf(device).some((subnet) => contains(toPrefix(subnet), address(hop)))
        ? hop
        : NOBODY,
    );
    const priority = Number(/\bmetric (\d+)/.exec(words)?.[1] ?? 0);
    return { priority, nextHops: nextHops.sort(), exits: exits.map(([exit]) => exit).join(), direct };
  }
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
    const others = held.filter((each) =>
      route.deleted ? !isSameRoute(each, route) : each.priority !== route.priority,
    );
    this.put(route.prefix, route.deleted ? others : others.concat(route), time);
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
    if (routes.length > 1) routes.sort((a, b) => a.priority - b.priority);
    const after = routes[0];
    if (after) this.routes.set(prefix, routes);
    else this.routes.delete(prefix);
    if (before && after ? isSameRoute(before, after) : before === after) return;
    if (!before || !after || before.nextHops.join() !== after.nextHops.join())
      this.onChange(prefix, after?.nextHops ?? null, time);
    this.watcher?.(prefix, time);
  }
}
