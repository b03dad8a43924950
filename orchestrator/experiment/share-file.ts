// The rows of one share, on disk as each run ends, so that a share that was interrupted goes on where it stopped.

import { appendFileSync, existsSync, readFileSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, messageOf } from '#support/errors.ts';
import { parseJson } from '#support/json-lines.ts';
import { printable } from '#support/wording.ts';
import { isRow } from './merge.ts';
import type { Plan } from './plan.ts';
import type { Row } from './row.ts';
import { formatShard, type Shard } from './shard.ts';

const NEWLINE = 0x0a;
const SAME_SWEEP =
  'Go on with the same release of ripbed, the same file and the same flags. For a new sweep, give a new folder.';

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

  /** The rows of these runs that earlier attempts finished, each once. A last line that was cut short is removed. */
  resume(plan: Plan, runs: ReadonlySet<number>): Row[] {
    const bytes = existsSync(this.path) ? readFileSync(this.path) : Buffer.alloc(0);
    const rows = new Map<number, Row>();
    const refuse = (problem: string, fix: string): Error => new InputError(`${printable(this.path)}${problem}`, fix);
    let start = 0;
    for (let number = 1; start < bytes.length; number++) {
      const end = bytes.indexOf(NEWLINE, start) + 1 || bytes.length;
      const text = bytes.toString('utf8', start, end);
      const row = parseJson(text);
      // A machine that crashes can leave zeros in place of the last bytes.
      if (row === undefined && end === bytes.length && /^[{\0]/.test(text)) break;
      start = end;
      if (text.trim() === '') continue;
      if (!isRow(row))
        throw refuse(
          `:${number}: this line is not a result of a sweep`,
          'Delete that line, or give --results a new folder.',
        );
      if (row.sweep !== plan.id) throw refuse(' has rows of another sweep', SAME_SWEEP);
      delete row.shard;
      if (runs.has(row.run) && !rows.has(row.run)) rows.set(row.run, row);
    }
    if (start < bytes.length) truncateSync(this.path, start);
    else if (start > 0 && bytes[start - 1] !== NEWLINE) appendFileSync(this.path, '\n');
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
}
