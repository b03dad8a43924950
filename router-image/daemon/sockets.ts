// Two UDP sockets for each interface. One, on its address, sends and takes unicast. The other, on the wildcard
// address, takes multicast and broadcast. Each joins one group at most, so igmp_max_memberships is no limit.

import { createSocket, type RemoteInfo, type Socket } from 'node:dgram';
import { readFileSync } from 'node:fs';
import { type Address, address, contains, formatAddress, UNSPECIFIED } from '../rip/address.ts';
import type { Datagram } from '../rip/events.ts';
import { RIP_GROUP, RIP_PORT } from '../rip/packet.ts';
import { messageOf } from '../shared/errors.ts';
import type { KernelInterface } from './interfaces.ts';
import { descriptorOpenedBy, setSocketOptions, type SocketOptions } from './socket-options.ts';

interface Endpoint {
  link: KernelInterface;
  own: Socket;
  group: Socket;
}

/** Room for a large table that comes in one burst. The kernel lowers it to net.core.rmem_max. */
const RECEIVE_BUFFER = 8 * 2 ** 20;

/** Smaller than a link's queue, so that a slow link holds us back and drops nothing. */
const SEND_BUFFER = 2 ** 15;
/** Packets waiting for a socket. Updates are paced, so only a flood of requests on a slow link gets this far. */
const MOST_QUEUED = 20_000;
const FAREWELL_PATIENCE = 3000;

export class RipSockets {
  private readonly endpoints = new Map<Address, Endpoint>();
  private tiedToDevices = true;
  private sending = 0;
  private onIdle: (() => void) | undefined;

  constructor(
    private readonly deliver: (datagram: Datagram) => void,
    private readonly warn: (message: string) => void,
  ) {}

  /** Our sockets share the port among themselves, so binding would not tell of another daemon or of missing rights. */
  static async checkPort(): Promise<void> {
    if (/^ *\d+: \w+:0208 /m.test(readFileSync('/proc/self/net/udp', 'utf8'))) {
      throw new Error('UDP port 520 is in use; stop the other RIP daemon');
    }
    const probe = createSocket('udp4');
    await new Promise<void>((resolve, reject) => {
      probe.once('error', (error) => reject(new Error(`cannot open UDP port 520 (${error.message}); run as root`)));
      probe.bind(RIP_PORT, resolve);
    }).finally(() => probe.close());
  }

  /** Keeps sockets open on exactly these interfaces, running or not, so that they are ready when a link returns. */
  serve(links: readonly KernelInterface[]): void {
    for (const [local, { link, own, group }] of this.endpoints) {
      if (links.some((each) => each.address === local && each.index === link.index && each.subnet === link.subnet))
        continue;
      this.endpoints.delete(local);
      own.close();
      group.close();
    }
    const opened: SocketOptions[] = [];
    for (const link of links) if (!this.endpoints.has(link.address)) opened.push(...this.open(link));
    if (opened.length === 0 || !this.tiedToDevices) return;

    const problem = setSocketOptions(opened);
    if (problem === undefined) return;
    this.tiedToDevices = false;
    this.warn(`${problem}, so packets are not marked CS6, and only its source tells where a packet came in`);
  }

  send(from: Address, to: Address, port: number, payload: Buffer): void {
    const endpoint = this.endpoints.get(from);
    if (!endpoint || endpoint.own.getSendQueueCount() > MOST_QUEUED) return;
    this.sending++;
    endpoint.own.send(payload, port, formatAddress(to), (error) => {
      if (error) this.warn(`cannot send on ${endpoint.link.name}: ${error.message}`);
      if (--this.sending === 0) this.onIdle?.();
    });
  }

  isCongested(local: Address): boolean {
    return (this.endpoints.get(local)?.own.getSendQueueCount() ?? 0) > 0;
  }

  /** Waits for what was sent to leave. */
  async close(): Promise<void> {
    if (this.sending > 0) {
      await new Promise<void>((resolve) => {
        this.onIdle = resolve;
        setTimeout(resolve, FAREWELL_PATIENCE).unref();
      });
    }
    this.serve([]);
  }

  private open(link: KernelInterface): SocketOptions[] {
    const local = formatAddress(link.address);
    const [own, ownDescriptor] = this.bind(link, link.address);
    const [group, groupDescriptor] = this.bind(link, UNSPECIFIED);
    try {
      own.setMulticastInterface(local);
      own.setMulticastLoopback(false);
      own.setMulticastTTL(1);
      own.setTTL(1);
      own.setBroadcast(true);
      group.addMembership(formatAddress(RIP_GROUP), local);
    } catch (error) {
      // The address went while we opened it. Its event is on the way.
      this.warn(`cannot open ${link.name} (${local}): ${messageOf(error)}`);
      own.close();
      group.close();
      return [];
    }
    own.on('message', (payload, sender) => this.deliver(datagram(link, payload, sender)));
    group.on('message', (payload, sender) => {
      const received = datagram(link, payload, sender);
      // The kernel hands our own broadcasts back.
      const isEcho = received.source === link.address && sender.port === RIP_PORT;
      if (!isEcho && !this.isCopyForAnother(link, received.source)) this.deliver(received);
    });
    this.endpoints.set(link.address, { link, own, group });
    return [ownDescriptor, groupDescriptor].flatMap((descriptor) =>
      descriptor === undefined ? [] : [{ descriptor, device: link.name }],
    );
  }

  private bind(link: KernelInterface, local: Address): [Socket, number | undefined] {
    const socket = createSocket({
      type: 'udp4',
      reuseAddr: true,
      recvBufferSize: RECEIVE_BUFFER,
      sendBufferSize: SEND_BUFFER,
      // Addresses need no resolver, and without one binding and sending happen at once.
      lookup: (host, _options, done) => done(null, host, 4),
    });
    socket.on('error', (error) => this.warn(`${link.name}: ${error.message}`));
    return [socket, descriptorOpenedBy(() => socket.bind(RIP_PORT, formatAddress(local)))];
  }

  /** Every wildcard socket on a device gets a copy of a multicast; the one in the sender's subnet takes it. */
  private isCopyForAnother(link: KernelInterface, source: Address): boolean {
    if (contains(link.subnet, source)) return false;
    return [...this.endpoints.values()].some(
      ({ link: other }) => contains(other.subnet, source) && (other.index === link.index || !this.tiedToDevices),
    );
  }
}

const datagram = (link: KernelInterface, payload: Buffer, sender: RemoteInfo): Datagram => ({
  local: link.address,
  source: address(sender.address),
  sourcePort: sender.port,
  payload,
});
