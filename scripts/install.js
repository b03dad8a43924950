// Readies a fresh clone. It is plain JavaScript, because nothing that could run TypeScript is installed yet.

import { execSync } from 'node:child_process';
import { statSync } from 'node:fs';

const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const run = (command) => execSync(command, { stdio: 'inherit' });

if (changedAt('node_modules/.package-lock.json') < changedAt('package-lock.json')) {
  // The only install scripts among the dependencies compile optional speed-ups for SSH.
  run('npm ci --include=dev --ignore-scripts');
}
run('npm run --silent build');
