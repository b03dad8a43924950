import { covers, type Prefix } from '#ip/address.ts';
import type { Rib } from './rib.ts';
import { isAdvertised, isUsable, type Route } from './route.ts';

/** Tracks which summaries have a member route. Those are active, and get a blackhole route. */
export class Summaries {
  private members = new Map<Prefix, Set<Prefix>>();

  get active(): Prefix[] {
    return [...this.members].flatMap(([summary, { size }]) => (size > 0 ? [summary] : []));
  }

  /** Replaces the summaries, and finds their members again. */
  reset(summaries: readonly Prefix[], routes: Rib): void {
    this.members = new Map(summaries.map((summary) => [summary, new Set()]));
    if (summaries.length > 0) routes.forEach((route) => this.updateMember(route.prefix, route));
  }

  /** True if a summary has gained its first member or lost its last. */
  updateMember(prefix: Prefix, route: Route | undefined): boolean {
    if (this.members.size === 0) return false;
    let toggled = false;
    for (const [summary, members] of this.members) {
      if (summary === prefix || !covers(summary, prefix)) continue;
      const wasEmpty = members.size === 0;
      if (route && isUsable(route) && isAdvertised(route)) members.add(prefix);
      else members.delete(prefix);
      toggled ||= wasEmpty !== (members.size === 0);
    }
    return toggled;
  }
}
