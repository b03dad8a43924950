// Keeps the kernel's FIB in line with the routes that RIP wants there, and touches nobody else's.

import { getSystemErrorMap } from 'node:util';
import { formatPrefix, type Prefix } from '#ip/address.ts';
import type { NextHop } from '#rip/route.ts';
import { ignore } from './errors.ts';
import { MESSAGES_PER_WRITE, Netlink } from './netlink.ts';
import { type Message, type Refusal, refusalsIn } from './netlink-message.ts';
import {
  deletionsOf,
  encodeRouteChanges,
  type KernelSettings,
  listRoutes,
  metricFor,
  readRoute,
  type RouteChange,
  type RouteNotice,
} from './route-message.ts';

const [ESRCH, EEXIST] = [3, 17];
/**
 * The wait before a missing route is put back. It keeps a quarrel with another daemon slow, and doubles while the kernel
 * goes on refusing and nothing else changes.
 */
const REPAIR_DELAY = { least: 1000, most: 16_000 };

export class RouteWriter {
  private readonly wanted = new Map<Prefix, readonly NextHop[]>();
  /** The prefixes to write, each with whether the kernel should have a route of ours to it already. */
  private queue = new Map<Prefix, boolean>();
  /** The wanted routes that the kernel lacks. */
  private readonly missing = new Set<Prefix>();
  /** The last refusal of each, so that it is logged once. */
  private readonly logged = new Map<Prefix, string>();
  /** Another's route has the same prefix and metric. Ours goes behind it, and cannot be replaced in one step. */
  private readonly shared = new Set<Prefix>();
  private repair: { timer?: NodeJS.Timeout; delay: number } = { delay: REPAIR_DELAY.least };
  private hasUnconfirmedWrites = false;

  constructor(
    private readonly netlink: Netlink,
    private settings: KernelSettings,
    private readonly warn: (message: string) => void,
  ) {
    netlink.listeners.push({
      onEvents: (events) => this.observe(events),
      onOverflow: () => void this.audit().catch(ignore),
      onRefusals: (replies) => refusalsIn(replies).forEach((refusal) => this.noteRefusal(refusal)),
    });
  }

  /** Whether `settled` would have anything to wait for. */
  get isBehind(): boolean {
    return this.queue.size > 0 || this.hasUnconfirmedWrites;
  }

  /** Removes the routes that an earlier run left. */
  clear(): Promise<void> {
    return removeRipRoutes(this.netlink, this.settings.table);
  }

  /** Moves every route. Each new one is there before the old one goes. */
  configure(settings: KernelSettings): void {
    const old = this.settings;
    this.flush();
    const moved = [...this.wanted.keys()].filter(
      (each) => settings.table !== old.table || metricFor(each, settings) !== metricFor(each, old),
    );
    this.settings = settings;
    for (const prefix of moved) {
      this.shared.delete(prefix);
      this.queue.set(prefix, false);
    }
    this.flush();
    this.write(moved.map(removalOf), old);
  }

  install(prefix: Prefix, nextHops: readonly NextHop[]): void {
    this.enqueue(prefix);
    this.wanted.set(prefix, nextHops);
  }

  remove(prefix: Prefix): void {
    this.enqueue(prefix);
    this.wanted.delete(prefix);
    this.logged.delete(prefix);
  }

  /** Resolves when every queued change has reached the kernel. */
  settled(): Promise<void> {
    this.flush();
    this.hasUnconfirmedWrites = false;
    return this.netlink.ask(Buffer.alloc(0), ignore);
  }

  /** Removes every route, with a new helper if the daemon is stopping because it has lost its own. */
  async close(): Promise<void> {
    clearTimeout(this.repair.timer);
    for (const each of [this.queue, this.wanted, this.missing]) each.clear();
    await this.clear()
      .catch(() => {
        const last = new Netlink();
        return removeRipRoutes(last, this.settings.table).finally(() => last.close());
      })
      .catch(ignore);
  }

  /** The changes of all the datagrams that are waiting go together. */
  private enqueue(prefix: Prefix): void {
    if (this.queue.size === 0) setImmediate(() => this.flush());
    const isMissing = this.missing.size > 0 && this.missing.delete(prefix);
    if (!this.queue.has(prefix)) this.queue.set(prefix, this.wanted.has(prefix) && !isMissing);
  }

