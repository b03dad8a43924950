// The page of a large run, in Chromium.

import { statSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { launchChromium } from '#scripts/chromium.ts';
import { formatDuration } from '#support/wording.ts';
import { CLI } from '../support/cli.ts';
import { scratchFile } from '../support/files.ts';
import { node, ratio, shape, spread, timed, times } from './measure.ts';

/** From a key to the frame after it, all within the page. */
const pressAndDraw = async (key) => {
  const start = performance.now();
  globalThis.dispatchEvent(new globalThis.KeyboardEvent('keydown', { key }));
  await new Promise((resolve) => globalThis.requestAnimationFrame(() => setTimeout(resolve)));
  return performance.now() - start;
};

export async function page() {
  await using browser = await launchChromium();
  const measure = async (size) => {
    const report = scratchFile('', 'page.html');
    const file = scratchFile(`${shape('random', size, '')}scenario: [converge, down: r1 -- r2, converge]`);
    await node(CLI, 'test', file, '--runtime', 'sim', '--seed', '1', '--report', report);
    const tab = await browser.newPage({ viewport: { width: 1920, height: 1080 } });
    const opening = await timed(() => tab.goto(pathToFileURL(report).href).then(() => tab.locator('.map').waitFor()));
    await tab.getByText('✓ right at every router').waitFor();
    const steps = [];
    for (let at = 0; at < 41; at++) steps.push(await tab.evaluate(pressAndDraw, 'ArrowRight'));
    await tab.close();
    return { steps, opening: `${formatDuration(opening)}, ${(statSync(report).size / 1e6).toFixed(1)} MB` };
  };
  const [small, large] = [await measure(5), await measure(250)];
  return [
    [
      'A step in a page of 250',
      spread(large.steps),
      `5 routers: ${spread(small.steps)}`,
      times(ratio(large.steps, small.steps)),
    ],
    ['Opening it (one run)', large.opening, `5 routers: ${small.opening}`],
  ];
}
