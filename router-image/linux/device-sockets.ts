// UDP sockets that are each bound to one device, so that a socket identifies the interface that a packet came in on.

import { createSocket, type RemoteInfo, type Socket } from 'node:dgram';
import { type Address, formatAddress } from '#ip/address.ts';
import { messageOf } from './errors.ts';
import { descriptorOpenedBy, OPTION, setSocketOptions, type SocketOption } from './socket-options.ts';

export interface SocketPlan {
  device: { index: number; name: string };
  bind: { address: Address; port: number };
  ttl: number;
  options: SocketOption[];
  /** Without it, the socket only sends. */
  onMessage?: (payload: Buffer, sender: RemoteInfo) => void;
}

interface Open {
  socket: Socket;
  descriptor: number;
  plan: SocketPlan;
  /** The options that it has, as text. */
  applied?: string;
}

/** Room for a large table that comes in one burst. The kernel lowers it to net.core.rmem_max. */
const RECEIVE_BUFFER = 8 * 2 ** 20;
/** Smaller than a link's queue, so that a slow link causes back-pressure and not packet loss. */
const SEND_BUFFER = 2 ** 15;
const CLOSE_TIMEOUT = 3000;

export class DeviceSockets {
  private readonly open = new Map<string, Open>();
  private sending = 0;
  private onIdle: (() => void) | undefined;

  constructor(private readonly warn: (message: string) => void) {}

  /** Keeps exactly these sockets open, each under its key. */
  serve(plans: ReadonlyMap<string, SocketPlan>): void {
    for (const [key, { socket }] of this.open) {
      if (plans.has(key)) continue;
      this.open.delete(key);
      socket.close();
    }
    const changed = [...plans].flatMap(([key, plan]) => {
      const open = this.open.get(key) ?? this.add(key, plan);
      const options = [
        OPTION.device(plan.device.name),
        OPTION.cs6,
        ...plan.options,
        ...(plan.onMessage ? [] : [OPTION.deaf]),
      ];
      if (!open) return [];
      open.plan = plan;
      if (open.applied === options.join()) return [];
      open.applied = options.join();
      return { descriptor: open.descriptor, options };
    });
    if (changed.length > 0) setSocketOptions(changed);
  }

  /** The packets that wait for room in a socket's buffer. Undefined if there is no such socket. */
  backlogOf(key: string): number | undefined {
    return this.open.get(key)?.socket.getSendQueueCount();
  }

  send(key: string, to: Address, port: number, payload: Buffer): void {
    const open = this.open.get(key);
    if (!open) return;
    this.sending++;
    open.socket.send(payload, port, formatAddress(to), (error) => {
      if (error) this.warn(`cannot send on ${open.plan.device.name}: ${messageOf(error)}`);
      if (--this.sending === 0) this.onIdle?.();
    });
  }

  /** Waits for the queued packets to be sent, then closes the sockets. */
  async close(): Promise<void> {
    if (this.sending > 0) {
      await new Promise<void>((resolve) => {
        this.onIdle = resolve;
        setTimeout(resolve, CLOSE_TIMEOUT).unref();
      });
    }
    this.serve(new Map());
  }

  private add(key: string, plan: SocketPlan): Open | undefined {
    const { device, bind, ttl } = plan;
    const socket = createSocket({
      type: 'udp4',
      reuseAddr: true,
      recvBufferSize: RECEIVE_BUFFER,
      sendBufferSize: SEND_BUFFER,
      lookup,
    });
    socket.on('error', (error) => this.warn(`${device.name}: ${error.message}`));
    try {
      const descriptor = descriptorOpenedBy(() => socket.bind(bind.port, formatAddress(bind.address)));
      socket.setMulticastLoopback(false);
      socket.setMulticastTTL(ttl);
      socket.setTTL(ttl);
      socket.setBroadcast(true);
      const open = { socket, descriptor, plan };
      socket.on('message', (payload, sender) => open.plan.onMessage?.(payload, sender));
      this.open.set(key, open);
      return open;
    } catch (error) {
      this.warn(`cannot open ${device.name}: ${messageOf(error)}`);
      socket.close();
      return undefined;
    }
  }
}

/** Replaces the DNS lookup, which IP addresses do not need, so that binding and sending happen at once. */
export const lookup = (
  host: string,
  _options: unknown,
  done: (error: null, address: string, family: number) => void,
): void => done(null, host, 4);
