import { DROP_REASONS } from '#daemon/log-lines.ts';
import type { RouterStatus } from '#daemon/observed-engine.ts';
import type { DropReason } from '#rip/events.ts';
import { count, formatDuration, formatSeconds } from '#support/wording.ts';
import type { Network } from '#topology/model.ts';
import { indexOf } from '#topology/network.ts';
import { type Colours, columns } from './terminal.ts';

export function showStatus(
  network: Network,
  router: string,
  status: RouterStatus,
  now: number,
  { bold, dim }: Colours,
): string[] {
  const table = (heading: string[], rows: (string | number)[][]): string[] =>
    rows.length === 0
      ? []
      : ['', ...columns([heading.map((cell) => dim(cell)), ...rows.map((row) => row.map(String))], '  ')];
  const totals = [
    count(status.routes, 'route'),
    count(status.routeChanges, 'route change'),
    `${count(status.queries, 'query', 'queries')} answered`,
  ];
  return [
    `${bold(router)}: ${totals.join(', ')}`,
    ...table(
      ['Interface', 'Address', 'Bad packets', 'Bad routes', 'Triggered updates'],
      status.interfaces.map((each) => [
        each.name,
        each.address,
        each.badPackets,
        each.badRoutes,
        each.triggeredUpdates,
      ]),
    ),
    ...table(
      ['Neighbour', 'Address', 'Interface', 'Last update', 'Version', 'Bad packets', 'Bad routes'],
      status.neighbours.map((each) => [
        indexOf(network).ownerOf(each.address) ?? '',
        each.address,
        each.interface,
        each.lastUpdate === undefined ? 'never' : `${formatSeconds(now - each.lastUpdate)} ago`,
        each.version ?? '',
        each.badPackets,
        each.badRoutes,
      ]),
    ),
    ...table(
      ['BFD with', 'Address', 'Interface', 'State', 'Sends every', 'Fails after'],
      (status.bfd ?? []).map((each) => [
        indexOf(network).ownerOf(each.address) ?? '',
        each.address,
        each.interface,
        each.state,
        formatDuration(each.intervalMs),
        each.state === 'up' ? formatDuration(each.detectionMs) : '',
      ]),
    ),
    ...table(
      ['Dropped', 'Reason', 'Because'],
      Object.entries(status.drops).map(([reason, times]) => [times, reason, DROP_REASONS[reason as DropReason]]),
    ),
  ];
}
