// Questions about a network, and how a fault changes one. A Network is never changed in place.

import type { End, Fault, Link, LinkTarget, Network, Router } from './model.ts';
import type { EndSettings } from './schema/rip.ts';

export interface Attachment {
  link: Link;
  end: End;
}

export class NetworkIndex {
  readonly routers: ReadonlyMap<string, Router>;
  readonly links: ReadonlyMap<string, Link>;
  private readonly byNode = new Map<string, Attachment[]>();
  private readonly byAddress = new Map<string, Attachment>();
  /** Owners, by address and by prefix. */
  private readonly loopbacks = new Map<string, string>();

  constructor({ routers, hosts, links }: Network) {
    this.routers = new Map(routers.map((router) => [router.name, router]));
    this.links = new Map(links.map((link) => [link.subnet, link]));
    for (const { name } of [...routers, ...hosts]) this.byNode.set(name, []);
    for (const { name, loopback } of routers)
      if (loopback) this.loopbacks.set(loopback.address, name).set(loopback.subnet, name);
    for (const link of links) {
      for (const end of link.ends) {
        this.byNode.get(end.node)?.push({ link, end });
        this.byAddress.set(end.address, { link, end });
      }
    }
  }

  get nodeNames(): string[] {
    return [...this.byNode.keys()];
  }

  hasNode(name: string): boolean {
    return this.byNode.has(name);
  }

  attachmentsOf(node: string): readonly Attachment[] {
    return this.byNode.get(node) ?? [];
  }

  attachmentAt(address: string): Attachment | undefined {
    return this.byAddress.get(address);
  }

  ownerOf(address: string): string | undefined {
    return this.byAddress.get(address)?.end.node ?? this.loopbacks.get(address);
  }

  /** Where a packet "to this node" goes: its loopback, or else its first interface. */
  addressOf(node: string): string | undefined {
    return this.routers.get(node)?.loopback?.address ?? this.attachmentsOf(node)[0]?.end.address;
  }

  /** The router whose loopback this prefix is. */
  loopbackOwner(prefix: string): string | undefined {
    return this.loopbacks.get(prefix);
  }

  endsOf({ link, end }: LinkTarget): End[] {
    return this.links.get(link)?.ends.filter(({ node }) => end === undefined || node === end) ?? [];
  }
}

const indexes = new WeakMap<Network, NetworkIndex>();

export function indexOf(network: Network): NetworkIndex {
  let index = indexes.get(network);
  if (!index) indexes.set(network, (index = new NetworkIndex(network)));
  return index;
}

/** Two ends are one cable, and lose the carrier together. Any other link is a switch, where each end has its own. */
export const hasCarrier = ({ link, end }: Attachment): boolean =>
  link.ends.length === 2 ? link.ends.every(({ down }) => !down) : !end.down;

/** A router's settings as they apply on one of its ends, or undefined where it runs no RIP. */
export const settingsAt = (router: Router, end: End): EndSettings | undefined =>
  end.rip === false ? undefined : { ...router.rip, ...end.rip };

export function applyFault(network: Network, fault: Fault): Network {
  const ends = new Set(fault.targets.flatMap((target) => indexOf(network).endsOf(target)));
  return changeEnds(network, ends, (end) => ({ ...end, down: fault.verb === 'down' }));
}

function changeEnds(network: Network, ends: ReadonlySet<End>, change: (end: End) => End): Network {
  const links = network.links.map((link) =>
    link.ends.some((end) => ends.has(end))
      ? { ...link, ends: link.ends.map((end) => (ends.has(end) ? change(end) : end)) }
      : link,
  );
  return { ...network, links };
}
