import type { ComponentChildren, VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { isUsableReport, type RouteState } from '#daemon/observed-engine.ts';
import { inAddressOrder, meaningOf } from '#report/prefixes.ts';
import { describeForwarding, describeRightRoute, describeRoute } from '#scenario/describe.ts';
import { kernelFailure } from '#scenario/judge.ts';
import { count, formatClock } from '#support/wording.ts';
import type { Network } from '#topology/model.ts';
import { indexOf } from '#topology/network.ts';
import { Choice, classes } from '../frame.tsx';
import { BfdSessions } from './bfd-sessions.tsx';
import type { View } from './flow.ts';
import { before, type Recording } from './recording.ts';
import { sceneStart } from './scenes.ts';
import { Why } from './why.tsx';

const MAX_ROWS = 80;

interface Props {
  recording: Recording;
  position: number;
  view: View;
  onRouter: (name: string) => void;
  onDestination: (prefix: string) => void;
  children: ComponentChildren;
}

/** Removes the addresses after names, to fit a narrow column. */
const brief = (text: string): string => text.replaceAll(/ \([^)]*\)/g, '');

function nextHopsOf(network: Network, route: RouteState | undefined): string {
  if (!route) return 'no route';
  if (!isUsableReport(route)) return 'unreachable';
  if (route.source !== 'rip') return brief(describeRoute(network, route)).replace(/, metric.*/, '');
  const index = indexOf(network);
  const names = route.nextHops.map(({ address }) => index.ownerOf(address) ?? address);
  // Parallel links lead to the same neighbour, so the interface is then shown too.
  const isPlain = new Set(names).size === names.length;
  return names.map((name, at) => (isPlain ? name : `${name} on ${route.nextHops[at]?.interface ?? ''}`)).join(', ');
}

/** The last scene that changed the router's table: when it was, and what each changed route had been. */
function lastChange(
  recording: Recording,
  router: string,
  position: number,
): { time?: number; was: Map<string, RouteState | undefined> } {
  const place = before(recording.changesOf.get(router), position).findLast(
    (each) => recording.events[each]?.type === 'route',
  );
  if (place === undefined) return { was: new Map() };
  const start = sceneStart(recording, place);
  const earlier = recording.tablesAt(start, [router]).ribs.get(router);
  const prefixes = recording.events
    .slice(start, place + 1)
    .flatMap((event) => (event.type === 'route' ? [event.prefix] : []));
  return { time: recording.timeAt(place + 1), was: new Map(prefixes.map((prefix) => [prefix, earlier?.get(prefix)])) };
}

export function RouteTable({ recording, position, view, onRouter, onDestination, children }: Props): VNode {
  const { network, tables, router, destination } = view;
  const judge = view.judgedRouter === router ? view.judge : undefined;
  const [search, setSearch] = useState('');
  const routes = tables.ribs.get(router);
  const { halted } = indexOf(network).stateOf(router);
  const { time, was } = lastChange(recording, router, position);
  const wrong = new Set(judge?.wrongPrefixes(tables, router));
  const all = [...new Set([...(routes?.keys() ?? []), ...was.keys(), ...wrong])];
  const matching = all.filter((prefix) => `${prefix} ${meaningOf(network, prefix)}`.includes(search.trim()));
  const priority = (prefix: string): number =>
    prefix === destination.prefix ? 0 : wrong.has(prefix) ? 1 : was.has(prefix) ? 2 : 3;
  const kept =
    matching.length > MAX_ROWS ? matching.sort((a, b) => priority(a) - priority(b)).slice(0, MAX_ROWS) : matching;
  // Routers come first, as in textbooks. In a long table the selected destination is on top, to keep it visible.
  const group = (prefix: string): number =>
    prefix === destination.prefix && all.length > 15 ? 0 : indexOf(network).loopbackOwner(prefix) ? 1 : 2;
  const shown = inAddressOrder(kept.map((prefix) => ({ prefix }))).sort((a, b) => group(a.prefix) - group(b.prefix));
  const picker = useMemo(
    () => (
      <Choice
        label="Table of"
        value={router}
        options={network.routers.map(({ name }) => [name, name])}
        onChange={onRouter}
      />
    ),
    [recording, router],
  );

  const row = ({ prefix }: { prefix: string }): VNode => {
    const [route, old] = [routes?.get(prefix), was.get(prefix)];
    const inKernel = wrong.has(prefix) && kernelFailure(network, tables, router, prefix);
    return (
      <tr
        key={prefix}
        data-prefix={prefix}
        class={classes(
          was.has(prefix) && 'changed',
          wrong.has(prefix) && 'wrong',
          prefix === destination.prefix && 'picked',
        )}
      >
        <th scope="row">
          <button class="plain" title="Show where packets to it go" onClick={() => onDestination(prefix)}>
            <b>{meaningOf(network, prefix)}</b> <span class="address">{prefix}</span>
          </button>
        </th>
        <td class="number">{route && (route.metric ?? '?')}</td>
        <td>
          {nextHopsOf(network, route)}
          {(route?.tag ?? 0) > 0 && <span class="dim"> tag {route?.tag}</span>}{' '}
          {was.has(prefix) && (
            <span class="remark">
              {' '}
              ★{' '}
              {old
                ? `was ${old.metric ?? '?'}${old.nextHops.length > 0 ? ` via ${nextHopsOf(network, old)}` : ''}`
                : 'new'}
            </span>
          )}
          {wrong.has(prefix) && (
            <div class="remark bad">
              ≠ right: {brief(describeRightRoute(network, router, judge?.right.get(router)?.get(prefix), route?.tag))}
            </div>
          )}
          {inKernel && (
            <div class="remark bad">
              kernel: {brief(describeForwarding(network, tables.fibs.get(router)?.get(prefix)))}
            </div>
          )}
        </td>
      </tr>
    );
  };

  const hasUnseen = [...(routes?.values() ?? [])].some(
    ({ source, usable, metric }) => source === 'rip' && usable && metric === null,
  );
  const verdict = !judge
    ? '…'
    : wrong.size > 0
      ? `≠ ${count(wrong.size, 'route')} not right`
      : hasUnseen
        ? '✓ next hops right'
        : '✓ right';
  return (
    <section class="table" aria-label="Routing table">
      <div class="bar">
        {picker}
        <span class={wrong.size > 0 ? 'bad' : 'dim'} data-testid="table-verdict">
          {halted ? `It has ${halted}.` : judge?.right.has(router) === false ? 'It runs no RIP.' : verdict}
        </span>
        {(all.length > 15 || search) && (
          <input
            type="search"
            aria-label="Find a route"
            placeholder="Find"
            value={search}
            onInput={({ currentTarget }) => setSearch(currentTarget.value)}
          />
        )}
      </div>
      <div class="scroll">
        <table>
          <thead>
            <tr>
              <th>Destination</th>
              <th class="number">Metric</th>
              <th>Next hop</th>
            </tr>
          </thead>
          <tbody>{halted ? [] : shown.map(row)}</tbody>
        </table>
        {kept.length < matching.length && (
          <p class="dim">and {count(matching.length - kept.length, 'more route')}; use Find to see them</p>
        )}
      </div>
      <BfdSessions {...{ recording, network, router, position }} />
      <Why lines={judge && view.why} />
      <p class="legend">
        {children}
        {time !== undefined && !halted && <span>★ changed at {formatClock(time)}</span>}
      </p>
    </section>
  );
}
