// The oracle's verdict on a network: the right tables, and where there is more than one right answer.

import type { Network } from '../topology/model.ts';
import { canSend, hasCarrier, indexOf, runsRip, settingsAt } from '../topology/network.ts';
import { enumerate } from '../words.ts';
import { type RightRoute, type RightTables, Solver } from './solver.ts';

export type { RightRoute, RightTable, RightTables } from './solver.ts';

export interface Outcome {
  tables: RightTables;
  tooFar: Solver['tooFar'];
  /** Set if RIP can settle in more than one way. The tables then show one of them. */
  open?: { why: string; has(prefix: string): boolean };
}

export const rightTables = (network: Network): RightTables => new Solver(network, 'speak').tables;

export function outcomeOf(network: Network): Outcome {
  const solved = new Solver(network, 'speak');
  const { tables, tooFar } = solved;
  const circuits = brokenCircuits(network, solved);
  if (circuits.length > 0) {
    const why = `an idle demand circuit does not notice that its peer is gone, so routes may stay on ${enumerate(circuits)}`;
    return { tables, tooFar, open: { why, has: () => true } };
  }
  const open = solved.metChoice ? differences(tables, new Solver(network, 'keep-quiet').tables) : new Set<string>();
  if (open.size === 0) return { tables, tooFar };
  const why = `the routes to ${enumerate([...open], 'and', 4)} depend on which of its equal paths a router happens to keep`;
  return { tables, tooFar, open: { why, has: (prefix) => open.has(prefix) } };
}

function differences(a: RightTables, b: RightTables): Set<string> {
  const key = (route: RightRoute | undefined): string =>
    route ? `${route.source} ${route.metric} ${route.nextHops.toSorted().join()}` : '';
  const prefixes = [...a].flatMap(([router, table]) => {
    const other = b.get(router);
    return [...table.keys(), ...(other?.keys() ?? [])].filter(
      (prefix) => key(table.get(prefix)) !== key(other?.get(prefix)),
    );
  });
  return new Set(prefixes);
}

/** Demand circuits that may once have worked, and that ended without both sides being told. */
function brokenCircuits(network: Network, { speakers }: Solver): string[] {
  const index = indexOf(network);
  const broken = [...speakers.values()].flat().filter((listener) => {
    const { link, end, settings, router } = listener;
    const far = link.ends.find((each) => each !== end);
    const peer = far && index.routers.get(far.node);
    if (!settings['demand-circuit'] || !far || !peer || !hasCarrier(listener)) return false;
    if (speakers.get(peer)?.some(({ audience }) => audience.includes(listener))) return false;
    if (router.hasLooseEnds || peer.hasLooseEnds) return true;
    const wasDemand = settingsAt(peer, far)?.['demand-circuit'] === true;
    return (
      wasDemand && (peer.halted === 'crashed' || (runsRip(peer) && !(canSend(listener) && canSend({ link, end: far }))))
    );
  });
  return [...new Set(broken.map(({ link }) => link.name))];
}
