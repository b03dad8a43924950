import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { DROP_REASONS, logHeaders } from '#daemon/log-lines.ts';
import { formatAddress, maskLength } from '#ip/address.ts';
import { meaningOf } from '#report/prefixes.ts';
import type { Entry } from '#rip/entries.ts';
import { asksForWholeTable, decodePacket, FAMILY_AUTHENTICATION, FAMILY_IP } from '#rip/packet.ts';
import { enumerate, formatClock } from '#support/wording.ts';
import type { Network } from '#topology/model.ts';
import { indexOf } from '#topology/network.ts';
import { infinityOf } from '#topology/settings.ts';
import { classes } from '../frame.tsx';
import type { View } from './flow.ts';
import { countBelow, type Message, type Recording } from './recording.ts';
import { kindOf, partnersOf } from './scenes.ts';

const MAX_LISTED = 30;

/** Lists the most recent messages, newest first. Older ones are reached by moving back in time. */
export function Messages({ recording, position, view }: { recording: Recording; position: number; view: View }): VNode {
  const { network, router, destination, scene } = view;
  const [isFiltered, setFiltered] = useState(false);
  const [picked, pick] = useState<{ message: Message | undefined; position: number }>();
  const places = (isFiltered ? recording.messagesOf.get(router) : recording.messages) ?? [];
  const end = countBelow(places.length, (at) => places[at], position);
  const latest = places
    .slice(Math.max(0, end - MAX_LISTED), end)
    .reverse()
    .map((place) => recording.events[place] as Message);
  // The message that a router received explains a scene better than those that it sent next.
  const received = latest.find((message) => message === scene[0] && message.type === 'received');
  const opened = picked?.position === position ? picked.message : (received ?? latest[0]);
  const open = (message: Message | undefined): void => pick({ message, position });

  return (
    <section class="messages" aria-label="Messages">
      <div class="bar">
        <h2>Messages</h2>
        <label>
          <input type="checkbox" checked={isFiltered} onChange={() => setFiltered(!isFiltered)} /> only those of{' '}
          {router}
        </label>
      </div>
      <ol class="scroll">
        {latest.map((message) => (
          <li class={classes(message === opened && 'opened')}>
            <button
              class="plain"
              aria-expanded={message === opened}
              onClick={() => open(message === opened ? undefined : message)}
            >
              <time>{formatClock(message.time)}</time>{' '}
              <b>
                {message.router} {message.type === 'sent' ? 'tells' : 'hears'}{' '}
                {enumerate(partnersOf(network, message), 'and', 3) || 'its LAN'}:
              </b>{' '}
              {kindOf(message)}
            </button>
            {message === opened && <Decoded {...{ message, network }} prefix={destination.prefix} />}
          </li>
        ))}
        {latest.length === 0 && <li class="dim">None yet.</li>}
      </ol>
    </section>
  );
}

function Decoded({ message, network, prefix: chosen }: { message: Message; network: Network; prefix: string }): VNode {
  const bytes = Buffer.from(message.payload, 'hex');
  const packet = decodePacket(bytes);
  const summary = `${message.source}${message.type === 'sent' ? ` to ${message.destination}` : ''} on ${message.interface}, ${bytes.length} bytes`;
  if (typeof packet === 'string') return <p class="decoded">{`${summary}; ${DROP_REASONS[packet]}.`}</p>;

  const infinity = infinityOf(indexOf(network).routers.get(message.router)?.rip ?? {});
  const isWholeTable = packet.command.endsWith('request') && asksForWholeTable(packet.entries, infinity);
  const row = ({ family, address, mask, metric, nextHop, tag }: Entry): VNode => {
    const prefix = formatAddress(address) + (packet.version === 1 ? '' : `/${maskLength(mask) ?? formatAddress(mask)}`);
    const remarks = [
      metric === infinity && 'unreachable',
      nextHop !== 0 && `via ${formatAddress(nextHop)}`,
      tag > 0 && `tag ${tag}`,
      family !== FAMILY_IP && `address family ${family}`,
    ];
    return (
      <tr class={classes(prefix === chosen && 'picked')}>
        <th scope="row">
          <b>{meaningOf(network, prefix)}</b> <span class="address">{prefix}</span>
        </th>
        <td class="number">
          <span class="address">metric</span> {metric}
        </td>
        <td class="dim">{remarks.filter(Boolean).join(', ')}</td>
      </tr>
    );
  };
  // An authentication entry holds a secret, so hide it at any position in the packet.
  const entries = packet.entries.filter(({ family }) => family !== FAMILY_AUTHENTICATION);
  return (
    <div class="decoded" data-testid="decoded">
      <p class="dim">{[`RIPv${packet.version}`, summary, ...logHeaders(packet)].join(', ')}</p>
      {isWholeTable ? (
        <p>It asks for the whole table.</p>
      ) : (
        <table>
          <tbody>{entries.map(row)}</tbody>
        </table>
      )}
    </div>
  );
}
