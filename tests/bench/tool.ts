// The simulator and the command line.

import { readFileSync } from 'node:fs';
import { CLI } from '../support/cli.ts';
import { scratchFile } from '../support/files.ts';
import { simulate } from '../support/sim.ts';
import { atMost, inTurns, median, node, shape, spread, timed, times } from './measure.ts';

export async function sim() {
  const text = readFileSync('topologies/four-sites.yml', 'utf8');
  const { sites } = await inTurns(9, { sites: () => timed(() => simulate(text)) });
  const speed = 600_000 / median(sites);
  const large = [
    await timed(() => node(CLI, 'test', scratchFile(shape('grid', 1000)), '--runtime', 'sim', '--seed', '1')),
  ];
  return [
    ['`four-sites` in `sim`', spread(sites), 'Its ten minutes', `${times(speed)} real time`, '5,000×', speed >= 5000],
    [
      'A grid of 1,000 routers in `sim`, `fast`, command to exit',
      spread(large),
      '',
      '',
      'A minute',
      large[0] <= 60_000,
    ],
  ];
}

export async function sweep() {
  const file = scratchFile(shape('random', 100, ''));
  const run = (profile) => () => timed(() => node(CLI, 'sweep', file, '--set', `rip.profile=${profile}`));
  const { rfc, fast } = await inTurns(3, { rfc: run('rfc'), fast: run('fast') });
  const isMet = Math.max(median(rfc), median(fast)) <= 60_000;
  return [
    [
      'A sweep of the 150 links of 100 routers in `sim`',
      `\`rfc\` ${spread(rfc)}, \`fast\` ${spread(fast)}`,
      '',
      '',
      'A minute',
      isMet,
    ],
  ];
}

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
    ['`ripbed check` on a small file', spread(check), 'The same', ...atMost(4, check, bare)],
  ];
}
