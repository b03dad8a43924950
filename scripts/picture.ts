// `npm run picture` takes the README's picture. It needs Chromium.

import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { execaNode } from 'execa';
import { launchChromium } from './chromium.ts';

const PICTURE = 'docs/replay.png';
/** Changes to the route after the link has failed, by which the loop has formed and the metrics have begun to climb. */
const CHANGES = 4;

const folder = mkdtempSync(join(tmpdir(), 'ripbed-picture-'));
const report = join(folder, 'page.html');
await execaNode('dist/ripbed.js', [
  'test',
  'topologies/bouncing.yml',
  '--runtime',
  'sim',
  '--seed',
  '1',
  '--report',
  report,
]);

await using browser = await launchChromium();
const page = await browser.newPage({ viewport: { width: 1360, height: 765 }, deviceScaleFactor: 1.5 });
await page.goto(pathToFileURL(report).href);
await page.getByRole('button', { name: 'down link2' }).click();
for (let change = 0; change < CHANGES; change++) await page.keyboard.press('Shift+ArrowRight');
await page.getByTestId('findings').getByText('not right').waitFor();
await page.evaluate('document.activeElement.blur()');
await page.screenshot({ path: PICTURE });
rmSync(folder, { recursive: true });
console.log(`Wrote ${PICTURE}`);
