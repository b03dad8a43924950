// Which floating static routes to one prefix are in use. One that is advertised can keep RIP's own route from coming
// back, or come back itself and displace itself. So there may be several stable states, or none.

import type { RibEntry, Spread, TieBreak } from './spread.ts';

/** `never`: every choice was tried. `unknown`: no stable state was found, but there may be one. */
export type Rest = 'found' | 'unknown' | 'never';

const MOST_TO_TRY_ALL = 6;

/** The two tie-breaks start from opposite ends, with none in use and with all. */
export function settleFloats(
  advertised: readonly RibEntry[],
  tieBreak: TieBreak,
  spreadWith: (inUse: ReadonlySet<RibEntry>) => Spread,
): { spread: Spread; rest: Rest } {
  const wrongIn = (spread: Spread, inUse: ReadonlySet<RibEntry>): RibEntry | undefined =>
    advertised.find((each) => (inUse.has(each) ? spread.offered.has(each.router) : !spread.routes[each.position]));

  const inUse = new Set(tieBreak === 'suppress' ? advertised : []);
  let spread = spreadWith(inUse);
  for (let toggles = 0; toggles < 4 * advertised.length; toggles++) {
    const wrong = wrongIn(spread, inUse);
    if (!wrong) break;
    if (!inUse.delete(wrong)) inUse.add(wrong);
    spread = spreadWith(inUse);
  }
  if (!wrongIn(spread, inUse)) return { spread, rest: 'found' };
  if (advertised.length > MOST_TO_TRY_ALL) return { spread, rest: 'unknown' };

  let isCertain = true;
  for (let bits = 0; bits < 2 ** advertised.length; bits++) {
    const chosen = new Set(advertised.filter((_, at) => bits & (1 << at)));
    const tried = spreadWith(chosen);
    if (!wrongIn(tried, chosen)) return { spread: tried, rest: 'found' };
    isCertain &&= !tried.dependsOnTieBreak;
  }
  return { spread, rest: isCertain ? 'never' : 'unknown' };
}
