#!/usr/bin/env node
import { constants } from 'node:os';
import { exitCodeFor } from './exit.ts';
import { createProgram } from './program.ts';

const args = process.argv.slice(2);
// A reader such as `head` has seen enough. That ends a command that only shows things, but not one with work to finish.
const onlyShows = ['logs', 'routes', 'exec', 'replay', 'capture'].includes(args[0] ?? '');
process.stdout.on('error', () => onlyShows && process.exit(128 + constants.signals.SIGPIPE));
// In `ripbed link down a -- b`, the dashes belong to the link.
const meant = args[0] === 'link' || args[0] === 'capture' ? args.filter((arg) => arg !== '--') : args;
await createProgram()
  .parseAsync(meant, { from: 'user' })
  .catch((error: unknown) => (process.exitCode = exitCodeFor(error)));
