// A router's events as IOS prints them for `debug ip rip`, so that students can compare them with their course material.

import { COMMANDS, DROP_REASONS, logLines } from '#daemon/log-lines.ts';
import type { RouterEvent } from '#daemon/observed-engine.ts';
import { classfulNetwork, formatAddress, HOST_LENGTH, lengthOf, maskLength, prefix } from '#ip/address.ts';
import { impliedLength } from '#oracle/policy.ts';
import type { DropReason } from '#rip/events.ts';
import type { Entry } from '#rip/entries.ts';
import { decodePacket, FAMILY_IP, type Packet } from '#rip/packet.ts';
import type { Network } from '#topology/model.ts';
import { indexOf } from '#topology/network.ts';
import { infinityOf } from '#topology/settings.ts';
import { iosInterface } from './cisco.ts';

type EventOf<Type> = Extract<RouterEvent, { type: Type }>;

const IOS_REASONS: Partial<Record<DropReason, string>> = {
  'wrong-version': 'illegal version',
  'own-packet': 'sourced from one of our addresses',
  'unexpected-authentication': 'invalid authentication',
  unauthenticated: 'invalid authentication',
  'wrong-authentication-type': 'invalid authentication',
  'unknown-key': 'invalid authentication',
  'wrong-secret': 'invalid authentication',
};

/** Give it one router's events in order. IOS does not list a packet that it ignores, so each waits for the next event. */
export class DebugIpRip {
  private held: EventOf<'received'> | undefined;
  private readonly infinity: number;

  constructor(
    private readonly network: Network,
    private readonly router: string,
    private readonly print: (time: number, lines: string[]) => void,
  ) {
    this.infinity = infinityOf(indexOf(network).router(router).rip);
  }

  add(event: RouterEvent): void {
    if (event.type === 'dropped' && event.entry === undefined) {
      if (this.held?.source !== event.source) this.flush();
      this.print(event.time, [ignored(event, this.held && packetIn(this.held))]);
      this.held = undefined;
      return;
    }
    this.flush();
    if (event.type === 'received') this.held = event;
    else if (event.type === 'sent') this.print(event.time, this.sent(event));
    else if (event.type === 'interface') this.print(event.time, this.lineProtocol(event));
    else if (event.type === 'bfd') this.print(event.time, logLines(event));
  }

  flush(): void {
    const event = this.held;
    this.held = undefined;
    const packet = event && packetIn(event);
    if (!packet) return;
    const heading = `RIP: received v${packet.version} ${COMMANDS[packet.command]} from ${event.source} on ${event.interface}`;
    const entries = routesIn(packet).map((entry) => {
      const note = entry.metric < this.infinity ? '' : packet.version === 1 ? ' (inaccessible)' : '  (inaccessible)';
      return `     ${packet.version === 1 ? formatAddress(entry.address) : routeVia(entry)} in ${entry.metric} hops${note}`;
    });
    this.print(event.time, [heading, ...entries]);
  }

  private sent(event: EventOf<'sent'>): string[] {
    const packet = packetIn(event);
    if (!packet) return [];
    if (packet.command === 'request') return [`RIP: sending request on ${event.interface} to ${event.destination}`];
    const flash = event.reason === 'triggered' || event.reason === 'start' ? 'flash ' : '';
    const entries = routesIn(packet).map((entry) =>
      packet.version === 1
        ? `\t${this.kindOf(entry, event.source)} ${formatAddress(entry.address)} metric ${entry.metric}`
        : `\t${routeVia(entry)}, metric ${entry.metric}, tag ${entry.tag}`,
    );
    return [
      `RIP: sending v${packet.version} ${flash}${COMMANDS[packet.command]} to ${event.destination} via ${event.interface} (${event.source})`,
      ...(entries.length > 0 ? [`RIP: build ${flash}update entries`, ...entries] : []),
    ];
  }

  private kindOf({ address }: Entry, source: string): 'network' | 'subnet' | 'host' {
    const own = indexOf(this.network)
      .attachmentAt(source, this.router)
      ?.end.addresses.find((each) => each.address === source);
    const length = impliedLength(address, prefix(own?.subnet ?? '0.0.0.0/0'));
    if (length === HOST_LENGTH) return 'host';
    return length === lengthOf(classfulNetwork(address)) && address !== 0 ? 'network' : 'subnet';
  }

  private lineProtocol({ interface: name, address, up }: EventOf<'interface'>): string[] {
    const end = indexOf(this.network).attachmentAt(address, this.router)?.end;
    if (end && end.addresses[0].address !== address) return [];
    const label = iosInterface(this.network, this.router, name, address);
    return [`%LINEPROTO-5-UPDOWN: Line protocol on Interface ${label}, changed state to ${up ? 'up' : 'down'}`];
  }
}

function ignored({ source, interface: name, reason }: EventOf<'dropped'>, packet: Packet | undefined): string {
  const version = packet ? `v${packet.version} ` : '';
  return reason === 'not-a-neighbour'
    ? `RIP: ignored ${version}${COMMANDS[packet?.command ?? 'response']} from bad source ${source} on ${name}`
    : `RIP: ignored ${version}packet from ${source} (${IOS_REASONS[reason] ?? DROP_REASONS[reason]})`;
}

function packetIn({ payload }: { payload: string }): Packet | undefined {
  const packet = decodePacket(Buffer.from(payload, 'hex'));
  return typeof packet === 'string' ? undefined : packet;
}

const routesIn = ({ command, entries }: Packet): Entry[] =>
  command.endsWith('response') ? entries.filter(({ family }) => family === FAMILY_IP) : [];

const routeVia = ({ address, mask, nextHop }: Entry): string =>
  `${formatAddress(address)}/${maskLength(mask) ?? formatAddress(mask)} via ${formatAddress(nextHop)}`;
