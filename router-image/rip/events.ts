// The engine's inputs and effects.

import type { BfdSettings } from '#bfd/settings.ts';
import type { Address, Prefix } from '#ip/address.ts';
import type { BadAuthentication } from './authentication.ts';
import type { Config } from './config.ts';
import type { BadEntry } from './entry.ts';
import type { SavedState } from './fast/fast-profile.ts';
import type { Signal } from './fast/signals.ts';
import type { Interface } from './interface.ts';
import type { MalformedPacket } from './packet.ts';
import type { NextHop, Route } from './route.ts';

export interface Datagram {
  /** The interface where it came in: its device's index, and our own address there. */
  index: number;
  local: Address;
  source: Address;
  sourcePort: number;
  payload: Buffer;
}

export const arrivedOn = ({ index, local }: Pick<Datagram, 'index' | 'local'>, link: Interface): boolean =>
  link.index === index && link.address === local;

export type Input =
  /**
   * Every interface that can carry packets now, and every address that the machine has. The first such input starts the
   * router.
   */
  | { type: 'interfaces'; interfaces: readonly Interface[]; addresses: readonly Address[] }
  | ({ type: 'datagram' } & Datagram)
  | { type: 'timer' }
  /** BFD has lost a neighbour, or no longer objects to it. */
  | { type: 'liveness'; on: Interface; neighbour: Address; isAlive: boolean }
  | { type: 'configure'; config: Config }
  /** Send the whole table now, on one interface or on all. */
  | { type: 'send'; interface?: string }
  /** The farewell is paced, and over once the engine `hasStopped`. */
  | { type: 'shutdown' };

export type SendReason =
  | 'request'
  | 'periodic'
  | 'triggered'
  | 'answer'
  | 'start'
  | 'manual'
  | 'shutdown'
  | 'retransmission'
  | 'acknowledgement'
  | Signal;

export type DropReason =
  | MalformedPacket
  | BadEntry
  | 'own-packet'
  | 'wrong-port'
  | 'not-a-neighbour'
  | 'wrong-version'
  | 'wrong-circuit'
  | BadAuthentication
  | 'replayed'
  | 'bfd-down'
  | 'too-many-requests'
  | 'own-network'
  | 'table-full';

/** A packet may be sent only when the earlier routes are in the kernel, or it would tell of what is not yet so. */
export type Effect =
  | { type: 'send'; from: Interface; to: Address; port: number; payload: Buffer; reason: SendReason }
  /** With no next hop, this installs a blackhole route. */
  | { type: 'install'; prefix: Prefix; nextHops: readonly NextHop[] }
  | { type: 'remove'; prefix: Prefix }
  /** Replaces any earlier wake-up. Answer it with a `timer` input. */
  | { type: 'wake'; at: number }
  /** A router has sent a valid packet on an interface that has BFD. */
  | { type: 'heard'; on: Interface; neighbour: Address; bfd: BfdSettings }
  /** To be stored before any later packet is sent, and given to the next engine after a restart. */
  | { type: 'save'; state: SavedState }
  /** For observers. The engine changes `route` in place, so read it before the next input. */
  | { type: 'changed'; prefix: Prefix; route: Readonly<Route> | undefined }
  | { type: 'dropped'; on: Interface; source: Address; reason: DropReason; entry?: number };
