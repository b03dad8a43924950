import { readdirSync } from 'node:fs';
import pMap from 'p-map';
import { ripbed } from '../support/cli.ts';
import { onRealRuntimes } from '../support/needs.ts';

for (const [runtime, test] of onRealRuntimes) {
  test(`every example passes on ${runtime}`, async (t) => {
    const run = async (file) => {
      const { exitCode, all } = await ripbed(['test', `topologies/${file}`, '--runtime', runtime, '--speed', '30']);
      t.is(exitCode, 0, all);
      t.regex(all, /^PASS /m);
    };
    await pMap(readdirSync('topologies'), run, { concurrency: 3 });
  });
}
