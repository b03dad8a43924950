// Where packets go, given every node's forwarding table.

import {
  address,
  formatPrefix,
  HOST_LENGTH,
  lengthOf,
  networkOf,
  prefix as parse,
  toPrefix,
} from '../../router-image/rip/address.ts';
import type { Network } from '../topology/model.ts';
import { type Attachment, hasCarrier, indexOf, type NetworkIndex } from '../topology/network.ts';

/** Next hops by prefix, without the connected routes. An empty list discards. */
export type ForwardingTable = ReadonlyMap<string, readonly string[]>;

export type Decision =
  | { kind: 'arrived' }
  | { kind: 'on-link'; exit: Attachment }
  | { kind: 'forward'; nextHops: readonly string[] }
  | { kind: 'discard' }
  | { kind: 'no-route' };

/** A destination as a lookup sees it: itself and every prefix that covers it, longest first. */
export class Destination {
  private readonly covering: string[];

  constructor(readonly prefix: string) {
    const own = parse(prefix);
    const longest = lengthOf(own);
    this.covering = Array.from({ length: longest + 1 }, (_, less) =>
      formatPrefix(toPrefix(networkOf(own), longest - less)),
    );
  }

  static ofAddress(text: string): Destination {
    return new Destination(formatPrefix(toPrefix(address(text), HOST_LENGTH)));
  }

  decide(index: NetworkIndex, node: string, table: ForwardingTable | undefined): Decision {
    if (index.ownerOf(this.prefix.replace(/\/32$/, '')) === node) return { kind: 'arrived' };
    for (const prefix of this.covering) {
      if (index.loopbackOwner(prefix) === node) return { kind: 'arrived' };
      const link = index.links.get(prefix);
      const end = link?.ends.find((each) => each.node === node);
      if (link && end && hasCarrier({ link, end })) return { kind: 'on-link', exit: { link, end } };
      const nextHops = table?.get(prefix);
      if (nextHops) return nextHops.length > 0 ? { kind: 'forward', nextHops } : { kind: 'discard' };
    }
    return { kind: 'no-route' };
  }
}

export class Forwarding {
  private readonly index: NetworkIndex;

  constructor(
    network: Network,
    private readonly tables: ReadonlyMap<string, ForwardingTable>,
  ) {
    this.index = indexOf(network);
  }

  decide(node: string, destination: Destination): Decision {
    return destination.decide(this.index, node, this.tables.get(node));
  }

  /** The nodes to which `node` hands a packet for the destination. */
  successors(node: string, destination: Destination): string[] {
    const decision = this.decide(node, destination);
    if (decision.kind === 'forward') return decision.nextHops.flatMap((hop) => this.index.ownerOf(hop) ?? []);
    if (decision.kind !== 'on-link') return [];
    return decision.exit.link.ends.filter((end) => `${end.address}/32` === destination.prefix).map((end) => end.node);
  }

  /** Each set of routers among which packets for the destination can circle, in file order. */
  loopsTo(destination: Destination, among: readonly string[] = [...this.index.routers.keys()]): string[][] {
    const members = new Set(among);
    const next = (node: string): string[] => this.successors(node, destination).filter((each) => members.has(each));
    return cyclesOf(among, next).map((cycle) => among.filter((node) => cycle.has(node)));
  }

  allLoops(): { prefix: string; routers: string[] }[] {
    const prefixes = new Set([...this.tables.values()].flatMap((table) => [...table.keys()]));
    return [...prefixes].flatMap((prefix) =>
      this.loopsTo(new Destination(prefix)).map((routers) => ({ prefix, routers })),
    );
  }
}

/** Tarjan's strongly connected components, those of two or more nodes. */
function cyclesOf(nodes: readonly string[], next: (node: string) => string[]): Set<string>[] {
  const lowest = new Map<string, number>();
  const stack: string[] = [];
  const cycles: Set<string>[] = [];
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
    if (component.length > 1) cycles.push(new Set(component));
    return Infinity;
  };
  for (const node of nodes) visit(node);
  return cycles;
}
