// Computes the right tables in a worker, because a large network would otherwise freeze the page for a second.

import { destinationOf } from '#oracle/forwarding.ts';
import { Oracle, type RightTables } from '#oracle/right-tables.ts';
import { explain } from '#oracle/why/why.ts';
import { type WhyLine, whyLines } from '#report/why.ts';
import type { Network } from '#topology/model.ts';

export interface OracleRequest {
  network: Network;
  router: string;
  prefix: string;
}

export interface OracleResponse {
  /** The router's whole table, and every other router's routes to the prefix and to those that cover it. */
  tables: RightTables;
  /** The prefixes for which more than one route is right. */
  ambiguousPrefixes: string[];
  /** What `ripbed why` says of the router and the prefix. */
  why: WhyLine[];
}

const oracle = new Oracle();

onmessage = ({ data: { network, router, prefix } }: MessageEvent<OracleRequest>) => {
  const { tables, ambiguous } = oracle.solve(network);
  const why = whyLines(network, explain(network, { tables, ambiguous }, router, prefix));
  const response: OracleResponse = { tables: new Map(), ambiguousPrefixes: [], why };
  const { covering } = destinationOf(prefix);
  for (const [name, table] of tables) {
    const routes = covering.flatMap((each) => {
      const route = table.get(each);
      return route ? [[each, route] as const] : [];
    });
    response.tables.set(name, new Map(name === router ? table : routes));
  }
  const allPrefixes = new Set(ambiguous ? [prefix, ...[...tables.values()].flatMap((table) => [...table.keys()])] : []);
  response.ambiguousPrefixes = [...allPrefixes].filter((each) => ambiguous?.has(each));
  postMessage(response);
};
