// The commands that get from one set of FRR's configuration lines to another.

import type { Line } from '../lines.ts';

/** The commands that negate the lines which are no longer wanted, and add the new ones. */
export function vtyshCommands(applied: readonly Line[], wanted: readonly Line[]): string {
  const missingFrom = (others: readonly Line[]) => (line: Line) =>
    !others.some((other) => other.join('\n') === line.join('\n'));
  const negate = (line: Line): Line => {
    const last = line.at(-1) ?? '';
    // Remove the whole key, or FRR would sign with an empty key string.
    if (last.startsWith('key-string')) return negate(line.slice(0, -1));
    return [...line.slice(0, -1), last.startsWith('no ') ? last.slice(3) : `no ${last}`];
  };
  const changes = [
    // A BFD profile that is no longer used does no harm.
    ...applied
      .filter(missingFrom(wanted))
      .filter(([section]) => section !== 'bfd')
      .reverse()
      .map(negate),
    ...wanted.filter(missingFrom(applied)),
  ];
  return changes.map((line) => `${[...line, ...line.slice(1).map(() => 'exit')].join('\n')}\n`).join('');
}
