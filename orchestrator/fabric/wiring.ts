// Which devices make up each link, and how each node is configured.

import { peerOf } from '#daemons/catalogue.ts';
import { ipCommand, type NewDevice, type StaticRouteSpec } from '#linux/ip-commands.ts';
import type { Netns } from '#linux/netns.ts';
import { disableOffloads } from '#linux/offloads.ts';
import type { Device } from '#linux/shaper.ts';
import { deviceOf, withMask } from '#topology/addresses.ts';
import { fixedRoutesOf, floats } from '#topology/fixed-routes.ts';
import type { End, Link, Network } from '#topology/model.ts';
import { hasCarrier, indexOf, isExternal } from '#topology/network.ts';
import { FABRIC, type FabricNode } from './node.ts';

/** Above the ifindexes of the devices that some kernels put in every new namespace. */
const FIRST_INDEX = 100;

interface TapPoint {
  netns: Netns;
  index: number;
}

export class Wiring {
  /**
   * Every device gets an ifindex of its own. The kernel reports a lost carrier at once only if the two ends of a
   * veth pair have different ifindexes, and otherwise takes up to a second.
   */
  private nextIndex = FIRST_INDEX;

  /** By a link's id: a device that sees all its traffic. */
  private readonly taps = new Map<string, TapPoint>();
  private readonly farEnds = new Map<string, Device>();

  private readonly ifindexes = new Map<string, number>();

  constructor(private readonly nodeOf: (name: string) => FabricNode) {}

  /** The other device of an end's veth pair. */
  farEndOf(end: End): Device {
    const device = this.farEnds.get(keyOf(end));
    if (!device) throw new Error(`${keyOf(end)} is not wired`);
    return device;
  }

  ifindexOf(end: End): number | undefined {
    return this.ifindexes.get(keyOf(end));
  }

  tapOf(link: string): TapPoint {
    const device = this.taps.get(link);
    if (!device) throw new Error(`${link} is not wired`);
    return device;
  }

  /** Makes the devices of these links. The nodes' ends stay down. */
  async makeLinks(links: readonly Link[]): Promise<void> {
    await FABRIC.ip(links.flatMap((link) => this.commandsFor(link)));
    // Frames start only at the nodes' ends. A bridge and its ports pass them on as they are.
    const ends = links.flatMap((link) => link.ends);
    await disableOffloads(ends.map((end) => ({ netns: this.nodeOf(end.node), name: deviceOf(end) })));
  }

  /** Returns `ip` commands for the fabric's namespace. */
  private commandsFor({ ends, id }: Link): string[] {
    const [first, second, ...others] = ends;
    if (first && second && others.length === 0) {
      this.taps.set(id, { netns: this.nodeOf(first.node), index: this.nextIndex });
      this.farEnds.set(keyOf(first), { netns: this.nodeOf(second.node), name: deviceOf(second) });
      this.farEnds.set(keyOf(second), { netns: this.nodeOf(first.node), name: deviceOf(first) });
      return [ipCommand.addVeth(this.newDevice(first), this.newDevice(second))];
    }
    this.taps.set(id, { netns: FABRIC, index: this.nextIndex });
    // A single end needs only a carrier, so it gets no bridge.
    const bridge = second && this.fabricDevice('br');
    const ports = ends.flatMap((end) => {
      const port = this.fabricDevice('port');
      this.farEnds.set(keyOf(end), { netns: FABRIC, name: port.name });
      return [
        ipCommand.addVeth(port, this.newDevice(end)),
        bridge ? ipCommand.joinBridge(port.name, bridge.name) : ipCommand.setLink(port.name, 'up'),
      ];
    });
    return bridge ? [ipCommand.addBridge(bridge), ...ports] : ports;
  }

  private newDevice(end: End): NewDevice {
    this.ifindexes.set(keyOf(end), this.nextIndex);
    return { name: deviceOf(end), index: this.nextIndex++, pid: this.nodeOf(end.node).pid };
  }

  private fabricDevice(stem: string): NewDevice {
    const index = this.nextIndex++;
    return { name: `${stem}${index}`, index };
  }
}

const keyOf = (end: End): string => `${end.node} ${end.interface}`;

export const configureEnd = (end: End): string[] => [
  ...end.addresses.map((own) => ipCommand.addAddress(deviceOf(end), withMask(own))),
  ipCommand.setLink(deviceOf(end), 'up'),
];

export function configureNode(network: Network, node: string): string[] {
  const index = indexOf(network);
  return [
    ipCommand.setLink('lo', 'up'),
    ...(index.routers.get(node)?.loopbacks ?? []).flatMap((own) => ipCommand.addLoopback(withMask(own), own.subnet)),
    ...index.attachmentsOf(node).flatMap(({ end }) => configureEnd(end)),
    ...staticRoutesIn(network, node).map(ipCommand.addStaticRoute),
  ];
}

/**
 * The commands that take a node's static routes from one state to another. `early` ones go before a link is set down,
 * which would remove them by itself, and `late` ones after a link is set up.
 */
export function staticRouteChanges(before: Network, after: Network, node: string): { early: string[]; late: string[] } {
  const [old, current] = [staticRoutesIn(before, node), staticRoutesIn(after, node)];
  const known = new Set(old.map((route) => JSON.stringify(route)));
  const slots = new Set(current.map(slotOf));
  const changed = current.filter((route) => !known.has(JSON.stringify(route)));
  const index = indexOf(before);
  const isReady = ({ gateways }: StaticRouteSpec): boolean =>
    gateways.every(({ address }) => {
      const exit = index.attachmentTo(node, address);
      return exit !== undefined && hasCarrier(exit);
    });
  // A spare route goes in before the old one comes out, so that no packet finds neither.
  return {
    early: [
      ...changed.filter(isReady).map(ipCommand.addStaticRoute),
      ...old.filter((route) => !slots.has(slotOf(route))).map(ipCommand.deleteStaticRoute),
    ],
    late: changed.filter((route) => !isReady(route)).map(ipCommand.addStaticRoute),
  };
}

/** A new route replaces the one in its slot. */
const slotOf = ({ prefix, priority }: StaticRouteSpec): string => `${prefix} ${priority}`;

/**
 * Above the metric of any daemon's routes. FRR reads a kernel route's distance from the top byte, and tells two routes
 * to one prefix apart by the other bytes.
 */
const FLOATING_PRIORITY = 2 ** 24 + 1;

export const staticRoutesIn = (network: Network, node: string): StaticRouteSpec[] =>
  fixedRoutesOf(network, node).map((route) => ({
    prefix: route.prefix,
    priority: floats(route)
      ? route.distance * FLOATING_PRIORITY
      : (peerOf(indexOf(network).routers.get(node) ?? {})?.staticPriority ?? 0),
    gateways: route.gateways.map(({ address, exit }) => ({ address, device: deviceOf(exit.end) })),
  }));

/** A daemon file's program may give its routes any protocol, even that of the static routes. */
export const flushLearnedRoutes = (network: Network, router: string): string[] =>
  isExternal(network, router)
    ? [ipCommand.flushRemoteRoutes(), ...staticRoutesIn(network, router).map(ipCommand.addStaticRoute)]
    : [ipCommand.flushRoutes(peerOf(indexOf(network).router(router))?.protocol ?? 'rip')];
