// The routes of one router, without the rules that change them.

import type { Prefix } from '#ip/address.ts';
import { copied, NO_PATHS, PathColumn, type PathTimers, roomFor } from './columns.ts';
import { type HoldDown, type LocalRoute, type NextHop, type Path, type Route, UNREACHABLE } from './route.ts';
import { NO_ROW, Rows } from './rows.ts';

class Columns {
  /** Counts the changes to anything that an update can show. */
  revision = 0;
  readonly rows = new Rows();
  metric = new Uint16Array();
  tag = new Uint16Array();
  deleteAt = new Float64Array();
  isChanged = new Uint8Array();
  readonly paths = new PathColumn(1);
  readonly installed: (readonly NextHop[] | undefined)[] = [];
  // Few routes have these two.
  readonly local = new Map<number, LocalRoute>();
  readonly holdDown = new Map<number, HoldDown>();

  makeRoomFor(row: number): void {
    if (row === this.metric.length) {
      const rows = roomFor(row + 1);
      this.metric = copied(this.metric, new Uint16Array(rows));
      this.tag = copied(this.tag, new Uint16Array(rows));
      this.deleteAt = copied(this.deleteAt, new Float64Array(rows));
      this.isChanged = copied(this.isChanged, new Uint8Array(rows));
    }
  }
}

/** A view of one row. It holds nothing itself, so two views of a route are equal only in their `row`. */
class RouteView implements Route {
  constructor(
    private readonly columns: Columns,
    readonly row: number,
  ) {}

  get prefix(): Prefix {
    return this.columns.rows.prefixAt(this.row);
  }

  get metric(): number {
    return this.columns.metric[this.row] ?? UNREACHABLE;
  }

  set metric(metric: number) {
    this.write().metric[this.row] = metric;
  }

  get tag(): number {
    return this.columns.tag[this.row] ?? 0;
  }

  set tag(tag: number) {
    this.write().tag[this.row] = tag;
  }

  get local(): LocalRoute | undefined {
    return this.paths.length > 0 ? undefined : this.columns.local.get(this.row);
  }

  set local(local: LocalRoute | undefined) {
    put(this.write().local, this.row, local);
  }

  get paths(): readonly Path[] {
    return this.columns.paths.pathsAt(this.row);
  }

  set paths(paths: readonly Path[]) {
    this.write().paths.setPaths(this.row, paths);
  }

  get deleteAt(): number {
    return this.columns.deleteAt[this.row] ?? Infinity;
  }

  set deleteAt(time: number) {
    this.write().deleteAt[this.row] = time;
  }

  get holdDown(): HoldDown | undefined {
    const { holdDown } = this.columns;
    return holdDown.size > 0 ? holdDown.get(this.row) : undefined;
  }

  set holdDown(holdDown: HoldDown | undefined) {
    put(this.columns.holdDown, this.row, holdDown);
  }

  get installed(): readonly NextHop[] | undefined {
    return this.columns.installed[this.row];
  }

  set installed(nextHops: readonly NextHop[] | undefined) {
    this.columns.installed[this.row] = nextHops;
  }

  heardAt(path: Path): number {
    return this.columns.paths.heardAt(this.row, this.positionOf(path));
  }

  refresh(path: Path, time: number): void {
    this.columns.paths.restart(this.row, this.positionOf(path), time);
  }

  private positionOf(path: Path): number {
    const { paths } = this;
    return paths[0] === path ? 0 : paths.indexOf(path);
  }

  private write(): Columns {
    this.columns.revision++;
    return this.columns;
  }
}

function put<Value>(column: Map<number, Value>, row: number, value: Value | undefined): void {
  if (value) column.set(row, value);
  else if (column.size > 0) column.delete(row);
}

export class Rib {
  private readonly columns = new Columns();
  private readonly rows = this.columns.rows;
  readonly timers: PathTimers = this.columns.paths;
  private changed: Route[] = [];

  get size(): number {
    return this.rows.size;
  }

  /** While it stays the same, so does every update. */
  get revision(): number {
    return this.columns.revision;
  }

  /** The routes that `takeChanges` would return. */
  get changes(): readonly Route[] {
    return this.changed;
  }

  get(prefix: Prefix): Route | undefined {
    const row = this.rows.find(prefix);
    return row === NO_ROW ? undefined : new RouteView(this.columns, row);
  }

  /** False once the route is deleted, even if its prefix has a new one. */
  holds({ row }: Route): boolean {
    return this.rows.isInUse(row);
  }

  /** In the order in which the routes were made. */
  forEach(visit: (route: Route) => void): void {
    const { rows, columns } = this;
    for (const row of rows.inOrder) if (rows.isInUse(row)) visit(new RouteView(columns, row));
  }

  all(): Route[] {
    const routes: Route[] = [];
    this.forEach((route) => routes.push(route));
    return routes;
  }

  create(prefix: Prefix): Route {
    const route = new RouteView(this.columns, this.rows.add(prefix));
    this.columns.makeRoomFor(route.row);
    route.metric = UNREACHABLE;
    route.tag = 0;
    route.local = undefined;
    route.paths = NO_PATHS;
    route.deleteAt = Infinity;
    route.holdDown = undefined;
    route.installed = undefined;
    return route;
  }

  /** The route can still be read until `reuseDeletedRows`. */
  delete(route: Route): void {
    this.rows.remove(route.row);
    this.columns.revision++;
  }

  reuseDeletedRows(): void {
    this.rows.reuseRemoved();
  }

  markChanged(route: Route): void {
    if (this.columns.isChanged[route.row]) return;
    this.columns.isChanged[route.row] = 1;
    this.changed.push(route);
  }

  /** The routes that were marked since the last call, deleted ones included. */
  takeChanges(): readonly Route[] {
    const { changed } = this;
    if (changed.length > 0) this.changed = [];
    for (const { row } of changed) this.columns.isChanged[row] = 0;
    return changed;
  }
}
