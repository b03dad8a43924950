import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const root = mkdtempSync(join(tmpdir(), 'ripbed-test-'));
process.on('exit', () => rmSync(root, { recursive: true, force: true }));

export const scratchFolder = () => mkdtempSync(join(root, 'x'));

export function scratchFile(content, name = 'lab.yml') {
  const path = join(scratchFolder(), name);
  writeFileSync(path, content);
  return path;
}
