// The neighbours that may still use offers which we no longer stand by.
//
// On a LAN nobody notices that our link has failed, or that we have crashed. Once we can forward again, their old routes
// lead through us. Until each has welcomed us, and so forgotten those, our old feasible distances bind again. After a
// restart we do not know those, and take no offer at all.

import type { Address, Prefix } from '#ip/address.ts';
import { UNREACHABLE } from '../route.ts';

export interface Absence {
  neighbours: readonly Address[];
  /** Undefined after a restart. */
  distances: Map<Prefix, number> | undefined;
  /** By then their routes have timed out. */
  expiresAt: number;
}

export class FormerNeighbours {
  /** By the key of their interface. */
  readonly absences = new Map<string, Absence>();
  /** Those whose link is back. */
  readonly binding = new Map<string, Absence>();

  limitFor(prefix: Prefix): number {
    let limit = UNREACHABLE;
    if (this.binding.size === 0) return limit;
    for (const { distances } of this.binding.values())
      limit = Math.min(limit, distances ? (distances.get(prefix) ?? UNREACHABLE) : 0);
    return limit;
  }

  boundPrefixes(): Prefix[] {
    return [...this.binding.values()].flatMap(({ distances }) => [...(distances?.keys() ?? [])]);
  }

  /** What still binds from an earlier absence is part of this one. */
  leave(key: string, { neighbours, distances, expiresAt }: Absence): void {
    const earlier = this.binding.get(key);
    for (const [prefix, distance] of earlier?.distances ?? [])
      distances?.set(prefix, Math.min(distance, distances.get(prefix) ?? UNREACHABLE));
    const all = [...new Set([...neighbours, ...(earlier?.neighbours ?? [])])];
    this.forget(key);
    if (all.length > 0)
      this.absences.set(key, {
        neighbours: all,
        distances: earlier && !earlier.distances ? undefined : distances,
        expiresAt,
      });
  }

  /** True if something binds now that did not before. */
  bind(present: readonly string[], now: number): boolean {
    const before = this.binding.size;
    for (const [key, absence] of this.absences) {
      if (this.binding.has(key)) continue;
      if (absence.expiresAt <= now) this.absences.delete(key);
      else if (present.includes(key)) this.binding.set(key, absence);
    }
    return this.binding.size > before;
  }

  forget(key: string): void {
    this.absences.delete(key);
    this.binding.delete(key);
  }
}
