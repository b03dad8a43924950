// RIP's sockets. One receives for each device, so a neighbour's unicast and multicast packets are read in the order sent,
// and igmp_max_memberships is not a limit. It also sends for the device's first subnet.
//
// Each further subnet sends by a socket of its own, and so does each unicast neighbour: packets for one that is dead wait
// for ARP, and would fill a buffer that they shared.

import { createSocket, type RemoteInfo } from 'node:dgram';
import { type Address, address, contains, isHostIn, UNSPECIFIED } from '#ip/address.ts';
import type { Datagram } from '#rip/events.ts';
import type { Interface } from '#rip/interface.ts';
import { RIP_GROUP, RIP_PORT } from '#rip/packet.ts';
import { DeviceSockets, lookup, type SocketPlan } from './device-sockets.ts';
import { OPTION, udpPortsInUse } from './socket-options.ts';

export interface ServedLink extends Interface {
  neighbours: readonly Address[];
  /** False if its updates go only to its neighbours. */
  sendsToAll: boolean;
}

/**
 * The most packets that may wait for a socket. Updates are paced, so only a flood of requests on a slow link reaches the
 * first. A neighbour that is as far behind as the second is dead, and would only get old news when it returns.
 */
const MAX_BACKLOG = { shared: 20_000, neighbour: 64 };

interface Senders {
  shared: string;
  byNeighbour: Map<Address, string>;
  /** Those that carry its updates. */
  updating: string[];
}

const idOf = ({ index, address: own }: Interface): string => `${index} ${own}`;

export class RipSockets {
  private readonly sockets: DeviceSockets;
  private senders = new Map<string, Senders>();

  constructor(
    private readonly deliver: (datagram: Datagram) => void,
    warn: (message: string) => void,
  ) {
    this.sockets = new DeviceSockets(warn);
  }

  /** Our sockets share the port, so binding them would not reveal another daemon or missing privileges. */
  static async checkPort(): Promise<void> {
    if (udpPortsInUse().has(RIP_PORT)) throw new Error('UDP port 520 is in use; stop the other RIP daemon');
    const probe = createSocket({ type: 'udp4', lookup });
    await new Promise<void>((resolve, reject) => {
      probe.once('error', (error) => reject(new Error(`cannot open UDP port 520 (${error.message}); run as root`)));
      probe.bind(RIP_PORT, '0.0.0.0', resolve);
    }).finally(() => probe.close());
  }

  /** Keeps sockets open on exactly these interfaces, running or not, so that they are ready when a link returns. */
  serve(links: readonly ServedLink[]): void {
    const plans = new Map<string, SocketPlan>();
    this.senders = new Map();
    for (const link of links) {
      const siblings = links.filter(({ index }) => index === link.index);
      const options = [OPTION.multicastFrom(link.index, link.address)];
      // Bound to the group, it sends from port 520, but is never given a unicast packet.
      const sender: SocketPlan = { device: link, bind: { address: RIP_GROUP, port: RIP_PORT }, ttl: 1, options };
      const receiver: SocketPlan = {
        ...sender,
        bind: { address: UNSPECIFIED, port: RIP_PORT },
        options: [...options, OPTION.join(link.index, RIP_GROUP)],
        onMessage: (payload, from) => this.receive(siblings, payload, from),
      };
      const shared = link === siblings[0] ? String(link.index) : idOf(link);
      const neighbours = link.neighbours.filter((each) => isHostIn(link.subnet, each) && each !== link.address);
      const byNeighbour = new Map(neighbours.map((each) => [each, `${idOf(link)} ${each}`]));
      plans.set(shared, link === siblings[0] ? receiver : sender);
      for (const key of byNeighbour.values()) plans.set(key, sender);
      this.senders.set(idOf(link), {
        shared,
        byNeighbour,
        updating: link.sendsToAll || neighbours.length === 0 ? [shared] : [...byNeighbour.values()],
      });
    }
    this.sockets.serve(plans);
  }

  send(from: Interface, to: Address, port: number, payload: Buffer): void {
    const senders = this.senders.get(idOf(from));
    if (!senders) return;
    const own = senders.byNeighbour.get(to);
    const [key, limit] = own === undefined ? [senders.shared, MAX_BACKLOG.shared] : [own, MAX_BACKLOG.neighbour];
    if ((this.sockets.backlogOf(key) ?? 0) < limit) this.sockets.send(key, to, port, payload);
  }

  /** One neighbour that keeps up shows that the link has room. */
  isCongested(link: Interface): boolean {
    return this.senders.get(idOf(link))?.updating.every((key) => this.sockets.backlogOf(key)) ?? false;
  }

  close(): Promise<void> {
    return this.sockets.close();
  }

  private receive(links: readonly Interface[], payload: Buffer, sender: RemoteInfo): void {
    const source = address(sender.address);
    const link = links.find(({ subnet }) => contains(subnet, source)) ?? links[0];
    // The kernel loops our own broadcasts back.
    const isEcho = source === link?.address && sender.port === RIP_PORT;
    if (link && !isEcho)
      this.deliver({ index: link.index, local: link.address, source, sourcePort: sender.port, payload });
  }
}
