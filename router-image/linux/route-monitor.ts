// One `ip monitor` sees the route events of many namespaces, and stamps them as they leave the kernel.

import { mkdirSync, symlinkSync } from 'node:fs';
import { fromWallClock, monotonicNow } from './clock.ts';
import { ignore } from './errors.ts';
import { parseLinkLine, startMonitor } from './ip-monitor.ts';
import { type KernelRoute, KernelTable, RouteParser } from './kernel-table.ts';
import { ipInEach, Netns } from './netns.ts';

export interface KernelListener {
  subnetsOf(node: string, device: string): string[];
  deviceAt(node: string, ifindex: number): string | undefined;
  /** `time` is on the monotonic clock. */
  onChange(node: string, prefix: string, nextHops: string[] | null, time: number): void;
  onFailure(reason: string): void;
}

interface Watched {
  node: Netns;
  subnetsOf: (device: string) => string[];
  parser: RouteParser;
  table: KernelTable;
  downDevices: Set<string>;
  /** For each reading of the table that is under way: the prefixes that have had an event since it began. */
  newer: Set<Set<string>>;
}

export interface KernelView {
  table: KernelTable;
  reread: () => Promise<void>;
}

const NAMESPACES = '/run/netns';
const EVENT = /^\[([\dT:-]+)(\.\d+)\] ?\[nsid (\d+)\] ?(.*)/;

export class RouteMonitor {
  private readonly watched: Watched[];
  private rereading: Promise<void> = Promise.resolve();
  private rereadIsDue = false;
  /** That of the last event. */
  private second = { text: '', time: 0 };

  constructor(
    nodes: readonly Netns[],
    private readonly listener: KernelListener,
  ) {
    this.watched = nodes.map((node) => ({
      node,
      subnetsOf: (device) => listener.subnetsOf(node.name, device),
      parser: new RouteParser((device) => listener.subnetsOf(node.name, device)),
      table: new KernelTable((prefix, nextHops, time) => listener.onChange(node.name, prefix, nextHops, time)),
      downDevices: new Set(),
      newer: new Set(),
    }));
  }

  /** Call it before any link is made, or the kernel will have numbered the namespaces itself. */
  async start(): Promise<void> {
    // A symbolic link is enough for `ip netns set`. It avoids a mount, which Docker's AppArmor profile forbids.
    mkdirSync(NAMESPACES, { recursive: true });
    this.watched.forEach(({ node }, id) =>
      symlinkSync(`/proc/${node.pid ?? 'self'}/ns/net`, `${NAMESPACES}/node${id}`),
    );
    await new Netns('the monitor').ip(this.watched.map((_, id) => `netns set node${id} ${id}`));
    await startMonitor(['-tshort'], ['route', 'link', 'all-nsid'], {
      onLine: (line) => this.read(line),
      onOverflow: () => this.reread(),
      onExit: () => this.listener.onFailure('`ip monitor` exited'),
    });
  }

  /** The copy of a node's table, and a way to make sure of it by listing the real one. */
  viewOf(node: Netns): KernelView {
    const watched = this.watchedFor(node);
    return { table: watched.table, reread: () => rereadTable(watched) };
  }

  /** Reads each node's FIB from the kernel, not from our copy. */
  async readForwarding(nodes: readonly Netns[]): Promise<([string, string[]][] | Error)[]> {
    return (await listRoutes(nodes.map((node) => this.watchedFor(node)))).map((routes) => {
      if (routes instanceof Error) return routes;
      const table = new KernelTable(ignore);
      table.reconcile(routes, new Set(), 0);
      return table.forwarding();
    });
  }

  private watchedFor(node: Netns): Watched {
    const watched = this.watched.find((each) => each.node === node);
    if (!watched) throw new Error(`${node.name} is not monitored`);
    return watched;
  }

  private read(line: string): void {
    const [, second = '', fraction = '', id, text = ''] = EVENT.exec(line) ?? [];
    const watched = this.watched[Number(id)];
    if (!watched) return;
    if (second !== this.second.text) this.second = { text: second, time: Date.parse(`${second}Z`) };
    const time = fromWallClock(this.second.time + Number(fraction) * 1000);
    const route = watched.parser.parse(text.includes('dev if') ? this.withDeviceNames(watched, text) : text);
    if (route) {
      for (const prefixes of watched.newer) prefixes.add(route.prefix);
      watched.table.apply(route, time);
      return;
    }
    const link = parseLinkLine(text);
    if (!link) return;
    watched.parser.forget();
    if (link.flags.includes('UP')) watched.downDevices.delete(link.name);
    else {
      const devices = [...watched.downDevices.add(link.name)];
      const subnets = devices.flatMap(watched.subnetsOf);
      watched.table.removeRoutesVia(subnets, time);
    }
  }

  /** `ip` learns the names of other namespaces' devices from their events. One that started later knows only numbers. */
  private withDeviceNames({ node }: Watched, text: string): string {
    return text.replaceAll(
      /(?<=\bdev )if(\d+)\b/g,
      (word, ifindex) => this.listener.deviceAt(node.name, Number(ifindex)) ?? word,
    );
  }

  private reread(): void {
    if (this.rereadIsDue) return;
    this.rereadIsDue = true;
    this.rereading = this.rereading.then(async () => {
      this.rereadIsDue = false;
      for (const watched of this.watched) await rereadTable(watched);
    });
  }
}

async function rereadTable(watched: Watched): Promise<void> {
  const { table, newer } = watched;
  const prefixes = new Set<string>();
  newer.add(prefixes);
  const [routes] = await listRoutes([watched]);
  if (Array.isArray(routes)) table.reconcile(routes, prefixes, monotonicNow());
  newer.delete(prefixes);
}

async function listRoutes(watched: readonly Watched[]): Promise<(KernelRoute[] | Error)[]> {
  const listings = await ipInEach(
    watched.map(({ node }) => node),
    () => ['route show'],
  );
  return watched.map(({ parser }, at) => {
    parser.forget();
    const listing = listings[at] ?? '';
    return listing instanceof Error ? listing : listing.split('\n').flatMap((line) => parser.parse(line) ?? []);
  });
}
