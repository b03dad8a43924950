// BFD's sockets (RFC 5881 §4 and §5): for each device one that receives, and one that sends from a port of its own.

import { BFD_PORT, BFD_TTL, SOURCE_PORTS } from '#bfd/packet.ts';
import { type Address, address, contains, UNSPECIFIED } from '#ip/address.ts';
import type { Datagram } from '#rip/events.ts';
import type { Interface } from '#rip/interface.ts';
import { DeviceSockets, type SocketPlan } from './device-sockets.ts';
import { OPTION, udpPortsInUse } from './socket-options.ts';

export class BfdSockets {
  private readonly sockets: DeviceSockets;

  constructor(
    private readonly deliver: (datagram: Omit<Datagram, 'sourcePort'>) => void,
    warn: (message: string) => void,
  ) {
    this.sockets = new DeviceSockets(warn);
  }

  serve(links: readonly Interface[]): void {
    const plans = new Map<string, SocketPlan>();
    const inUse = links.length > 0 ? udpPortsInUse() : new Set();
    let port = SOURCE_PORTS.first;
    for (const device of links) {
      const { index } = device;
      const planAt = (at: number): SocketPlan => ({
        device,
        bind: { address: UNSPECIFIED, port: at },
        ttl: BFD_TTL,
        options: [],
      });
      while (inUse.has(port)) port++;
      plans.set(`out ${index}`, planAt(port++));
      plans.set(`in ${index}`, {
        ...planAt(BFD_PORT),
        options: [OPTION.onlyTtl(BFD_TTL)],
        onMessage: (payload, sender) => {
          const source = address(sender.address);
          const link = links.find((each) => each.index === index && contains(each.subnet, source));
          if (link) this.deliver({ index, local: link.address, source, payload });
        },
      });
    }
    this.sockets.serve(plans);
  }

  /** A packet that would have to wait is of no use by the time that it goes. */
  send({ index }: Interface, to: Address, payload: Buffer): void {
    if (this.sockets.backlogOf(`out ${index}`) === 0) this.sockets.send(`out ${index}`, to, BFD_PORT, payload);
  }

  close(): Promise<void> {
    return this.sockets.close();
  }
}
