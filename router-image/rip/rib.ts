// The routes of one router, without the rules that change them. Each prefix is given a row: a small, dense number.

import type { Prefix } from '#ip/address.ts';
import { copied, NO_PATHS, PathColumn, roomFor } from './columns.ts';
import { type HoldDown, type LocalRoute, type NextHop, type Path, type Route, UNREACHABLE } from './route.ts';

const HEARD_AT = 0;

class Columns {
  /** Counts the changes to anything that an update can show. */
  revision = 0;
  metric = new Uint16Array();
  tag = new Uint16Array();
  deleteAt = new Float64Array();
  isChanged = new Uint8Array();
  readonly paths = new PathColumn(1);
  readonly installed: (readonly NextHop[] | undefined)[] = [];
  // Few routes have these two.
  readonly local = new Map<number, LocalRoute>();
  readonly holdDown = new Map<number, HoldDown>();

  addRow(): number {
    const row = this.installed.push(undefined) - 1;
    if (row === this.metric.length) {
      const rows = roomFor(row + 1);
      this.metric = copied(this.metric, new Uint16Array(rows));
      this.tag = copied(this.tag, new Uint16Array(rows));
      this.deleteAt = copied(this.deleteAt, new Float64Array(rows));
      this.isChanged = copied(this.isChanged, new Uint8Array(rows));
    }
    return row;
  }
}

/** A view of one row. It holds nothing itself, so two views of a route are equal only in their `row`. */
class RouteView implements Route {
  constructor(
    private readonly columns: Columns,
    readonly prefix: Prefix,
    readonly row: number,
  ) {}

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
    return this.columns.paths.get(this.row, this.positionOf(path), HEARD_AT);
  }

  refresh(path: Path, time: number): void {
    this.columns.paths.set(this.row, this.positionOf(path), HEARD_AT, time);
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
  /** In the order in which the routes were made. */
  private readonly rows = new Map<Prefix, number>();
  private readonly columns = new Columns();
  private changed: Route[] = [];
  private readonly deletedRows: number[] = [];
  private readonly freeRows: number[] = [];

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
    const row = this.rows.get(prefix);
    return row === undefined ? undefined : new RouteView(this.columns, prefix, row);
  }

  /** False once the route is deleted, even if its prefix has a new one. */
  holds({ prefix, row }: Route): boolean {
    return this.rows.get(prefix) === row;
  }

  forEach(visit: (route: Route) => void): void {
    this.rows.forEach((row, prefix) => visit(new RouteView(this.columns, prefix, row)));
  }

  all(): Route[] {
    const routes: Route[] = [];
    this.forEach((route) => routes.push(route));
    return routes;
  }

  create(prefix: Prefix): Route {
    const route = new RouteView(this.columns, prefix, this.freeRows.pop() ?? this.columns.addRow());
    this.rows.set(prefix, route.row);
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
    this.rows.delete(route.prefix);
    this.deletedRows.push(route.row);
    this.columns.revision++;
  }

  reuseDeletedRows(): void {
    for (let row; (row = this.deletedRows.pop()) !== undefined;) this.freeRows.push(row);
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
