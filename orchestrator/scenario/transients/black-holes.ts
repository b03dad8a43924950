import { isBlackHole, lacksRoute } from '#oracle/black-holes.ts';
import type { KnownDestination } from '#oracle/destinations.ts';
import type { Forwarding } from '#oracle/forwarding.ts';
import type { RightTable } from '#oracle/right-tables.ts';
import { IncidentLog } from './incident-log.ts';

interface Suspects {
  /** The routers that have lost a route which they should still have. */
  lost: Set<string>;
  /** Those of them that use a shorter prefix instead, so that their packets' fate depends on other routers. */
  fallingBack: Set<string>;
  holes: Set<string>;
}

export class BlackHoleTracker {
  readonly incidents = new IncidentLog();
  private readonly suspects = new Map<KnownDestination, Suspects>();

  constructor(private readonly rightTableOf: (router: string) => RightTable | undefined) {}

  /** Each destination that has a black hole or a lost route, with those routers. */
  *open(): Generator<[KnownDestination, string[]]> {
    for (const [destination, { lost, holes }] of this.suspects) yield [destination, [...lost, ...holes]];
  }

  /** `changed` says for each router whether it had a route to the destination before its change. */
  check(
    forwarding: Forwarding,
    destination: KnownDestination,
    changed: ReadonlyMap<string, boolean>,
    time: number,
  ): void {
    let suspects = this.suspects.get(destination);
    const isInUse = destination.addresses > 0;
    for (const router of suspects ? [...changed.keys(), ...suspects.fallingBack] : changed.keys()) {
      if (!suspects && forwarding.handsOn(router, destination)) continue;
      const isLost =
        isInUse &&
        (changed.get(router) === true || suspects?.lost.has(router) === true) &&
        lacksRoute(forwarding, router, destination, () => this.rightTableOf(router));
      const isHole = isInUse && isBlackHole(forwarding, router, destination, isLost);
      if (!suspects && !isLost && !isHole) continue;
      suspects ??= { lost: new Set(), fallingBack: new Set(), holes: new Set() };
      include(suspects.lost, router, isLost);
      include(suspects.fallingBack, router, isLost && forwarding.decide(router, destination).kind === 'forward');
      include(suspects.holes, router, isHole);
    }
    if (!suspects) return;

    const { prefix } = destination;
    const { lost, holes } = suspects;
    if (holes.size > 0) this.incidents.update(prefix, prefix, holes, time);
    else this.incidents.end(prefix, time);
    if (holes.size + lost.size > 0) this.suspects.set(destination, suspects);
    else this.suspects.delete(destination);
  }
}

function include(set: Set<string>, router: string, isMember: boolean): void {
  if (isMember) set.add(router);
  else set.delete(router);
}
