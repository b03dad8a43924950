// A scene as a textbook shows it: in hops, with routers by name, and tables side by side.

import { isUsableReport, type RouteState } from '#daemon/observed-engine.ts';
import { formatPrefix, prefix as toPrefix } from '#ip/address.ts';
import { destinationOf } from '#rip/entry.ts';
import { decodePacket, FAMILY_IP } from '#rip/packet.ts';
import { groupBy } from '#support/collections.ts';
import { enumerate, formatClock } from '#support/wording.ts';
import { addressFacing, hasAddress } from '#topology/addresses.ts';
import type { Network } from '#topology/model.ts';
import { indexOf } from '#topology/network.ts';
import { infinityOf } from '#topology/settings.ts';
import { inAddressOrder } from '../prefixes.ts';
import { type Colours, columns, sideBySide } from '../terminal.ts';
import type { ChangedTable, Scene, SentEvent } from './scenes.ts';

export interface Style {
  colours: Colours;
  width: number;
  shows: (network: Network, prefix: string) => boolean;
}

const ENTRIES_SHOWN = 20;

export function drawScene({ time, network, cause, tables }: Scene, style: Style): string[] {
  const { colours, width } = style;
  const [first = '', ...rest] = typeof cause === 'string' ? [colours.bold(cause)] : drawUpdates(network, cause, style);
  const drawn = indexOf(network)
    .inFileOrder(tables.keys())
    .flatMap((router) => {
      const table = tables.get(router);
      return table && [...table.changed].some((prefix) => style.shows(network, prefix))
        ? [drawTable(network, router, table, style)]
        : [];
    });
  const clock = formatClock(time);
  const indent = ' '.repeat(clock.length + 2);
  const body = [...rest, ...(drawn.length > 0 ? ['', ...sideBySide(drawn, width - indent.length), ''] : [])];
  return [`${colours.dim(clock)}  ${first}`, ...body.map((line) => line && indent + line)];
}

const labelOf = (network: Network, prefix: string): string => indexOf(network).loopbackOwner(prefix) ?? prefix;
const hopsOf = (metric: number | null, isUsable: boolean): string =>
  !isUsable ? 'inf' : metric === null ? '?' : String(metric - 1);

/** One line for each set of neighbours that receive the same update. */
function drawUpdates(network: Network, messages: readonly SentEvent[], style: Style): string[] {
  const bySource = groupBy(messages, ({ source }) => source);

  const receiversByText = new Map<string, string[]>();
  for (const [source, own] of bySource) {
    const from = indexOf(network).attachmentAt(source, own[0]?.router);
    const others = from?.link.ends.filter((end) => end !== from.end) ?? [];
    const addressed = others.filter((end) => own.every(({ destination }) => hasAddress(end, destination)));
    const text = drawVector(network, own, (from && addressFacing(from.end, source)?.subnet) ?? '0.0.0.0/0', style);
    receiversByText.set(text, [
      ...(receiversByText.get(text) ?? []),
      ...(addressed.length > 0 ? addressed : others).map(({ node }) => node),
    ]);
  }
  const sender = style.colours.bold(messages[0]?.router ?? '');
  return [...receiversByText].map(
    ([text, nodes]) => `${sender} to ${enumerate([...new Set(nodes)], 'and', 6) || 'nobody'}: ${text}`,
  );
}

function drawVector(
  network: Network,
  messages: readonly SentEvent[],
  subnet: string,
  { shows, colours }: Style,
): string {
  const packets = messages
    .map(({ payload }) => decodePacket(Buffer.from(payload, 'hex')))
    .filter((packet) => typeof packet !== 'string');
  const entries = packets
    .flatMap(({ command, entries: all }) => (command.endsWith('request') ? [] : all))
    .flatMap((entry) => {
      const prefix = entry.family === FAMILY_IP ? destinationOf(entry, toPrefix(subnet)) : undefined;
      return prefix === undefined ? [] : [{ prefix: formatPrefix(prefix), metric: entry.metric }];
    });
  const infinity = infinityOf(indexOf(network).routers.get(messages[0]?.router ?? '')?.rip ?? {});
  const shown = inAddressOrder(entries.filter(({ prefix }) => shows(network, prefix)));
  const words = shown
    .slice(0, ENTRIES_SHOWN)
    .map(({ prefix, metric }) => `${labelOf(network, prefix)}=${hopsOf(metric, metric < infinity)}`);
  if (shown.length > ENTRIES_SHOWN) words.push(`and ${shown.length - ENTRIES_SHOWN} more`);
  if (packets.some(({ command }) => command.endsWith('request'))) words.push(colours.dim('(a request)'));
  if (packets.some(({ command }) => command === 'update-acknowledge')) words.push(colours.dim('(an acknowledgement)'));
  else if (packets.some(({ update }) => update?.flush)) words.push(colours.dim('(a flush)'));
  return words.join(' ') || colours.dim('(only other prefixes)');
}

function drawTable(
  network: Network,
  router: string,
  { changed, routes }: ChangedTable,
  { colours, shows }: Style,
): string[] {
  const prefixes = [...new Set([...routes.keys(), ...changed])].filter((prefix) => shows(network, prefix));
  const rows = inAddressOrder(prefixes.map((prefix) => ({ prefix }))).map(({ prefix }) => {
    const cells = [labelOf(network, prefix), ...routeCells(network, routes.get(prefix))];
    return changed.has(prefix) ? [...cells, '*'].map((cell) => colours.yellow(cell)) : cells;
  });
  return columns([[colours.bold(`${router} to`), colours.dim('via'), colours.dim('hops')], ...rows]);
}

function routeCells(network: Network, route: RouteState | undefined): [via: string, hops: string] {
  if (!route) return ['-', 'gone'];
  const via = route.nextHops.map(({ address }) => indexOf(network).ownerOf(address) ?? address).join(',');
  return [via || '-', hopsOf(route.metric, isUsableReport(route))];
}
