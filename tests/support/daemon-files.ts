import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { stringify } from 'yaml';
import { scratchFolder } from './files.ts';

/** Writes a daemon file into a new folder, with these other files, and returns its path. */
export function daemonFile(keys, files = {}) {
  const folder = scratchFolder();
  const text = typeof keys === 'string' ? keys : stringify({ name: 'mine', honours: ['timers'], ...keys });
  for (const [name, content] of Object.entries({ ...files, 'mine.yml': text }))
    writeFileSync(join(folder, name), content, { mode: 0o755 });
  return join(folder, 'mine.yml');
}
