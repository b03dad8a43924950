// A scene is a group of events shown as one: a router receives a message, changes its table, and sends updates.

import { COMMANDS, DROP_REASONS, logSession, SEND_REASONS } from '#daemon/log-lines.ts';
import type { RecordedEvent } from '#record/format.ts';
import { decodePacket } from '#rip/packet.ts';
import { describeAction } from '#scenario/describe.ts';
import { count, enumerate, quote } from '#support/wording.ts';
import type { Network } from '#topology/model.ts';
import { indexOf } from '#topology/network.ts';
import type { Message, Recording } from './recording.ts';

export const actorOf = (event: RecordedEvent): string | undefined =>
  'router' in event ? event.router : 'node' in event ? event.node : undefined;

function isBreak({ events, steps }: Recording, position: number): boolean {
  const [last, next] = [events[position - 1], events[position]];
  if (!last || !next || next.type === 'received' || next.type === 'fault') return true;
  if (last.time !== next.time || actorOf(last) !== actorOf(next)) return true;
  // A `send` step may run at exactly the time of the last received message, and starts a new scene.
  return next.type === 'sent' && steps.some((step) => step.position === position);
}

/** The start position of the scene that contains the event at this index. */
export function sceneStart(recording: Recording, place: number): number {
  let position = Math.max(0, place);
  while (!isBreak(recording, position)) position--;
  return position;
}

export function sceneEnd(recording: Recording, place: number): number {
  let position = Math.min(recording.events.length, place + 1);
  while (!isBreak(recording, position)) position++;
  return position;
}

export const sceneAt = (recording: Recording, position: number): RecordedEvent[] =>
  recording.events.slice(sceneStart(recording, position - 1), position);

/** The receivers of a sent message, or the sender of a received one. */
export function partnersOf(network: Network, message: Message): string[] {
  const index = indexOf(network);
  if (message.type === 'received') return [index.ownerOf(message.source) ?? message.source];
  const receiver = index.ownerOf(message.destination);
  const others = index.attachmentAt(message.source)?.link.ends.filter(({ node }) => node !== message.router) ?? [];
  return receiver === undefined ? others.map(({ node }) => node) : [receiver];
}

export function kindOf(message: Message): string {
  const packet = decodePacket(Buffer.from(message.payload, 'hex'));
  const occasion = message.type === 'sent' && message.reason ? SEND_REASONS[message.reason] : '';
  return typeof packet === 'string'
    ? 'malformed packet'
    : COMMANDS[packet.command] + occasion.replace(/^, (.*)/, ' ($1)');
}

const withArticle = (noun: string): string => `${/^[aeiou]/.test(noun) ? 'an' : 'a'} ${noun}`;

export function describeScene(network: Network, scene: readonly RecordedEvent[]): string {
  const [first] = scene;
  if (!first) return 'The routers are about to start.';
  if (first.type === 'fault') return `Fault: ${describeAction(network, first.fault)}.`;
  if (indexOf(network).stateOf(actorOf(first) ?? '').halted === 'crashed')
    return `${actorOf(first) ?? ''} has crashed, and its routes are gone.`;
  const of = <Type extends RecordedEvent['type']>(type: Type): Extract<RecordedEvent, { type: Type }>[] =>
    scene.filter((event): event is Extract<RecordedEvent, { type: Type }> => event.type === type);
  const [sent, routes, kernel, interfaces] = [of('sent'), of('route'), of('forwarding'), of('interface')];
  const [lastSent, [dropped]] = [sent.at(-1), of('dropped')];
  const turned = (up: boolean): string | false => {
    const names = interfaces.filter((event) => event.up === up).map((event) => event.interface);
    return names.length > 0 && `sees ${enumerate(names, 'and', 4)} ${up ? 'come up' : 'go down'}`;
  };
  const receivers = [...new Set(sent.flatMap((message) => partnersOf(network, message)))];
  const actions = [
    first.type === 'received' && `hears ${withArticle(kindOf(first))} from ${partnersOf(network, first).join()}`,
    first.type === 'died' && `dies: its daemon ${first.how}`,
    first.type === 'output' && `prints ${quote(first.text)}`,
    first.type === 'notice' && `finds that ${first.text}`,
    first.type === 'packet' && `sends a packet of ${first.protocol}`,
    turned(false),
    turned(true),
    ...of('bfd').map(
      (event) =>
        `finds that its BFD session with ${indexOf(network).ownerOf(event.neighbour) ?? event.neighbour} ${logSession(event)}`,
    ),
    dropped && `ignores ${dropped.entry === undefined ? 'a packet' : 'an entry'}, as ${DROP_REASONS[dropped.reason]}`,
    routes.length > 0 && `changes ${count(routes.length, 'route')}`,
    routes.length === 0 && kernel.length > 0 && `changes ${count(kernel.length, 'route')} in its kernel`,
    lastSent && `sends ${withArticle(kindOf(lastSent))} to ${enumerate(receivers, 'and', 5) || 'an empty LAN'}`,
  ].filter((action) => typeof action === 'string');
  return `${actorOf(first) ?? ''} ${enumerate(actions)}.`;
}
