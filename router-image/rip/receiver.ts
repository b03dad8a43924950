// Input processing: RFC 2453 §3.9.

import { type Address, isHostIn } from './address.ts';
import { destinationOf, readEntry } from './entry.ts';
import type { Datagram, DropReason, Effect, Interface } from './events.ts';
import {
  asksForWholeTable,
  decodePacket,
  type Entry,
  FAMILY_AUTHENTICATION,
  FAMILY_IP,
  INFINITY,
  type Packet,
  RIP_PORT,
} from './packet.ts';
import type { Port } from './port.ts';
import type { RoutingTable } from './table.ts';

export class Receiver {
  interfaces: readonly Interface[] = [];
  /** Packets and entries dropped so far, by reason. */
  readonly drops = new Map<DropReason, number>();

  constructor(
    private readonly table: RoutingTable,
    private readonly emit: (effect: Effect) => void,
  ) {}

  receive(port: Port, datagram: Datagram, now: number): void {
    const packet = this.admit(port, datagram);
    if (typeof packet === 'string') this.drop(port, datagram.source, packet);
    else if (packet.command === 'request') this.answer(port, datagram, packet.entries, now);
    else this.learn(port, datagram.source, packet.entries, now);
  }

  private admit(port: Port, { source, sourcePort, payload }: Datagram): Packet | DropReason {
    if (sourcePort === RIP_PORT && this.isOwn(source)) return 'own-packet';
    // Requests too: answering strangers would make the router an amplifier for forged ones.
    if (!isHostIn(port.link.subnet, source)) return 'not-a-neighbour';
    const packet = decodePacket(payload);
    if (typeof packet === 'string') return packet;
    if (packet.version < 2) return 'wrong-version';
    if (packet.command === 'response' ? sourcePort !== RIP_PORT : sourcePort === 0) return 'wrong-port';
    // §5.2: a router that does not authenticate discards authenticated messages.
    if (packet.entries[0]?.family === FAMILY_AUTHENTICATION) return 'unexpected-authentication';
    return packet;
  }

  private answer(port: Port, { source, sourcePort }: Datagram, entries: Entry[], now: number): void {
    // §3.9.1: a silent interface still answers diagnostic tools, which ask from another port.
    if (!port.speaks && sourcePort === RIP_PORT) return;
    const asker = { to: source, port: sourcePort };
    if (asksForWholeTable(entries)) {
      port.sendTable('answer', now, asker);
      return;
    }
    const answers = entries.map((entry) => {
      const prefix = entry.family === FAMILY_IP ? destinationOf(entry, port.link.subnet) : undefined;
      const route = prefix === undefined ? undefined : this.table.routes.get(prefix);
      const known = route?.local?.advertised === false ? undefined : route;
      return { ...entry, metric: known?.metric ?? INFINITY, tag: known?.tag ?? 0 };
    });
    port.send('response', answers, 'answer', asker);
  }

  private learn(port: Port, neighbour: Address, entries: Entry[], now: number): void {
    const { link } = port;
    entries.forEach((entry, position) => {
      const heard = readEntry(entry, link.subnet, this.interfaces);
      if (typeof heard === 'string') {
        this.drop(port, neighbour, heard, position);
        return;
      }
      // §4.4: a next hop that we cannot reach directly means the sender.
      const address = isHostIn(link.subnet, heard.nextHop) && !this.isOwn(heard.nextHop) ? heard.nextHop : neighbour;
      this.table.consider({
        prefix: heard.prefix,
        metric: Math.min(heard.metric + port.settings.config.cost, INFINITY),
        tag: heard.tag,
        path: { address, interface: link, neighbour, heardAt: now },
      });
    });
  }

  private isOwn(address: Address): boolean {
    return this.interfaces.some((each) => each.address === address);
  }

  private drop(port: Port, source: Address, reason: DropReason, entry?: number): void {
    this.drops.set(reason, (this.drops.get(reason) ?? 0) + 1);
    this.emit({ type: 'dropped', on: port.link, source, reason, entry });
  }
}
