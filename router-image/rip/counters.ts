// The counters of RFC 1724, and what is remembered of each neighbour.

import type { Address } from '#ip/address.ts';
import type { DropReason } from './events.ts';
import type { Interface } from './interface.ts';

interface ErrorCounters {
  badPackets: number;
  badRoutes: number;
}

export interface InterfaceCounters extends ErrorCounters {
  triggeredUpdates: number;
}

export interface Neighbour extends ErrorCounters {
  interface: string;
  /** The time of the neighbour's last valid update. */
  lastUpdate?: number;
  version?: number;
  /** The latest authentication sequence number received from the neighbour. */
  sequence?: number;
}

/** Source addresses can be forged, so the neighbour table has a limit. */
const MAX_NEIGHBOURS = 4096;

export class Counters {
  routeChanges = 0;
  queries = 0;
  readonly drops = new Map<DropReason, number>();
  readonly interfaces = new Map<string, InterfaceCounters>();
  /** By the interface's name, since one address may be heard on several. */
  readonly neighbours = new Map<string, Map<Address, Neighbour>>();
  private neighbourCount = 0;

  of({ name }: Interface): InterfaceCounters {
    let counters = this.interfaces.get(name);
    if (!counters) this.interfaces.set(name, (counters = { badPackets: 0, badRoutes: 0, triggeredUpdates: 0 }));
    return counters;
  }

  /** Only a valid packet evicts another neighbour, so that forged packets cannot make us forget a sequence number. */
  neighbourFor(address: Address, on: Interface, isValid: boolean): Neighbour | undefined {
    const here = this.neighbours.get(on.name) ?? new Map<Address, Neighbour>();
    const known = here.get(address);
    if (known) return known;
    if (this.neighbourCount < MAX_NEIGHBOURS) this.neighbourCount++;
    else if (!isValid || !this.evictNeighbour()) return undefined;
    const neighbour = { interface: on.name, badPackets: 0, badRoutes: 0 };
    this.neighbours.set(on.name, here.set(address, neighbour));
    return neighbour;
  }

  countDrop(on: Interface, neighbour: Neighbour | undefined, reason: DropReason, counter: keyof ErrorCounters): void {
    this.drops.set(reason, (this.drops.get(reason) ?? 0) + 1);
    this.of(on)[counter]++;
    if (neighbour) neighbour[counter]++;
  }

  private evictNeighbour(): boolean {
    for (const each of this.neighbours.values())
      for (const [address, { sequence }] of each) if (sequence === undefined) return each.delete(address);
    return false;
  }
}
