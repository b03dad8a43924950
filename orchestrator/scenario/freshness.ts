// Tables that are right do not stay so if a route times out before its next update.

import { formatDuration } from '#support/wording.ts';
import { hasAddress } from '#topology/addresses.ts';
import type { Network, Router } from '#topology/model.ts';
import { indexOf, settingsAt } from '#topology/network.ts';
import { timersOf } from '#topology/settings.ts';
import { describePrefix } from './describe.ts';
import { type Judge, usable } from './judge.ts';
import type { Failure } from './result.ts';
import type { Tables } from './tables.ts';
import { updateInterval, updateTransit } from './timing.ts';

export interface Freshness {
  /** Some route may time out before its next update. Waiting will show. */
  isInDoubt: boolean;
  /** The routers whose timeout is too short for a neighbour's updates, so that their routes never last. */
  failures: Failure[];
}

interface Refresh {
  sender: Router;
  interval: number;
  transit: number;
}

/** The judge's network has the routes that nobody refreshes as its injected ones. They are right only until they time out. */
export function freshnessOf({ network, right }: Judge, tables: Tables, rightSince: number, now: number): Freshness {
  const index = indexOf(network);
  const unrefreshed = new Set(network.faults.injected?.map((each) => `${each.router} ${each.prefix} ${each.nextHop}`));
  const result: Freshness = { isInDoubt: false, failures: [] };

  for (const [name, rib] of tables.ribs) {
    const router = index.routers.get(name);
    if (!router || router.rip.updates === 'manual') continue;
    const { timeout } = timersOf(router.rip);
    const refreshes = new Map<string, Refresh | undefined>();
    const size = Math.max(rib.size, right.get(name)?.size ?? 0);
    rib.forEach((route, prefix) => {
      if (usable(route)?.source !== 'rip') return;
      for (const { address, heardAt } of route.nextHops) {
        if (unrefreshed.size > 0 && unrefreshed.has(`${name} ${prefix} ${address}`)) continue;
        if (!refreshes.has(address)) {
          const first = refreshOf(network, router, address, size);
          refreshes.set(address, first);
          if (first && timeout <= first.interval) result.failures.push(neverLasts(network, router, prefix, first));
        }
        const refresh = refreshes.get(address);
        if (!refresh || heardAt === undefined) continue;
        // A route that was heard from a right table will be heard again within an interval.
        const isConfirmed = heardAt >= rightSince + refresh.transit;
        if (!isConfirmed && heardAt + timeout <= now + refresh.interval + refresh.transit) result.isInDoubt = true;
      }
    });
  }
  return result;
}

/** How the routes with this next hop are refreshed. Undefined on a demand circuit, where they do not age. */
function refreshOf(network: Network, router: Router, nextHop: string, routes: number): Refresh | undefined {
  const index = indexOf(network);
  const own = index.attachmentTo(router.name, nextHop);
  if (!own || settingsAt(router, own.end)?.['demand-circuit']) return undefined;
  const running = own.onLink.filter(({ end }) => end !== own.end && end.rip && index.runsRip(end.node));
  // A next hop that runs no RIP was named by one of the link's other routers.
  const from = running.find(({ end }) => hasAddress(end, nextHop)) ?? running[0];
  if (!from) return undefined;
  const sender = index.router(from.end.node);
  return { sender, interval: updateInterval(network, sender), transit: updateTransit(from, routes) };
}

function neverLasts(network: Network, router: Router, prefix: string, { sender, interval }: Refresh): Failure {
  const [timeout, gap] = [timersOf(router.rip).timeout, interval].map(formatDuration);
  const message = `${router.name} times its route to ${describePrefix(network, prefix)} out after ${timeout}, but ${sender.name} may send only every ${gap}`;
  return { message, router: router.name, prefix };
}
