// Where packets go, given every node's forwarding table.

import {
  address,
  contains,
  formatPrefix,
  HOST_LENGTH,
  lengthOf,
  networkOf,
  type Prefix,
  prefix as parse,
  toPrefix,
} from '#ip/address.ts';
import type { Network } from '#topology/model.ts';
import { hasCarrier, indexOf, type NetworkIndex, reachedFrom } from '#topology/network.ts';

/** Next hops by prefix, without the connected routes. An empty list discards. */
export type ForwardingTable = ReadonlyMap<string, readonly string[]>;

export type Decision =
  | { kind: 'arrived' }
  | { kind: 'on-link'; prefix: string }
  | { kind: 'forward'; prefix: string; nextHops: readonly string[] }
  | { kind: 'discard' }
  | { kind: 'no-route' };

/** A destination as a lookup sees it. */
export interface Destination {
  prefix: string;
  /** The prefix and those that cover it, longest first. Any that no table has may be left out. */
  covering: readonly string[];
  /** Set if the destination is a single address. */
  address: string | undefined;
}

export function destinationOf(prefix: string): Destination {
  const own = parse(prefix);
  const longest = lengthOf(own);
  const covering = Array.from({ length: longest + 1 }, (_, less) =>
    formatPrefix(toPrefix(networkOf(own), longest - less)),
  );
  return { prefix, covering, address: longest === HOST_LENGTH ? prefix.slice(0, -3) : undefined };
}

export const destinationAt = (text: string): Destination =>
  destinationOf(formatPrefix(toPrefix(address(text), HOST_LENGTH)));

/** What a lookup needs to know of one node, gathered so that it takes no further search. */
interface Node {
  name: string;
  table: ForwardingTable | undefined;
  addresses: Set<string>;
  /** By its loopbacks' prefixes, and by its subnets that have a carrier. */
  connected: Map<string, Decision>;
  /** The on-link addresses that its packets can reach, except those of crashed nodes. */
  live: Set<string>;
  hasHaltedNeighbour: boolean;
  /** The subnets on which it has no carrier. */
  downSubnets: Prefix[];
  /** Each neighbour, with the address by which it would forward to this node. */
  senders: { node: Node; hop: string }[] | undefined;
  /** The last search that came by. */
  search: number;
}

/** Whether the node has nowhere to send the packet. */
export const drops = ({ kind }: Decision): boolean => kind === 'discard' || kind === 'no-route';

const ARRIVED = { kind: 'arrived' } as const;
const NO_ROUTE = { kind: 'no-route' } as const;

export class Forwarding {
  private readonly index: NetworkIndex;
  private readonly nodes = new Map<string, Node>();
  private searches = 0;

  constructor(
    readonly network: Network,
    readonly tables: ReadonlyMap<string, ForwardingTable>,
  ) {
    this.index = indexOf(network);
  }

  decide(name: string, { covering, address: only }: Destination): Decision {
    const node = this.node(name);
    if (only !== undefined && node.addresses.has(only)) return ARRIVED;
    for (const prefix of covering) {
      const decision = node.connected.get(prefix) ?? this.byRoute(node, prefix);
      if (decision) return decision;
    }
    return NO_ROUTE;
  }

  /** The addresses to which `node` sends a packet for the destination. */
  nextHops(node: string, destination: Destination): readonly string[] {
    const decision = this.decide(node, destination);
    if (decision.kind === 'forward') return decision.nextHops;
    return decision.kind === 'on-link' && destination.address !== undefined ? [destination.address] : [];
  }

  /** The nodes that have those addresses, whether or not the packet gets there. */
  successors(node: string, destination: Destination): string[] {
    return this.nextHops(node, destination).flatMap((hop) => this.index.attachmentAt(hop)?.end.node ?? []);
  }

  /** The routers that really receive the packet next. */
  nextRouters(node: string, destination: Destination): string[] {
    return this.nextHops(node, destination).flatMap((hop) => {
      const next = this.carries(node, hop) ? this.index.ownerOf(hop) : undefined;
      return next !== undefined && this.index.routers.has(next) ? [next] : [];
    });
  }

  /** Whether a packet that `node` sends to this next hop arrives there. A crashed router neither sends nor receives. */
  carries(node: string, nextHop: string): boolean {
    return this.node(node).live.has(nextHop);
  }

  hasCrashed(node: string): boolean {
    return this.index.stateOf(node).halted === 'crashed';
  }

  /** A quick test that rules most black holes out: whether it has a route to this very prefix, through running nodes. */
  handsOn(name: string, { prefix }: Destination): boolean {
    const node = this.node(name);
    const nextHops = node.hasHaltedNeighbour ? undefined : this.tableOf(node)?.get(prefix);
    if (!nextHops) return false;
    for (const hop of nextHops) if (!node.live.has(hop)) return false;
    return nextHops.length > 0;
  }

