// Queries on a network. A Network is never changed in place.

import { addressFacing, subnetsOf, subnetsOn } from './addresses.ts';
import { endKey, type EndState, NO_FAULTS, type RouterState } from './fault-state.ts';
import type { End, Link, Network, Router } from './model.ts';
import type { Program } from './program.ts';
import type { Quality } from './quality.ts';
import { NO_DAEMON, type Quirks } from './quirks.ts';
import type { RouterSettings } from './schema/rip.ts';
import { infinityOf, mergeSettings, withProfileDefaults } from './settings.ts';
import type { LinkTarget } from './steps.ts';

/** One end of a link, with what faults have done to it. */
export interface Attachment {
  link: Link;
  end: End;
  state: EndState;
  /** Every attachment of its link, itself included. */
  onLink: readonly Attachment[];
}

export const EMPTY_NETWORK: Network = { routers: [], hosts: [], links: [], faults: NO_FAULTS, quirks: {} };

const UNTOUCHED: RouterState = {};

export class NetworkIndex {
  readonly routers: ReadonlyMap<string, Router>;
  /** By id. */
  readonly links: ReadonlyMap<string, Link>;
  private readonly positions: ReadonlyMap<string, number>;
  private readonly states: ReadonlyMap<string, RouterState>;
  private readonly quirks: ReadonlyMap<string, Quirks>;
  private readonly byLink = new Map<string, Attachment[]>();
  private readonly byNode = new Map<string, Attachment[]>();
  /** Several nodes have one address or subnet only where it is a loopback or a stub LAN. */
  private readonly byAddress = new Map<string, Attachment[]>();
  private readonly bySubnet = new Map<string, Attachment[]>();
  /** Router names, by loopback address and by loopback prefix. */
  private readonly loopbacks = new Map<string, string[]>();

  constructor({ routers, hosts, links, faults, quirks }: Network) {
    this.states = new Map(Object.entries(faults.routers));
    this.quirks = new Map(Object.entries(quirks));
    this.routers = new Map(routers.map((router) => [router.name, router]));
    this.positions = new Map(routers.map(({ name }, at) => [name, at]));
    this.links = new Map(links.map((link) => [link.id, link]));
    for (const { name } of [...routers, ...hosts]) this.byNode.set(name, []);
    for (const { name, loopbacks } of routers)
      for (const key of loopbacks.flatMap((each) => [each.address, each.subnet])) addTo(this.loopbacks, key, name);
    for (const link of links) {
      const onLink: Attachment[] = [];
      this.byLink.set(link.id, onLink);
      for (const end of link.ends) {
        const attachment = { link, end, state: faults.ends[endKey(link.id, end.node)] ?? {}, onLink };
        onLink.push(attachment);
        this.byNode.get(end.node)?.push(attachment);
        for (const each of end.addresses) addTo(this.byAddress, each.address, attachment);
        for (const subnet of subnetsOf(end)) addTo(this.bySubnet, subnet, attachment);
      }
    }
  }

  get nodeNames(): string[] {
    return [...this.byNode.keys()];
  }

  /** Throws unless the name is a router's. */
  router(name: string): Router {
    const router = this.routers.get(name);
    if (!router) throw new Error(`there is no router ${name}`);
    return router;
  }

  stateOf(router: string): RouterState {
    return this.states.get(router) ?? UNTOUCHED;
  }

  quirksOf(router: string): Quirks {
    return this.quirks.get(this.routers.get(router)?.daemon ?? '') ?? {};
  }

  /** False for a host. */
  runsRip(node: string): boolean {
    const router = this.routers.get(node);
    return router !== undefined && router.daemon !== NO_DAEMON && !this.states.get(node)?.halted;
  }

  hasNode(name: string): boolean {
    return this.byNode.has(name);
  }

  attachmentsOf(node: string): readonly Attachment[] {
    return this.byNode.get(node) ?? [];
  }

  /** Give the node too if the address may be that of a stub LAN, which several routers can have. */
  attachmentAt(address: string, node?: string): Attachment | undefined {
    return this.byAddress.get(address)?.find(({ end }) => node === undefined || end.node === node);
  }

  attachmentOn(link: string, node: string): Attachment | undefined {
    return this.byLink.get(link)?.find(({ end }) => end.node === node);
  }

  /** The ends that have an address in exactly this subnet. */
  attachmentsIn(subnet: string): readonly Attachment[] {
    return this.bySubnet.get(subnet) ?? [];
  }

  attachmentIn(subnet: string, node: string): Attachment | undefined {
    return this.bySubnet.get(subnet)?.find(({ end }) => end.node === node);
  }

  /** The node's end that has a subnet with this address in it. */
  attachmentTo(node: string, neighbour: string): Attachment | undefined {
    return this.attachmentsOf(node).find(({ end }) => addressFacing(end, neighbour));
  }

  inFileOrder(routers: Iterable<string>): string[] {
    return [...routers].sort((a, b) => (this.positions.get(a) ?? 0) - (this.positions.get(b) ?? 0));
  }

  ownerOf(address: string): string | undefined {
    return this.byAddress.get(address)?.[0]?.end.node ?? this.loopbacks.get(address)?.[0];
  }

  /** More than one for an anycast address. */
  ownersOf(address: string): string[] {
    return [...(this.byAddress.get(address) ?? []).map(({ end }) => end.node), ...(this.loopbacks.get(address) ?? [])];
  }

