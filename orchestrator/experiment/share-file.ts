// The rows of one share, on disk as each run ends, so that a share that was interrupted goes on where it stopped.

import { appendFileSync, existsSync, readFileSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, messageOf } from '#support/errors.ts';
import { parseJson } from '#support/json-lines.ts';
import { printable } from '#support/wording.ts';
import { readRows } from './merge.ts';
import type { Plan } from './plan.ts';
import type { Row } from './row.ts';
import { formatShard, type Shard } from './shard.ts';

const NEWLINE = 0x0a;

export const rowLine = (row: Row, shard: Shard | undefined): string =>
  `${JSON.stringify({ ...row, shard: shard && formatShard(shard) })}\n`;

export class ShareFile {
  readonly path: string;

  constructor(
    folder: string,
    private readonly shard: Shard | undefined,
  ) {
    this.path = join(folder, `share-${shard?.index ?? 1}-of-${shard?.of ?? 1}.jsonl`);
  }

  /** The rows that earlier attempts finished, each once. A last line that was cut short is removed. */
  async resume(plan: Plan): Promise<Row[]> {
    const rows = new Map<number, Row>();
    if (!existsSync(this.path)) return [];
    for await (const row of readRows(this.path)) {
      if (row.sweep !== plan.id) {
        throw new InputError(
          `${printable(this.path)} has rows of another sweep`,
          'Go on with the same release of ripbed, the same file and the same flags. For a new sweep, give a new folder.',
        );
      }
      delete row.shard;
      if (!rows.has(row.run)) rows.set(row.run, row);
    }
    this.endLastLine();
    return [...rows.values()];
  }

  append(row: Row): void {
    try {
      appendFileSync(this.path, rowLine(row, this.shard));
    } catch (error) {
      throw new InputError(
        `cannot write ${printable(this.path)}: ${messageOf(error)}`,
        'Its earlier rows are kept. Make room, and run the same command again.',
      );
    }
  }

  private endLastLine(): void {
    const bytes = readFileSync(this.path);
    const end = bytes.lastIndexOf(NEWLINE) + 1;
    if (end === bytes.length) return;
    if (parseJson(bytes.toString('utf8', end)) === undefined) truncateSync(this.path, end);
    else appendFileSync(this.path, '\n');
  }
}
