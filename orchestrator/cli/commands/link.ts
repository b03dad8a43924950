import { findLinkTarget, required } from '../../topology/references.ts';
import { type FaultOptions, injectFault } from '../fault.ts';

export const link =
  (verb: 'down' | 'up') =>
  (words: string[], options: FaultOptions & { end?: string }): Promise<number> =>
    injectFault(options, (network) => ({
      verb,
      targets: [required(findLinkTarget(network, words.join(' -- '), options.end))],
    }));
