// Input processing: RFC 2453 §3.9.

import { type Address, isHostIn, type Prefix, UNSPECIFIED } from '#ip/address.ts';
import { verify, withLongKeysHashed } from './authentication.ts';
import { subnettedNetworks } from './classful.ts';
import type { Neighbour } from './counters.ts';
import { DemandPort } from './demand-port.ts';
import type { EncodedEntries, Entry } from './entries.ts';
import { type Advertisement, destinationOf, EntryReader } from './entry.ts';
import type { Datagram, DropReason } from './events.ts';
import { isSignal } from './fast/signals.ts';
import { passes } from './filter.ts';
import type { Interface } from './interface.ts';
import { asksForWholeTable, decodeRawPacket, FAMILY_IP, type RawPacket, RIP_PORT } from './packet.ts';
import { PeriodicPort } from './periodic-port.ts';
import type { Port, PortContext } from './port.ts';
import { Repeats } from './repeats.ts';
import { isAdvertised, type Path, UNREACHABLE } from './route.ts';

export class Receiver {
  /** Every address of the machine. */
  ownAddresses: readonly Address[] = [];
  private readonly reader = new EntryReader();
  private subnetted: readonly Prefix[] = [];
  /** Each neighbour's latest sequence number for each key (RFC 4822 §2.3.2), and when it last sent a valid packet. */
  private readonly sequences = new WeakMap<Neighbour, { byKey: Map<number, number>; heardAt: number }>();

  private readonly repeats: Repeats;

  constructor(private readonly context: PortContext) {
    this.repeats = new Repeats(context.table);
  }

  /** Call it when the interfaces or the settings change. */
  follow(interfaces: readonly Interface[]): void {
    this.reader.own = interfaces;
    this.subnetted = subnettedNetworks(interfaces);
    this.repeats.forget();
  }

  receive(port: Port, datagram: Datagram, now: number): void {
    const { source } = datagram;
    const packet = this.validate(port, datagram, now);
    const dropReason = typeof packet === 'string' ? packet : this.process(port, datagram, packet, now);
    if (dropReason) this.drop(port, source, dropReason);
  }

  private process(port: Port, datagram: Datagram, packet: RawPacket, now: number): DropReason | undefined {
    const { source, sourcePort } = datagram;
    const { command } = packet;
    if (sourcePort === RIP_PORT) {
      const { bfd } = port.settings.config;
      if (bfd) this.context.emit({ type: 'heard', on: port.link, neighbour: source, bfd });
      if (port.deadNeighbours.has(source)) {
        // A neighbour that has restarted begins its BFD session only when it hears us, so its requests are answered.
        if (command !== 'request' && command !== 'update-request') return 'bfd-down';
      } else if (packet.version > 1 && port instanceof PeriodicPort && port.adjacencies?.receive(source, packet, now))
        return undefined;
    }
    if (command === 'request') return this.answer(port, datagram, packet, now);
    if (port instanceof DemandPort && packet.update) port.receive(command, packet.update, now);
    if (command === 'response' || command === 'update-response') this.learn(port, source, packet, now);
    return undefined;
  }

  private validate(port: Port, { source, sourcePort, payload }: Datagram, now: number): RawPacket | DropReason {
    const { receive } = port.settings.config;
    if (sourcePort === RIP_PORT && this.isOwn(source)) return 'own-packet';
    // This applies to requests too: answering off-link sources would make the router an amplifier for forged requests.
    if (!isHostIn(port.link.subnet, source)) return 'not-a-neighbour';
    const packet = decodeRawPacket(payload);
    if (typeof packet === 'string') return packet;
    const { command, version } = packet;
    if (version === 0 || (receive !== 'both' && receive !== Math.min(version, 2))) return 'wrong-version';
    if (command === 'request' ? sourcePort === 0 : sourcePort !== RIP_PORT) return 'wrong-port';
    const isOnDemand = port instanceof DemandPort;
    if (packet.update ? !isOnDemand || !port.sendsUpdates : isOnDemand && command === 'response')
      return 'wrong-circuit';
    return this.authenticate(port, source, packet, payload, now) ?? packet;
  }

  /** Where a key has two forms, either is taken, and the port goes on in the one that it has heard last. */
  private authenticate(
    port: Port,
    source: Address,
    packet: RawPacket,
    payload: Buffer,
    now: number,
  ): DropReason | undefined {
    const { hashes } = this.context.environment;
    const { auth } = port.settings.config;
    const error = verify(packet, payload, auth, hashes);
    const hashed = error === 'wrong-secret' ? withLongKeysHashed(auth, hashes) : undefined;
    const reason =
      (hashed ? verify(packet, payload, hashed, hashes) : error) ?? this.checkSequence(port, source, packet, now);
    if (!reason) port.queue.auth = hashed ?? auth;
    return reason;
  }

  /**
   * RFC 2082 §3.2.2. A neighbour that restarted counts from zero, so its numbers are forgotten once it has sent nothing valid
   * for a timeout, and has no routes left.
   */
  private checkSequence(
    port: Port,
    source: Address,
    { authentication }: RawPacket,
    now: number,
  ): 'replayed' | undefined {
    if (authentication?.type !== 'digest') return undefined;
    const neighbour = this.context.counters.neighbourFor(source, port.link, true);
    if (!neighbour) return undefined;
    const { keyId, sequence } = authentication;
    const known = this.sequences.get(neighbour);
    const isCurrent =
      known && (now < known.heardAt + port.settings.router.timers.timeout || this.context.table.hasRoutesFrom(source));
    const byKey = isCurrent ? known.byKey : new Map<number, number>();
    if (sequence < (byKey.get(keyId) ?? 0)) return 'replayed';
    this.sequences.set(neighbour, { byKey: byKey.set(keyId, sequence), heardAt: now });
    neighbour.sequence = sequence;
    return undefined;
  }

