// Storage for the routing table. A route is a row, and each of its fields is a column: a flat array. An update then
// reads a few neighbouring bytes for each route, where a tree of objects would cost several cache misses.

import type { Path } from './route.ts';

export const NO_PATHS: readonly Path[] = [];

/** The most paths in a list. */
export const MAX_LISTED = 32;
const HEARD_AT = 0;
const FIRST_ROWS = 16;
/** Neighbours choose the next hops, so the number of lists that are remembered has a limit. */
const MAX_SHARED_LISTS = 4096;

/** How many rows to make room for, when this many are needed. */
export const roomFor = (rows: number): number => Math.max(FIRST_ROWS, Math.ceil(rows * 1.25));

/** Returns the new column, with the values of the old one. */
export function copied<Column extends Uint8Array | Uint16Array | Int32Array | Float64Array>(
  from: Column,
  to: Column,
): Column {
  to.set(from);
  return to;
}

interface ListNode {
  paths: readonly Path[];
  longer: Map<Path, ListNode> | undefined;
}

/** When each path was last heard. A timer is known by a number, which holds for as long as the table does not change. */
export interface PathTimers {
  startRecording(): void;
  /** The timers that were restarted since `startRecording`. */
  endRecording(): readonly number[];
  restartAll(timers: readonly number[], time: number): void;
}

/**
 * A short list of paths for each row, with `width` numbers for each path. The first is when it was last heard. Rows with
 * equal lists share one array.
 */
export class PathColumn implements PathTimers {
  /** Counts the changes, except those of when a path was heard. */
  revision = 0;
  private readonly lists: (readonly Path[])[] = [];
  /** Layer n holds the numbers of each row's nth path. Most rows need only the first. */
  private readonly layers: Float64Array[] = [];
  private shared: ListNode = { paths: NO_PATHS, longer: undefined };
  private sharedCount = 0;
  private recorded: number[] | undefined;

  constructor(private readonly width: number) {}

  get rows(): number {
    return this.lists.length;
  }

  pathsAt(row: number): readonly Path[] {
    return this.lists[row] ?? NO_PATHS;
  }

  /** A path that was in the row's old list keeps its numbers. */
  setPaths(row: number, paths: readonly Path[]): void {
    while (this.lists.length <= row) this.lists.push(NO_PATHS);
    const before = this.pathsAt(row);
    this.lists[row] = this.share(paths);
    this.revision++;
    // Paths never change their order, so one that stays can only move towards the front.
    for (let to = 0; to < paths.length; to++) {
      const from = before.indexOf(paths[to] as Path);
      for (let field = 0; from > to && field < this.width; field++)
        this.write(row, to, field, this.get(row, from, field));
    }
  }

  get(row: number, position: number, field: number): number {
    return this.layers[position]?.[row * this.width + field] ?? NaN;
  }

  set(row: number, position: number, field: number, value: number): void {
    if (this.get(row, position, field) === value) return;
    this.write(row, position, field, value);
    this.revision++;
  }

  heardAt(row: number, position: number): number {
    return this.get(row, position, HEARD_AT);
  }

  restart(row: number, position: number, time: number): void {
    this.write(row, position, HEARD_AT, time);
    this.recorded?.push(row * MAX_LISTED + position);
  }

  startRecording(): void {
    this.recorded = [];
  }

  endRecording(): readonly number[] {
    const { recorded = [] } = this;
    this.recorded = undefined;
    return recorded;
  }

  restartAll(timers: readonly number[], time: number): void {
    for (const timer of timers) this.write(Math.floor(timer / MAX_LISTED), timer % MAX_LISTED, HEARD_AT, time);
  }

  private write(row: number, position: number, field: number, value: number): void {
    const at = row * this.width + field;
    const layer = this.layers[position];
    (layer && at < layer.length ? layer : this.grow(position, row))[at] = value;
  }

  private grow(position: number, row: number): Float64Array {
    const old = this.layers[position] ?? new Float64Array();
    return (this.layers[position] = copied(old, new Float64Array(roomFor(row + 1) * this.width)));
  }

  private share(paths: readonly Path[]): readonly Path[] {
    if (this.sharedCount > MAX_SHARED_LISTS) {
      this.shared.longer = undefined;
      this.sharedCount = 0;
    }
    let node = this.shared;
    for (const path of paths) {
      let next = node.longer?.get(path);
      if (!next) {
        next = { paths: node.paths.concat(path), longer: undefined };
        (node.longer ??= new Map()).set(path, next);
        this.sharedCount++;
      }
      node = next;
    }
    return node.paths;
  }
}