  owns(node: string, address: string): boolean {
    return this.hasLoopback(node, address) || this.attachmentAt(address, node) !== undefined;
  }

  /** Where a packet "to this node" goes: its first loopback, or else its first interface. */
  addressOf(node: string): string | undefined {
    return (this.routers.get(node)?.loopbacks[0] ?? this.attachmentsOf(node)[0]?.end.addresses[0])?.address;
  }

  /** `text` is an address or a prefix. */
  hasLoopback(router: string, text: string): boolean {
    return this.loopbacks.get(text)?.includes(router) ?? false;
  }

  routersWithLoopback(prefix: string): readonly string[] {
    return this.loopbacks.get(prefix) ?? [];
  }

  /** The router whose name stands for this prefix, if there is just one. */
  loopbackOwner(prefix: string): string | undefined {
    const [only = '', another] = this.routersWithLoopback(prefix);
    return another === undefined && this.routers.get(only)?.loopbacks[0]?.subnet === prefix ? only : undefined;
  }

  attachmentsAt({ link, end: node }: LinkTarget): Attachment[] {
    return this.byLink.get(link)?.filter(({ end }) => node === undefined || end.node === node) ?? [];
  }

  endsOf(target: LinkTarget): End[] {
    return this.attachmentsAt(target).map(({ end }) => end);
  }
}

function addTo<T>(lists: Map<string, T[]>, key: string, item: T): void {
  if (!lists.get(key)?.push(item)) lists.set(key, [item]);
}

const indexes = new WeakMap<Network, NetworkIndex>();

export function indexOf(network: Network): NetworkIndex {
  let index = indexes.get(network);
  if (!index) indexes.set(network, (index = new NetworkIndex(network)));
  return index;
}

/**
 * A link with two ends is a cable, and both lose the carrier together. Any other link is a switch, where each end has
 * its own carrier.
 */
export const hasCarrier = ({ state, onLink }: Attachment): boolean =>
  onLink.length === 2 ? onLink.every((each) => !each.state.down) : !state.down;

/** The program of the node's daemon file, if it has one. A lab that was joined does not tell. */
export function programOf(network: Network, node: string): Program | undefined {
  const daemon = indexOf(network).routers.get(node)?.daemon;
  return Object.entries(network.programs ?? {}).find(([name]) => name === daemon)?.[1];
}

/** Whether the node runs a daemon file's program, which is judged only from outside. */
export const isExternal = (network: Network, node: string): boolean =>
  indexOf(network).quirksOf(node).external !== undefined;

/** Such as OSPF or Babel. */
export const runsOtherProtocol = (network: Network, node: string): boolean =>
  indexOf(network).quirksOf(node).external?.protocol === 'other';

/** A router's settings as they apply on one of its ends, or undefined where it runs no RIP. */
export const settingsAt = (router: Router, end: End): RouterSettings | undefined =>
  end.rip === false ? undefined : withProfileDefaults(mergeSettings<RouterSettings>(router.rip, end.rip));

/** The addresses of these neighbours, each given by its name or its address. */
export const senderAddresses = (network: Network, neighbours: readonly string[]): string[] =>
  neighbours.flatMap((each) =>
    indexOf(network).hasNode(each)
      ? indexOf(network)
          .attachmentsOf(each)
          .flatMap(({ end }) => end.addresses.map(({ address }) => address))
      : each,
  );

/** The loss, delay and rate that apply to what this end sends. A cut is 100% loss. */
export const qualityOf = ({ link, state }: Attachment): Quality => ({
  ...link.quality,
  ...state.impairment,
  ...(state.cut && { loss: 100 }),
});

/** Whether anything that this end sends can arrive. */
export const canSend = (attachment: Attachment): boolean =>
  hasCarrier(attachment) && qualityOf(attachment).loss !== 100;

/** A link of two ends carries nothing while the router at either end has crashed. */
export const isDeadCable = (network: Network, { onLink }: Attachment): boolean =>
  onLink.length === 2 && onLink.some(({ end }) => indexOf(network).stateOf(end.node).halted === 'crashed');

/** The other ends that get what this end sends. */
export const reachedFrom = (from: Attachment): End[] =>
  canSend(from) ? from.onLink.filter(({ end, state }) => end !== from.end && !state.down).map(({ end }) => end) : [];

export const largestInfinity = ({ routers }: Network): number =>
  routers.reduce((largest, { rip }) => Math.max(largest, infinityOf(rip)), infinityOf({}));

/** The routers whose daemon is running. */
export const ripRouters = (network: Network): Router[] =>
  network.routers.filter(({ name }) => indexOf(network).runsRip(name));

/** The links with two or more ends, which leaves out stub networks. */
export const sharedLinks = ({ links }: Network): Link[] => links.filter(({ ends }) => ends.length > 1);

export const attachments = (network: Network): Attachment[] =>
  network.links.flatMap(({ id }) => indexOf(network).attachmentsAt({ link: id }));

/** Whether any end loses some of what it sends, but not all. */
export const isLossy = (network: Network): boolean =>
  attachments(network).some((each) => (qualityOf(each).loss ?? 0) % 100 > 0);

/** The subnets of its links and loopbacks, and the targets of its static routes. */
export const prefixesIn = ({ routers, links }: Network): string[] => [
  ...links.flatMap(subnetsOn),
  ...routers.flatMap((router) => [
    ...router.loopbacks.map(({ subnet }) => subnet),
    ...(router.static ?? []).map(({ to }) => to),
  ]),
];
