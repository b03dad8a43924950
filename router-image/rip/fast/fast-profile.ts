// `profile: fast` as the engine sees it: DUAL, the adjacencies of every interface, and what outlasts a link or a restart.

import type { Address, Prefix } from '#ip/address.ts';
import { type Interface, keyOf } from '../interface.ts';
import { isUsable, type Path, UNREACHABLE } from '../route.ts';
import { Adjacencies, type SignallingPort } from './adjacencies.ts';
import { type Adjacency, answerLimit } from './adjacency.ts';
import { Dual } from './dual.ts';
import { FlapDamping } from './flap-damping.ts';
import type { FormerNeighbours } from './former-neighbours.ts';
import type { Neighbourhood, Selection } from './selection.ts';
import { nextNumber } from './signals.ts';

/** What a router must remember across a restart. Plain data. */
export interface SavedState {
  incarnation: number;
  /** By the key of their interface. */
  neighbours: Record<string, readonly Address[]>;
}

export class FastProfile implements Neighbourhood {
  readonly dual: Dual;
  readonly damping = new FlapDamping();
  hasUnsavedState = false;
  private readonly former: FormerNeighbours;
  private readonly links = new Map<Interface, Adjacencies>();
  private present: readonly Interface[] = [];
  private incarnation: number;

  constructor(
    private readonly table: Selection,
    readonly askForTable: Neighbourhood['askForTable'],
    private saved: SavedState,
  ) {
    this.dual = new Dual(table, this);
    this.former = this.dual.feasibility.former;
    this.incarnation = saved.incarnation;
    table.routes.forEach((route) => this.dual.noteMetric(route));
  }

  get wakeAt(): number {
    return Math.min(this.dual.wakeAt, this.damping.wakeAt);
  }

  get hasPendingChanges(): boolean {
    const isUnsettled = (each: Adjacency): boolean => each.state === 'greeting' || each.hasMessages;
    return this.dual.isBusy || this.damping.wakeAt < Infinity || this.adjacencies().some(isUnsettled);
  }

  toQuery(): Adjacency[] {
    return this.adjacencies().filter((each) => each.mustBeQueried);
  }

  adjacencyOf({ interface: link, neighbour, version }: Path): Adjacency | undefined {
    const adjacency = version === 2 ? this.links.get(link)?.all.get(neighbour) : undefined;
    return adjacency?.state === 'up' ? adjacency : undefined;
  }

  /** Call it before the paths through a lost link are dropped. */
  followLinks(present: readonly Interface[], now: number): void {
    const { former } = this;
    const expiresAt = now + this.table.timers.timeout + answerLimit(this.table.timers);
    for (const [key, neighbours] of Object.entries(this.saved.neighbours))
      former.leave(key, { neighbours, distances: undefined, expiresAt });
    this.saved = { ...this.saved, neighbours: {} };

    for (const link of this.present.filter((each) => !present.includes(each))) {
      const neighbours = [...(this.links.get(link)?.all.values() ?? [])].filter((each) => each.mustBeQueried);
      const distances = this.distancesHeldBy(neighbours);
      former.leave(keyOf(link), { neighbours: neighbours.map(({ address }) => address), distances, expiresAt });
    }
    this.damping.follow(this.present, present, this.table.timers, now);
    this.present = present;
    if (former.bind(present.map(keyOf), now)) this.applyOldDistances(now);
  }

  join(port: SignallingPort, now: number): Adjacencies {
    const adjacencies = new Adjacencies(port, this.dual, (this.incarnation = nextNumber(this.incarnation)));
    for (const address of this.former.binding.get(keyOf(port.link))?.neighbours ?? []) adjacencies.add(address, now);
    this.links.set(port.link, adjacencies);
    this.hasUnsavedState = true;
    return adjacencies;
  }

  part(link: Interface): void {
    const adjacencies = this.links.get(link);
    for (const address of adjacencies?.all.keys() ?? []) adjacencies?.remove(address);
    this.links.delete(link);
    this.dual.ordinary.forget(link);
  }

  age(now: number): void {
    for (const adjacencies of this.links.values()) adjacencies.age(now);
  }

  /** `maySignal` is whether an interface that has no adjacencies is about to get them. */
  select(maySignal: (link: Interface) => boolean, now: number): void {
    const { dual } = this;
    for (const [key, { neighbours }] of this.former.binding) {
      const link = this.present.find((each) => keyOf(each) === key);
      const adjacencies = link && this.links.get(link);
      const isGreeting = (address: Address): boolean => adjacencies?.all.get(address)?.state === 'greeting';
      if (link && (adjacencies ? neighbours.some(isGreeting) : maySignal(link))) continue;
      this.former.forget(key);
      this.table.routes.forEach((route) => (dual.offers.hasAny(route) || !isUsable(route)) && dual.markDue(route));
    }
    dual.run(now);
  }

  save(): SavedState {
    this.hasUnsavedState = false;
    const neighbours: SavedState['neighbours'] = {};
    for (const [key, absence] of this.former.absences) neighbours[key] = absence.neighbours;
    for (const { link, address } of this.toQuery())
      neighbours[keyOf(link)] = [...new Set(neighbours[keyOf(link)]).add(address)];
    return { incarnation: this.incarnation, neighbours };
  }

  /** A route that has been deleted meanwhile comes back as a lost one, if its packets must be discarded. */
  private applyOldDistances(now: number): void {
    const { dual, former } = this;
    const { routes } = this.table;
    for (const prefix of former.boundPrefixes())
      if (!routes.get(prefix) && dual.isCovered(prefix)) routes.create(prefix).deleteAt = now;
    routes.forEach((route) => {
      if (former.limitFor(route.prefix) === UNREACHABLE) return;
      dual.enforce(route, () => true, now);
      if (!isUsable(route)) dual.markDue(route);
    });
  }

  private adjacencies(): Adjacency[] {
    return [...this.links.values()].flatMap(({ all }) => [...all.values()]);
  }

  /** A neighbour through which we route cannot be routing through us. */
  private distancesHeldBy(neighbours: readonly Adjacency[]): Map<Prefix, number> {
    const distances = new Map<Prefix, number>();
    if (neighbours.length === 0) return distances;
    this.table.routes.forEach((route) => {
      const [{ paths }, distance] = [route, this.dual.feasibility.distanceOf(route)];
      if (distance < UNREACHABLE && !neighbours.every((each) => paths.some((path) => each.owns(path))))
        distances.set(route.prefix, distance);
    });
    return distances;
  }
}
