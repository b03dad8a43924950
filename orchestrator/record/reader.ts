import { open } from 'node:fs/promises';
import { messageOf } from '../../router-image/shared/errors.ts';
import { InputError } from '../errors.ts';
import { printable } from '../words.ts';
import { FORMAT, type RecordLine, VERSION } from './format.ts';

const MAKE_ONE = 'Make one with: ripbed test FILE --record run.jsonl';

/** The lines of a record, of which the first is a run's header. A last line that was cut short is left out. */
export async function* readRecord(path: string): AsyncGenerator<RecordLine> {
  const shown = printable(path);
  const file = await open(path).catch((error: unknown) => {
    throw new InputError(`cannot read ${shown}: ${messageOf(error)}`, MAKE_ONE);
  });
  try {
    let [number, damaged, isRecord] = [0, 0, false];
    for await (const text of (await file.stat()).isDirectory() ? [] : file.readLines()) {
      if (text.trim() === '') continue;
      const line = parseLine(text);
      if (number++ === 0 && (line?.type !== 'run' || (line.format as string) !== FORMAT)) break;
      if (damaged)
        throw new InputError(`${shown}:${damaged}: this line is damaged`, 'Remove it, or record the run again.');
      if (line?.type === 'run' && line.version > VERSION) {
        const cause = `${shown} is a record of version ${line.version}, and this ripbed reads up to version ${VERSION}`;
        throw new InputError(cause, `Open it with ripbed ${printable(line.ripbed)} or later.`);
      }
      if (line) yield line;
      else damaged = number;
      isRecord = true;
    }
    if (!isRecord) throw new InputError(`${shown} is not a run record`, MAKE_ONE);
  } finally {
    await file.close();
  }
}

function parseLine(text: string): RecordLine | undefined {
  try {
    const line = JSON.parse(text.replace(/^\uFEFF/, '')) as Partial<RecordLine> | null;
    return typeof line?.type === 'string' ? (line as RecordLine) : undefined;
  } catch {
    return undefined;
  }
}
