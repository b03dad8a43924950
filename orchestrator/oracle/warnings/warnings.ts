// Warnings are for valid files that will not do what their author expects. Each must be certain: where a step may
// still pass, there is none.

import type { Topology } from '#topology/topology.ts';
import { speakersOf } from '../neighbourhood.ts';
import type { Solution } from '../right-tables.ts';
import { bfdWarnings } from './bfd.ts';
import { droppedByOverrides } from './dropped-settings.ts';
import { matchAllWarnings } from './filters.ts';
import { neighbourWarnings } from './neighbours.ts';
import { scenarioWarnings } from './scenario.ts';
import { tableWarnings } from './tables.ts';
import { idleNetworkWarnings, strangerWarnings } from './unmatched.ts';
import { limited } from './warning.ts';

/** Sentences that give a line, a cause and a fix, in file order. `solve` is called only if they need it. */
export function warningsFor(
  { network, scenario }: Pick<Topology, 'network' | 'scenario'>,
  solve: () => Solution,
): string[] {
  const speakers = speakersOf(network);
  const allSpeakers = [...speakers.values()].flat();

  const kinds = [
    droppedByOverrides(network),
    matchAllWarnings(network, scenario),
    strangerWarnings(network),
    idleNetworkWarnings(network, scenario),
    ...neighbourWarnings(network, allSpeakers),
    bfdWarnings(network, allSpeakers),
    ...tableWarnings(network, speakers, solve),
    ...scenarioWarnings(network, scenario),
  ];
  return kinds
    .flatMap(limited)
    .sort((a, b) => a.line - b.line)
    .map(({ line, cause, fix }) => `line ${line}: ${cause}. ${fix}`);
}
