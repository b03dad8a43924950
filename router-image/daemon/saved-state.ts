// What `profile: fast` must remember across a restart, in a file.

import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { toAddress } from '#ip/address.ts';
import { codeOf, messageOf } from '#linux/errors.ts';
import type { SavedState } from '#rip/fast/fast-profile.ts';
import { fields, integer, list, mapOf, parseJson, text } from './json-reader.ts';

const readState = fields({
  incarnation: integer(0, 0xffff),
  neighbours: mapOf(text('an interface', String), list(integer(0, 0xffff_ffff))),
});

/** Without the file the daemon still routes, so a failure is only a warning. */
export class StateFile {
  private written = '';
  private hasFailed = false;

  constructor(
    private readonly path: string,
    private readonly warn: (message: string) => void,
  ) {}

  load(): SavedState | undefined {
    try {
      const { incarnation = 0, neighbours = [] } = readState(parseJson(readFileSync(this.path, 'utf8')), '');
      return {
        incarnation,
        neighbours: Object.fromEntries([...neighbours].map(([key, all]) => [key, all.map(toAddress)])),
      };
    } catch (error) {
      if (codeOf(error) !== 'ENOENT') this.warn(`cannot read ${this.path}, and starts without it: ${messageOf(error)}`);
      return undefined;
    }
  }

  save(state: SavedState): void {
    const json = JSON.stringify(state);
    if (json === this.written) return;
    try {
      writeFileSync(`${this.path}.new`, json);
      renameSync(`${this.path}.new`, this.path);
      this.written = json;
    } catch (error) {
      if (!this.hasFailed) this.warn(`cannot write ${this.path}: ${messageOf(error)}`);
      this.hasFailed = true;
    }
  }
}
