import type { RouteReport } from '#daemon/observed-engine.ts';
import type { LabEvent, NodeReading, Symptom } from '#lab/lab.ts';

/** Every daemon's RIB and every kernel's FIB, from a reading or kept up to date by events. */
export class Tables {
  readonly ribs = new Map<string, Map<string, RouteReport>>();
  readonly fibs = new Map<string, Map<string, readonly string[]>>();
  /** Routers whose daemon did not answer, and why. */
  readonly unresponsive = new Map<string, string>();

  readonly symptoms = new Map<string, Symptom>();

  constructor(readings: readonly NodeReading[] = []) {
    for (const { node, routes = [], silence, symptom, forwarding } of readings) {
      this.ribs.set(node, new Map(routes.map((route) => [route.prefix, route])));
      this.fibs.set(node, new Map(forwarding));
      if (silence !== undefined) this.unresponsive.set(node, silence);
      if (symptom) this.symptoms.set(node, symptom);
    }
  }

  apply(event: LabEvent): void {
    if (event.type === 'route') put(this.ribs, event.router, event.prefix, event.route);
    else if (event.type === 'forwarding') put(this.fibs, event.node, event.prefix, event.nextHops);
    else if (event.type === 'fault' && event.fault.verb === 'crash') {
      // A crashed daemon sends no events to withdraw its routes.
      for (const router of event.fault.routers) this.ribs.delete(router);
    }
  }

  /** The prefixes in the router's RIB or FIB. */
  prefixesOf(router: string): Set<string> {
    return new Set([...(this.ribs.get(router)?.keys() ?? []), ...(this.fibs.get(router)?.keys() ?? [])]);
  }
}

function put<T>(tables: Map<string, Map<string, T>>, node: string, prefix: string, value: T | null): void {
  let table = tables.get(node);
  if (!table) tables.set(node, (table = new Map<string, T>()));
  if (value === null) table.delete(prefix);
  else table.set(prefix, value);
}
