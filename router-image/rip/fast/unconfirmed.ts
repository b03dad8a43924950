// Kept offers of ordinary routers that are in use, and that their neighbours have been asked about. Under simple split
// horizon, leaving a route out of the answer is how a neighbour says that it now routes through us.

import type { Prefix } from '#ip/address.ts';
import type { Interface } from '../interface.ts';
import type { Rib } from '../rib.ts';
import { type Path, pathFrom, type Route } from '../route.ts';

export class UnconfirmedPaths {
  /** The prefixes of each path. */
  private readonly byPath = new Map<Path, Set<Prefix>>();

  add({ prefix }: Route, path: Path): void {
    this.byPath.set(path, (this.byPath.get(path) ?? new Set<Prefix>()).add(prefix));
  }

  /**
   * Call it before a neighbour's response is read. Its unconfirmed paths then count as last heard at `heardAt`, and so
   * time out soon unless it repeats them. True if it had any.
   */
  age(from: Path, routes: Rib, heardAt: number): boolean {
    if (this.byPath.size === 0) return false;
    const own = [...this.byPath].filter(([path]) => pathFrom([path], from));
    for (const [path, prefixes] of own) {
      this.byPath.delete(path);
      for (const prefix of prefixes) {
        const route = routes.get(prefix);
        if (route?.paths.includes(path)) route.refresh(path, Math.min(route.heardAt(path), heardAt));
      }
    }
    return own.length > 0;
  }

  forget(link: Interface): void {
    for (const path of this.byPath.keys()) if (path.interface === link) this.byPath.delete(path);
  }
}
