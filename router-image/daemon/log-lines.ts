// Formats a router's events as log lines, in the style of Cisco's `debug ip rip`.

import type { DownReason } from '#bfd/engine.ts';
import { formatAddress, maskLength } from '#ip/address.ts';
import type { DropReason, SendReason } from '#rip/events.ts';
import type { Entry } from '#rip/entries.ts';
import { asksForWholeTable, type Command, decodePacket, FAMILY_IP, INFINITY, type Packet } from '#rip/packet.ts';
import { isUsableReport, type RouteReport, type RouterEvent } from './observed-engine.ts';

const INDENT = '     ';

export const COMMANDS: Record<Command, string> = {
  request: 'request',
  response: 'update',
  'update-request': 'demand request',
  'update-response': 'demand update',
  'update-acknowledge': 'acknowledgement',
};

export const SEND_REASONS: Record<SendReason, string> = {
  request: '',
  periodic: '',
  triggered: ', triggered',
  answer: ', on request',
  start: ', as the interface starts',
  manual: ', on order',
  retransmission: ', again',
  acknowledgement: '',
  shutdown: ', shutting down',
  hello: ', to greet it',
  welcome: ', to welcome it',
  ready: ', ready for its table',
  query: ', as a query',
  check: ', to check its routes',
  reply: ', in reply',
  goodbye: ', to say goodbye',
};

export const DROP_REASONS: Record<DropReason, string> = {
  truncated: 'it is cut short',
  'too-long': 'it has more than 25 entries',
  'unknown-command': 'its command is unknown',
  'own-packet': 'it is our own',
  'wrong-port': 'it is not from port 520',
  'not-a-neighbour': "its source is not on the interface's subnet",
  'wrong-version': 'this interface does not take its version',
  'unexpected-authentication': 'it is authenticated, and this interface is not',
  'must-be-zero': 'it is of version 1, and a field that must be zero is not',
  'bad-update-header': 'its update header is not that of RFC 2091',
  'bad-trailer': 'its authentication trailer is malformed',
  'wrong-circuit': 'only one side takes the link for a demand circuit',
  unauthenticated: 'it is not authenticated',
  'wrong-authentication-type': 'it is authenticated in another way',
  'unknown-key': 'we have no key with its id',
  'wrong-secret': 'its password or digest is wrong',
  replayed: 'its sequence number is old',
  'bfd-down': 'the BFD session with its sender is down',
  'too-many-requests': 'too many answers are waiting',
  'own-network': 'it is a classful network of which we have a subnet',
  'table-full': 'the table is full',
  'bad-family': 'its address family is not IP',
  'bad-metric': 'its metric is 0, or above infinity',
  'bad-mask': 'its mask has holes',
  'bad-destination': 'its destination is not a unicast network',
};

export function logLines(event: RouterEvent, infinity = INFINITY): string[] {
  switch (event.type) {
    case 'sent': {
      const where = `to ${event.destination} via ${event.interface} (${event.source})${SEND_REASONS[event.reason ?? 'periodic']}`;
      return logMessage('sending', where, event.payload, infinity);
    }
    case 'received':
      return logMessage('received', `from ${event.source} on ${event.interface}`, event.payload, infinity);
    case 'dropped': {
      const what = event.entry === undefined ? 'a packet' : `entry ${event.entry + 1}`;
      return [`RIP: ignored ${what} from ${event.source} on ${event.interface}: ${DROP_REASONS[event.reason]}`];
    }
    case 'route':
      return [`RT: ${event.prefix} ${event.route ? logRoute(event.route) : 'deleted'}`];
    case 'bfd':
      return [`BFD: the session with ${event.neighbour} on ${event.interface} ${logSession(event)}`];
    case 'interface':
      return [`IF: ${event.interface} (${event.address}) is ${event.up ? 'up' : 'down'}`];
  }
}

const DOWN_REASONS: Record<DownReason, string> = {
  timeout: 'its packets have stopped',
  'neighbour-down': 'the neighbour says so',
  'neighbour-disabled': 'the neighbour has turned BFD off',
};

export function logSession({ state, reason }: Extract<RouterEvent, { type: 'bfd' }>): string {
  if (state === 'down') return `is down${reason ? `: ${DOWN_REASONS[reason]}` : ''}`;
  return { started: 'has started', up: 'is up', ended: 'has ended' }[state];
}

export function logRoute(route: RouteReport): string {
  const { source, nextHops, interface: name } = route;
  const metric = route.metric ?? 'unknown';
  if (!isUsableReport(route)) return `is unreachable, metric ${metric}`;
  if (name !== undefined) return `is connected on ${name}, metric ${metric}`;
  if (source === 'default') return 'is originated here';
  const via = nextHops.map((hop) => `via ${hop.address} on ${hop.interface}`).join(' and ') || 'discards';
  return source === 'rip' ? `${via}, metric ${metric}` : `${via} (${source})`;
}

function logMessage(verb: string, where: string, payload: string, infinity: number): string[] {
  const packet = decodePacket(Buffer.from(payload, 'hex'));
  if (typeof packet === 'string') return [`RIP: ${verb} ${payload.length / 2} bytes ${where}`];
  const lines = [...logHeaders(packet), ...logEntries(packet, infinity)];
  return [
    `RIP: ${verb} v${packet.version} ${COMMANDS[packet.command]} ${where}`,
    ...lines.map((line) => INDENT + line),
  ];
}

export function logHeaders({ command, update, authentication }: Packet): string[] {
  const lines =
    update && command !== 'update-request' ? [`sequence ${update.sequence}${update.flush ? ', flush' : ''}`] : [];
  if (authentication?.type === 'password') lines.push('with a password');
  if (authentication?.type === 'digest')
    lines.push(`signed with key ${authentication.keyId}, sequence ${authentication.sequence}`);
  return lines;
}

function logEntries({ command, version, entries }: Packet, infinity: number): string[] {
  return command.endsWith('request') && asksForWholeTable(entries, infinity)
    ? ['the whole table']
    : entries.map((entry) => logEntry(entry, version, infinity));
}

function logEntry({ family, address, mask, nextHop, metric, tag }: Entry, version: number, infinity: number): string {
  if (family !== FAMILY_IP) return `an entry of address family ${family}`;
  const note = metric === infinity ? ' (inaccessible)' : '';
  if (version === 1) return `${formatAddress(address)}, metric ${metric}${note}`;
  const destination = `${formatAddress(address)}/${maskLength(mask) ?? formatAddress(mask)}`;
  return `${destination} via ${formatAddress(nextHop)}, metric ${metric}, tag ${tag}${note}`;
}