  /** A quick test that rules most loops out: whether following the tables backwards from a node can lead to it again. */
  mayLoopThrough(name: string, { covering }: Destination): boolean {
    const start = this.node(name);
    const search = ++this.searches;
    const upstream = [start];
    for (const each of upstream) {
      for (const { node, hop } of (each.senders ??= this.sendersTo(each.name))) {
        if (node.search === search || !usesHop(this.tableOf(node), covering, hop)) continue;
        if (node === start) return true;
        node.search = search;
        upstream.push(node);
      }
    }
    return false;
  }

  /** The routers of each forwarding loop for the destination that can be reached from `starts`. */
  loopsTo(destination: Destination, starts: Iterable<string> = this.index.routers.keys()): string[][] {
    const next = (node: string): string[] => this.nextRouters(node, destination);
    return cyclesOf(starts, next).map((cycle) => this.index.inFileOrder(cycle));
  }

  /** Whether exactly these routers form a forwarding loop. */
  loopsThrough(destination: Destination, members: ReadonlySet<string>): boolean {
    const next = (node: string): string[] => this.nextRouters(node, destination).filter((each) => members.has(each));
    return cyclesOf(members, next).some((cycle) => cycle.length === members.size);
  }

  private byRoute(node: Node, prefix: string): Decision | undefined {
    const installed = this.tableOf(node)?.get(prefix);
    if (!installed) return undefined;
    if (installed.length === 0) return { kind: 'discard' };
    const nextHops = node.downSubnets.length === 0 ? installed : withCarrier(node, installed);
    return nextHops.length > 0 ? { kind: 'forward', prefix, nextHops } : undefined;
  }

  /** A node may get its table later than its first lookup. */
  private tableOf(node: Node): ForwardingTable | undefined {
    return (node.table ??= this.tables.get(node.name));
  }

  private node(name: string): Node {
    let node = this.nodes.get(name);
    if (!node) this.nodes.set(name, (node = this.describe(name)));
    return node;
  }

  private describe(name: string): Node {
    const own = this.index.attachmentsOf(name);
    const loopbacks = this.index.routers.get(name)?.loopbacks ?? [];
    const node: Node = {
      name,
      table: undefined,
      addresses: new Set(loopbacks.map((each) => each.address)),
      connected: new Map(),
      live: new Set(),
      hasHaltedNeighbour: own.some(({ link }) => link.ends.some((end) => this.index.stateOf(end.node).halted)),
      downSubnets: [],
      senders: undefined,
      search: 0,
    };
    for (const attachment of own) {
      for (const { address: each, subnet: prefix } of attachment.end.addresses) {
        node.addresses.add(each);
        if (hasCarrier(attachment)) node.connected.set(prefix, { kind: 'on-link', prefix });
        else node.downSubnets.push(parse(prefix));
      }
      for (const end of this.hasCrashed(name) ? [] : reachedFrom(attachment))
        if (!this.hasCrashed(end.node)) for (const each of end.addresses) node.live.add(each.address);
    }
    for (const { subnet } of loopbacks) node.connected.set(subnet, ARRIVED);
    return node;
  }

  private sendersTo(name: string): NonNullable<Node['senders']> {
    return this.index
      .attachmentsOf(name)
      .flatMap(({ link, end }) =>
        link.ends.flatMap((other) =>
          other === end ? [] : end.addresses.map((each) => ({ node: this.node(other.node), hop: each.address })),
        ),
      );
  }
}

/** The kernel skips a next hop whose link has no carrier, even before the daemon removes it. */
const withCarrier = ({ live, downSubnets }: Node, nextHops: readonly string[]): readonly string[] =>
  nextHops.filter((hop) => live.has(hop) || !downSubnets.some((subnet) => contains(subnet, address(hop))));

function usesHop(table: ForwardingTable | undefined, prefixes: readonly string[], hop: string): boolean {
  for (const prefix of prefixes) if (table?.get(prefix)?.includes(hop)) return true;
  return false;
}

/** Tarjan's strongly connected components, those of two or more nodes. */
function cyclesOf(starts: Iterable<string>, next: (node: string) => string[]): string[][] {
  const lowest = new Map<string, number>();
  const stack: string[] = [];
  const cycles: string[][] = [];
  const visit = (node: string): number => {
    const known = lowest.get(node);
    if (known !== undefined) return known;
    const depth = stack.push(node) - 1;
    lowest.set(node, depth);
    const reach = Math.min(depth, ...next(node).map(visit));
    lowest.set(node, reach);
    if (reach < depth) return reach;
    const component = stack.splice(depth);
    for (const member of component) lowest.set(member, Infinity);
    if (component.length > 1) cycles.push(component);
    return Infinity;
  };
  for (const node of starts) visit(node);
  return cycles;
}