  private answer(
    port: Port,
    { source, sourcePort }: Datagram,
    request: RawPacket,
    now: number,
  ): DropReason | undefined {
    const [entries, requestVersion] = [request.entries.decode(), request.version];
    const { send } = port.settings.config;
    // §3.9.1: a silent interface still answers diagnostic tools, which ask from another port.
    const isSilent = sourcePort === RIP_PORT && !port.maySendTo(source);
    if (isSilent || entries.length === 0) return undefined;
    // §4.6: a version 1 request gets a version 1 response, unless we send only version 2.
    if (requestVersion === 1 && send === 2) return 'wrong-version';
    const version = requestVersion === 1 ? 1 : port.version;
    const requester = { to: source, port: sourcePort };

    if (!asksForWholeTable(entries, port.settings.router.infinity)) {
      const answers = entries.map((entry) => this.lookUp(port, entry, version));
      const perPacket = port.queue.maxEntries();
      while (answers.length > 0)
        port.queue.sendPacket(
          { command: 'response', version, entries: answers.splice(0, perPacket) },
          'answer',
          [requester],
          now,
        );
    } else if (!(port instanceof PeriodicPort)) return 'wrong-circuit';
    else if (port.queue.canQueueAnswer) port.answer(requester, version, now);
    else return 'too-many-requests';
    this.context.counters.queries++;
    return undefined;
  }

  private lookUp(port: Port, entry: Entry, version: 1 | 2): Entry {
    const prefix = entry.family === FAMILY_IP ? destinationOf(entry, port.link.subnet) : undefined;
    const route = prefix === undefined ? undefined : this.context.table.routes.get(prefix);
    const known =
      route && isAdvertised(route) && passes(port.settings.config.filter.out, route.prefix) ? route : undefined;
    const answer = {
      ...entry,
      metric: Math.min(known?.metric ?? UNREACHABLE, port.settings.router.infinity),
      tag: known?.tag ?? 0,
    };
    return version === 1 ? { ...answer, tag: 0, mask: UNSPECIFIED, nextHop: UNSPECIFIED } : answer;
  }

  learn(port: Port, source: Address, { entries, version }: RawPacket, now: number): void {
    const neighbour = this.context.counters.neighbourFor(source, port.link, true);
    if (neighbour) [neighbour.lastUpdate, neighbour.version] = [now, version];
    const isOnDemand = port instanceof DemandPort;
    const path = port.pathFrom(source, version === 1 ? 1 : 2, isOnDemand);
    this.context.fast?.dual.ordinary.noteUpdate(path, now);
    // A signal is never repeated, and must not displace the update that is.
    if (isOnDemand || isSignal(entries)) this.learnEntries(port, path, entries, now);
    else if (!this.repeats.replay(path, entries, now))
      this.repeats.note(path, entries, this.learnEntries(port, path, entries, now));
  }

  /** False if any was dropped. */
  private learnEntries(port: Port, path: Path, entries: EncodedEntries, now: number): boolean {
    const { neighbour: source, version } = path;
    const circuit = port instanceof DemandPort ? port : undefined;
    const counters = this.context.counters.of(port.link);
    const badRoutesBefore = counters.badRoutes;
    const advertisement = this.reader;
    for (let position = 0; position < entries.length; position++) {
      const error = advertisement.read(entries, position, port.link.subnet, port.settings.router.infinity);
      if (error) {
        this.drop(port, source, error, position);
        continue;
      }
      if (advertisement.nextHop === UNSPECIFIED || advertisement.nextHop === source) advertisement.nextHop = source;
      else this.checkNextHop(port, source, advertisement);
      circuit?.resendIfStale(advertisement);
      if (version === 1 && advertisement.metric < UNREACHABLE && this.subnetted.includes(advertisement.prefix)) {
        // We have a subnet of this classful network, so another router's summary of it would misroute packets.
        this.drop(port, source, 'own-network', position);
        if (this.context.table.hasVersion2Path(advertisement.prefix, path, now)) continue;
        advertisement.metric = UNREACHABLE;
      }
      const hasRoom = circuit ? circuit.learn(source, advertisement, now) : port.offer(path, advertisement, now);
      if (!hasRoom) this.drop(port, source, 'table-full', position);
    }
    return counters.badRoutes === badRoutesBefore;
  }

  private checkNextHop({ link, settings }: Port, source: Address, advertisement: Advertisement): void {
    const { nextHop } = advertisement;
    // IOS will not route through itself, where the RFC falls back on the sender.
    if (settings.router.profile === 'cisco' && nextHop === link.address) advertisement.metric = UNREACHABLE;
    // §4.4: a next hop that we cannot reach directly means the sender.
    if (!isHostIn(link.subnet, nextHop) || this.isOwn(nextHop)) advertisement.nextHop = source;
  }

  private isOwn(address: Address): boolean {
    return this.ownAddresses.includes(address);
  }

  private drop({ link }: Port, source: Address, reason: DropReason, entry?: number): void {
    const isNeighbour = reason !== 'not-a-neighbour' && reason !== 'own-packet';
    this.context.counters.countDrop(
      link,
      isNeighbour ? this.context.counters.neighbourFor(source, link, false) : undefined,
      reason,
      entry === undefined ? 'badPackets' : 'badRoutes',
    );
    this.context.emit({ type: 'dropped', on: link, source, reason, entry });
  }
}