  private flush(): void {
    if (this.queue.size === 0) return;
    const changes: RouteChange[] = [];
    this.queue.forEach((isThere, prefix) => {
      const nextHops = this.wanted.get(prefix);
      const isShared = this.shared.size > 0 && this.shared.has(prefix);
      if (!nextHops || isShared) changes.push(removalOf(prefix));
      if (nextHops) changes.push({ verb: isShared ? 'append' : isThere ? 'replace' : 'create', prefix, nextHops });
      else if (isShared) this.shared.delete(prefix);
    });
    this.queue = new Map();
    this.write(changes, this.settings);
  }

  private write(changes: readonly RouteChange[], settings: KernelSettings): void {
    for (const some of inWrites(changes)) this.netlink.tell(encodeRouteChanges(some, settings));
    this.hasUnconfirmedWrites ||= changes.length > 0;
  }

  private concernsUs(route: RouteNotice | undefined): route is RouteNotice {
    const { settings } = this;
    return (
      route?.table === settings.table &&
      route.metric === metricFor(route.prefix, settings) &&
      this.wanted.has(route.prefix)
    );
  }

  /** The relay leaves out the events of our own changes. Any other may be what a refused route was waiting for. */
  private observe(events: readonly Message[]): void {
    for (const route of events.map(readRoute)) {
      if (!this.concernsUs(route) || (route.isRemoval && !route.isRip)) continue;
      // A new route may have replaced ours, or stand beside it.
      if (!route.isRemoval) this.shared.add(route.prefix);
      this.missing.add(route.prefix);
    }
    if (this.repair.delay > REPAIR_DELAY.least) {
      clearTimeout(this.repair.timer);
      this.repair = { delay: REPAIR_DELAY.least };
    }
    this.scheduleRepair();
  }

  private noteRefusal(refusal: Refusal): void {
    const route = refusal.request && readRoute(refusal.request);
    const failure = describe(refusal);
    if (route?.isRemoval && failure !== undefined) this.warn(failure);
    if (!this.concernsUs(route) || route.isRemoval) return;
    const { prefix } = route;
    if (refusal.errno === EEXIST && !this.shared.has(prefix)) {
      this.shared.add(prefix);
      this.enqueue(prefix);
      return;
    }
    if (failure !== undefined && this.logged.get(prefix) !== failure) this.warn(`${failure}; it will be tried again`);
    this.logged.set(prefix, failure ?? '');
    // The route that it was to replace leads the wrong way.
    this.write([removalOf(prefix)], this.settings);
    this.missing.add(prefix);
    this.scheduleRepair();
  }

  private scheduleRepair(): void {
    const { repair } = this;
    if (this.missing.size === 0) return;
    repair.timer ??= setTimeout(() => {
      this.repair = { delay: Math.min(2 * repair.delay, REPAIR_DELAY.most) };
      for (const prefix of this.missing) this.enqueue(prefix);
    }, repair.delay);
  }

  /** After lost events, any route may have gone or gained a rival. */
  private audit(): Promise<void> {
    return this.netlink.ask(listRoutes('all'), (listing) => {
      for (const route of listing.map(readRoute))
        if (this.concernsUs(route) && !route.isRip) this.shared.add(route.prefix);
      for (const prefix of this.wanted.keys()) this.enqueue(prefix);
    });
  }
}

const removalOf = (prefix: Prefix): RouteChange => ({ verb: 'remove', prefix, nextHops: [] });

async function removeRipRoutes(netlink: Netlink, table: number): Promise<void> {
  const deletions = await netlink.ask(listRoutes('rip'), (listing) => deletionsOf(listing, table));
  const refusals = await Promise.all(inWrites(deletions).map((some) => netlink.ask(Buffer.concat(some), refusalsIn)));
  const [failure] = refusals.flat().flatMap((refusal) => describe(refusal) ?? []);
  if (failure !== undefined) throw new Error(failure);
}

const inWrites = <Item>(items: readonly Item[]): Item[][] =>
  Array.from({ length: Math.ceil(items.length / MESSAGES_PER_WRITE) }, (_, at) =>
    items.slice(at * MESSAGES_PER_WRITE, (at + 1) * MESSAGES_PER_WRITE),
  );

function describe({ errno, reason, request }: Refusal): string | undefined {
  const route = request && readRoute(request);
  // The kernel has already dropped the routes of a link that went down.
  if (errno === ESRCH || !route) return undefined;
  const why = reason ?? getSystemErrorMap().get(-errno)?.[1] ?? `error ${errno}`;
  return `cannot ${route.isRemoval ? 'remove' : 'install'} the route to ${formatPrefix(route.prefix)}: ${why}`;
}
