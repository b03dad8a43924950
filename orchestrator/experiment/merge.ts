// Reads the rows that `sweep --json` printed, from one file or from several shards.

import * as z from 'zod';
import { InputError } from '#support/errors.ts';
import { linesOf, parseJson } from '#support/json-lines.ts';
import { count, enumerate, printable } from '#support/wording.ts';
import type { Row } from './row.ts';

const names = z.array(z.string());
const rowShape = z.object({
  faults: names,
  variant: z.string(),
  seed: z.number(),
  ok: z.boolean(),
  convergenceMs: z.number().nullable(),
  loopMs: z.number(),
  blackHoleMs: z.number(),
  messages: z.number(),
  ongoing: z.boolean().optional(),
  lowerBounds: names.optional(),
  exact: z.boolean().optional(),
  cutOff: names,
  failures: names.optional(),
  sequence: names.optional(),
  kind: z.string(),
  name: z.string(),
  runtime: z.string(),
  sweep: z.string(),
  run: z.int().positive(),
  runs: z.int().positive(),
  shard: z
    .string()
    .regex(/^\d{1,6}\/\d{1,6}$/)
    .optional(),
  graph: z
    .object({
      routers: names,
      positions: z.array(z.tuple([z.string(), z.tuple([z.number(), z.number()])])).optional(),
      hosts: names,
      links: z.array(z.object({ name: z.string(), ends: names, costs: z.array(z.number()) })),
    })
    .optional(),
});

export const isRow = (value: unknown): value is Row => rowShape.safeParse(value).success;

const MAKE_ONE =
  'Give it what `ripbed sweep FILE --json` prints, or else only records from `ripbed test FILE --record`.';

export interface Merged {
  /** Sorted and without duplicates, exactly as an unsharded sweep would have printed them. */
  rows: Row[];
  /** Says what is missing, if anything is. */
  gap: string | undefined;
}

export async function mergeResults(paths: readonly string[]): Promise<Merged> {
  const rows = new Map<number, Row>();
  const shards = new Set<string>();
  let first: { path: string; sweep: string; runs: number } | undefined;
  for (const path of paths) {
    for await (const { shard, ...row } of readRows(path)) {
      first ??= { path, ...row };
      if (row.sweep !== first.sweep) {
        throw new InputError(
          `${printable(path)} and ${printable(first.path)} have rows of different sweeps`,
          'Give every share the same release of ripbed, the same file and the same flags, but for --shard.',
        );
      }
      if (shard !== undefined) shards.add(shard);
      if (!rows.has(row.run)) rows.set(row.run, row);
    }
  }
  if (!first)
    throw new InputError(
      `there is not one whole line of results or of a record in ${enumerate(paths.map(printable))}`,
      MAKE_ONE,
    );
  return {
    rows: [...rows.values()].sort((a, b) => a.run - b.run),
    gap: describeGap(first.runs - rows.size, first.runs, shards),
  };
}

function describeGap(missing: number, runs: number, shards: ReadonlySet<string>): string | undefined {
  if (missing <= 0) return undefined;
  const [of = 0, another] = new Set([...shards].map((shard) => Number(shard.split('/')[1])));
  const absent = Array.from({ length: another ? 0 : Math.min(of, runs) }, (_, at) => `${at + 1}/${of}`).filter(
    (shard) => !shards.has(shard),
  );
  const cause =
    absent.length > 0
      ? `there is nothing of ${absent.length === 1 ? 'shard' : 'shards'} ${enumerate(absent)}`
      : `${shards.size > 0 ? 'a shard' : 'the sweep'} was cut short`;
  return `${missing} of ${count(runs, 'run')} ${missing === 1 ? 'is' : 'are'} missing: ${cause}`;
}

/** A last line that was cut short is left out. */
async function* readRows(path: string): AsyncGenerator<Row> {
  const shown = printable(path);
  let number = 0;
  let damaged: number | undefined;
  for await (const text of linesOf(path, MAKE_ONE)) {
    number++;
    if (text.trim() === '') continue;
    if (damaged) throw new InputError(`${shown}:${damaged}: this line is not a result of a sweep`, MAKE_ONE);
    const line = parseJson(text);
    if (line === undefined && text.trimStart().startsWith('{')) damaged = number;
    else if (isRow(line)) yield line;
    else throw new InputError(`${shown}:${number}: this line is not a result of a sweep`, MAKE_ONE);
  }
}
