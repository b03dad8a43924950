// The oracle's solution for a network: the right tables, and which prefixes are ambiguous.

import { enumerate } from '#support/wording.ts';
import type { Network } from '#topology/model.ts';
import type { Diagnostic } from '#topology/problem.ts';
import type { RightRoute } from './best-paths.ts';
import { type RightTables, Solver } from './solver.ts';

export type { RightTable, RightTables } from './solver.ts';
export type { RightRoute } from './best-paths.ts';

export interface Solution {
  tables: RightTables;
  tooFar: Solver['tooFar'];
  /** Set if RIP can converge to more than one stable state. The tables then show one of them. */
  ambiguous?: { why: string; has(prefix: string): boolean };
  /** Set if there is no stable state at all. */
  restless?: Diagnostic;
}

export const rightTables = (network: Network): RightTables => new Solver(network, 'advertise').tables;

export function solve(network: Network): Solution {
  const solved = new Solver(network, 'advertise');
  const { tables, tooFar } = solved;
  const ambiguousPrefixes = new Set(solved.tied.size > 0 ? differences(solved, solved.withTiesSuppressed()) : []);
  for (const [prefix, rest] of solved.advertisedFloats) if (rest !== 'found') ambiguousPrefixes.add(prefix);
  for (const prefix of solved.differByVersion) ambiguousPrefixes.add(prefix);
  if (ambiguousPrefixes.size === 0) return { tables, tooFar };
  const cause = causeOfAmbiguity(solved, ambiguousPrefixes);
  const why = `the routes to ${enumerate([...ambiguousPrefixes], 'and', 4)} depend on ${cause}`;
  return {
    tables,
    tooFar,
    ambiguous: { why, has: (prefix) => ambiguousPrefixes.has(prefix) },
    restless: restlessness(solved),
  };
}

function causeOfAmbiguity({ advertisedFloats, differByVersion }: Solver, prefixes: ReadonlySet<string>): string {
  if (differByVersion.size > 0) return 'which version came last from a router that sends both, with other metrics';
  return [...prefixes].some((prefix) => advertisedFloats.has(prefix))
    ? 'whether a floating static route is in use, since RIP then advertises it in place of the real route'
    : 'which of its equal paths a router happens to keep';
}

function restlessness({ advertisedFloats }: Solver): Diagnostic | undefined {
  const [prefix] = [...advertisedFloats].find(([, rest]) => rest === 'never') ?? [];
  if (prefix === undefined) return undefined;
  return {
    cause: `the routes to ${prefix} can never come to rest: a floating static route is redistributed, comes back by RIP, and displaces itself`,
    fix: 'Filter that prefix inbound at its router, or do not redistribute it.',
  };
}

/** Caches the last two solutions, because a network often returns to its state before the last fault. */
export class Oracle {
  private recent: { key: string; solution: Solution }[] = [];

  solve(network: Network): Solution {
    const key = JSON.stringify(network);
    const found = this.recent.find((each) => each.key === key) ?? { key, solution: solve(network) };
    this.recent = [found, ...this.recent.filter((each) => each !== found)].slice(0, 2);
    return found.solution;
  }
}

/** The prefixes that `b` has solved otherwise, and any summary that only `a` has. */
function differences(a: Solver, b: Solver): string[] {
  const prefixes = b.only ? b.prefixes.keys : [...new Set([...a.prefixes.keys, ...b.prefixes.keys])];
  return [...b.tables].flatMap(([router, table]) =>
    prefixes.filter((prefix) => !isSame(table.get(prefix), a.tables.get(router)?.get(prefix))),
  );
}

const isSame = (a: RightRoute | undefined, b: RightRoute | undefined): boolean =>
  !a || !b
    ? a === b
    : a.source === b.source &&
      a.metric === b.metric &&
      a.nextHops.length === b.nextHops.length &&
      a.nextHops.every((hop) => b.nextHops.includes(hop)) &&
      a.tags.length === b.tags.length &&
      a.tags.every((tag) => b.tags.includes(tag));
