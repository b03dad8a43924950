import { type DaemonCatalogue, NO_DAEMON } from '#topology/quirks.ts';
import { bird } from './bird/bird.ts';
import { frr } from './frr/frr.ts';
import type { Peer } from './peer.ts';

export const PEERS: readonly Peer[] = [frr, bird];

export const DAEMONS: DaemonCatalogue = {
  default: 'ripbed',
  others: Object.fromEntries(PEERS.map(({ name, quirks }) => [name, quirks])),
};

export const peerOf = ({ daemon }: { daemon?: string }): Peer | undefined => PEERS.find(({ name }) => name === daemon);

/** How messages name a router's daemon, unless it is our own or none. */
export const titleOf = ({ daemon }: { daemon?: string }): string | undefined =>
  peerOf({ daemon })?.title ?? (daemon === NO_DAEMON ? undefined : daemon);
