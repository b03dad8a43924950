// The command line.

import { CLI } from '../support/cli.ts';
import { atMost, inTurns, node, spread, timed } from './measure.ts';

export async function startUp() {
  const run =
    (...args) =>
    () =>
      timed(() => node(...args));
  const { bare, help, check } = await inTurns(15, {
    bare: run('-e', '0'),
    help: run(CLI, '--help'),
    check: run(CLI, 'check', 'topologies/five-routers.yml'),
  });
  return [
    ['`ripbed --help`', spread(help), `\`node -e 0\`: ${spread(bare)}`, ...atMost(2.5, help, bare)],
    ['`ripbed check`, small file', spread(check), 'The same', ...atMost(4, check, bare)],
  ];
}
