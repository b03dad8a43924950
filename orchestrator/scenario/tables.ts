import type { RouteReport, RouteState } from '#daemon/observed-engine.ts';
import type { BriefEvent, NodeReading, Symptom, Traffic } from '#lab/lab.ts';
import { DenseMap, Numbering } from '#support/dense-map.ts';

/** Every daemon's RIB and every kernel's FIB, from a reading or kept up to date by events. */
export class Tables {
  readonly ribs = new Map<string, DenseMap<RouteState>>();
  readonly fibs = new Map<string, DenseMap<readonly string[]>>();
  /** Routers whose daemon did not answer, and why. */
  readonly unresponsive = new Map<string, string>();
  readonly symptoms = new Map<string, Symptom>();

  readonly prefixes = new Numbering();

  constructor(readings: readonly NodeReading[] = []) {
    for (const { node, routes = [], silence, symptom, forwarding } of readings) {
      const [rib, fib] = [this.tableIn(this.ribs, node), this.tableIn(this.fibs, node)];
      for (const route of routes) rib.set(route.prefix, route);
      for (const entry of forwarding) fib.set(entry[0], entry[1]);
      if (silence !== undefined) this.unresponsive.set(node, silence);
      if (symptom) this.symptoms.set(node, symptom);
    }
  }

  apply(event: BriefEvent | Traffic): void {
    if (event.type === 'route') this.tableIn(this.ribs, event.router).set(event.prefix, event.route ?? undefined);
    else if (event.type === 'forwarding')
      this.tableIn(this.fibs, event.node).set(event.prefix, event.nextHops ?? undefined);
    else if (event.type === 'fault' && event.fault.verb === 'crash') {
      // A crashed daemon sends no events to withdraw its routes.
      for (const router of event.fault.routers) this.ribs.delete(router);
    }
  }

  routesOf(router: string): RouteReport[] {
    return [...(this.ribs.get(router) ?? [])].map(([prefix, route]) => ({ prefix, ...route }));
  }

  /** The prefixes in the router's RIB or FIB. */
  prefixesOf(router: string): Set<string> {
    return new Set([...(this.ribs.get(router)?.keys() ?? []), ...(this.fibs.get(router)?.keys() ?? [])]);
  }

  private tableIn<Value>(tables: Map<string, DenseMap<Value>>, node: string): DenseMap<Value> {
    let table = tables.get(node);
    if (!table) tables.set(node, (table = new DenseMap(this.prefixes)));
    return table;
  }
}
