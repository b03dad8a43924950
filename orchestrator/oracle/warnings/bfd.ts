// BFD that will never notice a failure, or will see ones that are not there.

import { formatDuration } from '#support/wording.ts';
import type { Network } from '#topology/model.ts';
import { qualityOf } from '#topology/network.ts';
import { bfdOf } from '#topology/settings.ts';
import type { Speaker } from '../neighbourhood.ts';
import { lineOf, type Warning } from './warning.ts';

/** Sessions that fail by loss more often than this disturb most runs. */
const RARELY = 600_000;

export function bfdWarnings(network: Network, speakers: readonly Speaker[]): Warning[] {
  return speakers.flatMap((speaker) => {
    const { link, router, listeners } = speaker;
    const bfd = bfdOf(speaker.settings);
    if (!bfd || listeners.length === 0) return [];
    const line = lineOf(network, link.id);
    if (!listeners.some(({ settings }) => settings.bfd)) {
      const cause = `${router.name} has BFD on ${link.name}, but no neighbour there does, so a silent failure takes the timeout`;
      return [{ line, cause, fix: 'Set "bfd" on both ends, or under "defaults".' }];
    }
    const { loss = 0 } = qualityOf(speaker);
    const between = bfd.interval / (loss / 100) ** bfd.multiplier;
    if (loss === 100 || between > RARELY) return [];
    const cause = `with a loss of ${loss}% on ${link.name}, BFD will take it for dead about every ${formatDuration(between)}`;
    return [{ line, cause, fix: 'Raise its multiplier.' }];
  });
}
