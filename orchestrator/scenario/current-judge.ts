import type { RouteState } from '#daemon/observed-engine.ts';
import type { WatchedEvent } from '#lab/lab.ts';
import { nextExpiry, withoutExpired } from '#oracle/expiry.ts';
import type { Oracle } from '#oracle/right-tables.ts';
import { metricOf, UnrefreshedRoutes } from '#oracle/unrefreshed.ts';
import type { InjectedRoute } from '#topology/fault-state.ts';
import { withInjected } from '#topology/faults.ts';
import type { Network } from '#topology/model.ts';
import { indexOf, qualityOf } from '#topology/network.ts';
import { timersOf } from '#topology/settings.ts';
import { Judge, usable } from './judge.ts';
import type { Tables } from './tables.ts';

/**
 * The judge for the present moment. The right tables change with each fault, when an injected route times out, and when
 * a router takes or drops a route that nobody refreshes.
 */
export class CurrentJudge {
  private epoch: { of: Network; network: Network; until: number; unrefreshed: UnrefreshedRoutes } | undefined;
  private latest: { judge: Judge; key: string } | undefined;
  private isOutdated = true;
  /** The injected routes that their routers have had no reason to refuse. */
  private readonly required = new Map<string, InjectedRoute>();

  constructor(
    private readonly oracle: Oracle,
    private readonly tables: Tables,
    private hasHadFault: boolean,
  ) {}

  /** Call it after the event is applied to the tables. */
  observe(event: WatchedEvent, network: Network): void {
    if (event.type === 'fault') {
      this.hasHadFault = true;
      this.updateRequired(network, event.fault.verb === 'inject' ? event.time : undefined);
    } else if (event.type === 'route') {
      if (this.epoch?.unrefreshed.holders.has(event.router)) this.isOutdated = true;
      for (const [key, each] of this.required) {
        if (each.router === event.router && each.prefix === event.prefix && mayRefuse(network, each, event.route))
          this.required.delete(key);
      }
    }
  }

  at(time: number, network: Network): Judge {
    if (this.epoch?.of !== network || time >= this.epoch.until) {
      const current = withoutExpired(network, time);
      this.epoch = {
        of: network,
        network: current,
        until: nextExpiry(current),
        unrefreshed: new UnrefreshedRoutes(current),
      };
      this.latest = undefined;
    }
    if (this.latest && !this.isOutdated) return this.latest.judge;

    const { network: current, unrefreshed } = this.epoch;
    const retained = unrefreshed.retainedIn(this.tables.ribs);
    const given = [...unrefreshed.injectedIn(this.tables.ribs, (each) => this.required.has(keyOf(each))), ...retained];
    const key = JSON.stringify(given);
    if (this.latest?.key !== key) {
      const assumed = unrefreshed.holders.size > 0 ? withInjected(current, given) : current;
      this.latest = { judge: new Judge(assumed, this.oracle.solve(assumed), this.hasHadFault, retained), key };
    }
    this.isOutdated = false;
    return this.latest.judge;
  }

  private updateRequired(network: Network, injectedAt: number | undefined): void {
    const inUse = new Map((network.faults.injected ?? []).map((each) => [keyOf(each), each]));
    for (const key of this.required.keys()) if (!inUse.has(key)) this.required.delete(key);
    for (const [key, each] of inUse) {
      if (each.heardAt !== injectedAt) continue;
      const sender = indexOf(network).attachmentAt(each.from);
      const mayBeLost = sender !== undefined && (qualityOf(sender).loss ?? 0) > 0;
      if (
        !mayBeLost &&
        !each.mayBeIgnored &&
        !mayRefuse(network, each, this.tables.ribs.get(each.router)?.get(each.prefix))
      )
        this.required.set(key, each);
    }
  }
}

const keyOf = ({ router, from, prefix, metric, heardAt }: InjectedRoute): string =>
  [router, from, prefix, metric, heardAt].join();

/** Whether a router with this entry may rightly do without the injected route: it has one as good, or holds it down. */
function mayRefuse(network: Network, injected: InjectedRoute, entry: RouteState | null | undefined): boolean {
  if (!entry) return false;
  if (!usable(entry)) return timersOf(indexOf(network).router(injected.router).rip).holddown > 0;
  if (entry.source !== 'rip') return true;
  const isOwn = entry.nextHops.some(({ address }) => address === injected.nextHop);
  return !isOwn && (entry.metric ?? 0) <= metricOf(network, injected);
}
