// A router's events in words, after the manner of Cisco's `debug ip rip`.

import { formatAddress, maskLength } from '../rip/address.ts';
import type { DropReason, SendReason } from '../rip/events.ts';
import { asksForWholeTable, decodePacket, type Entry, FAMILY_IP, INFINITY, type Packet } from '../rip/packet.ts';
import type { RouteReport, RouterEvent } from './observed-engine.ts';

const INDENT = '     ';

const OCCASIONS: Record<SendReason, string> = {
  request: '',
  periodic: '',
  triggered: ', triggered',
  answer: ', on request',
  start: ', as the interface starts',
  manual: ', on order',
  shutdown: ', shutting down',
};

const DROPS: Record<DropReason, string> = {
  truncated: 'it is cut short',
  'too-long': 'it has more than 25 entries',
  'unknown-command': 'its command is unknown',
  'own-packet': 'it is our own',
  'wrong-port': 'it is not from port 520',
  'not-a-neighbour': "its source is not on the interface's subnet",
  'wrong-version': 'this interface does not take its version',
  'unexpected-authentication': 'it is authenticated, and this interface is not',
  'bad-family': 'its address family is not IP',
  'bad-metric': 'its metric is not from 1 to 16',
  'bad-mask': 'its mask has holes',
  'bad-destination': 'its destination is not a unicast network',
};

export function narrate(event: RouterEvent): string[] {
  switch (event.type) {
    case 'sent': {
      const where = `to ${event.destination} via ${event.interface} (${event.source})${OCCASIONS[event.reason]}`;
      return narrateMessage('sending', where, event.payload);
    }
    case 'received':
      return narrateMessage('received', `from ${event.source} on ${event.interface}`, event.payload);
    case 'dropped': {
      const what = event.entry === undefined ? 'a packet' : `entry ${event.entry + 1}`;
      return [`RIP: ignored ${what} from ${event.source} on ${event.interface}: ${DROPS[event.reason]}`];
    }
    case 'route':
      return [`RT: ${event.prefix} ${event.route ? narrateRoute(event.route) : 'deleted'}`];
    case 'interface':
      return [`IF: ${event.interface} (${event.address}) is ${event.up ? 'up' : 'down'}`];
  }
}

export function narrateRoute({ metric, source, nextHops, interface: name }: RouteReport): string {
  if (metric >= INFINITY) return 'is unreachable, metric 16';
  if (name !== undefined) return `is connected on ${name}, metric ${metric}`;
  const way = nextHops.map((hop) => `via ${hop.address} on ${hop.interface}`).join(' and ') || 'discards';
  return source === 'rip' ? `${way}, metric ${metric}` : `${way} (${source})`;
}

function narrateMessage(verb: string, where: string, payload: string): string[] {
  const packet = decodePacket(Buffer.from(payload, 'hex'));
  if (typeof packet === 'string') return [`RIP: ${verb} ${payload.length / 2} bytes ${where}`];
  const heading = `RIP: ${verb} v${packet.version} ${packet.command === 'request' ? 'request' : 'update'} ${where}`;
  return [heading, ...narrateEntries(packet).map((line) => INDENT + line)];
}

function narrateEntries({ command, entries }: Packet): string[] {
  return command === 'request' && asksForWholeTable(entries) ? ['the whole table'] : entries.map(narrateEntry);
}

function narrateEntry({ family, address, mask, nextHop, metric, tag }: Entry): string {
  if (family !== FAMILY_IP) return `an entry of address family ${family}`;
  const destination = `${formatAddress(address)}/${maskLength(mask) ?? formatAddress(mask)}`;
  const note = metric === INFINITY ? ' (inaccessible)' : '';
  return `${destination} via ${formatAddress(nextHop)}, metric ${metric}, tag ${tag}${note}`;
}
