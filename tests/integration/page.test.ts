// Replays and sweeps, in real Chromium.

import { existsSync, readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { readRecord } from '#record/reader.ts';
import { PageWriter } from '#web/page/writer.ts';
import { arrowsOf, clickLink, open, reportOf, shows, textOf } from '../support/browser.ts';
import { ripbed } from '../support/cli.ts';
import { scratchFile } from '../support/files.ts';
import { needs } from '../support/needs.ts';

const test = needs('chromium');
const SIM = ['--runtime', 'sim', '--seed', '1'];
const C = '10.255.0.3/32';

async function recordOf(file, flags = SIM) {
  const path = scratchFile('', 'run.jsonl');
  await ripbed(['test', file, ...flags, '--record', path]);
  return path;
}

async function stepThroughBouncing(t, path) {
  const page = await open(t, path);
  const metricAt = async (router) =>
    Number(/metric (\d+)/.exec(await page.locator(`[data-node=${router}]`).getAttribute('aria-label'))?.[1]);
  await page.getByLabel('Packets to', { exact: true }).selectOption(C);
  await page.getByRole('button', { name: 'down link2' }).click();
  t.regex(await page.locator('[data-link=link2]').textContent(), /down/);

  const whileLooping = { a: new Set(), b: new Set() };
  for (let change = 0; change < 80 && !whileLooping.a.has(13); change++) {
    await page.keyboard.press('Shift+ArrowRight');
    if (!(await textOf(page, 'findings')).includes('a loop through a and b')) continue;
    t.deepEqual(await arrowsOf(page, '.loop'), ['a b', 'b a']);
    for (const router of ['a', 'b']) whileLooping[router].add(await metricAt(router));
  }
  t.deepEqual(
    [[...whileLooping.a], [...whileLooping.b]],
    [
      [3, 5, 7, 9, 11, 13],
      [4, 6, 8, 10, 12],
    ],
  );
  await page.keyboard.press('End');
  await shows(page, 'findings', 'right at every router');
  t.regex((await arrowsOf(page)).join(), /^a [bd],b e,d e,e c$/);
  t.is(await metricAt('a'), 13);
}

test('stepping through bouncing shows the loop between a and b, and their metrics climbing', async (t) => {
  await stepThroughBouncing(t, await reportOf('test', 'topologies/bouncing.yml', ...SIM));
});

needs('chromium', 'netns')('so does the page made from the record of real routers', async (t) => {
  const record = await recordOf('topologies/bouncing.yml', ['--runtime', 'netns']);
  t.regex((await ripbed(['report', record])).stdout, /^Open .*run.html in a browser/);
  await stepThroughBouncing(t, record.replace('.jsonl', '.html'));
});

test('an event shows its message, what it changed and what is still wrong, and the keys go back and forth', async (t) => {
  const page = await open(t, await reportOf('test', 'topologies/bouncing.yml', ...SIM));
  await page.locator('[data-node=b]').click();
  await page.getByRole('button', { name: 'down link2' }).click();
  await shows(page, 'findings', 'a black hole at b');
  await page.keyboard.press('ArrowRight');
  await shows(page, 'caption', 'a sends an update (on order) to b and d.');
  await page.keyboard.press('ArrowRight');
  await shows(page, 'caption', 'b hears an update from a and changes');
  t.regex(await textOf(page, 'decoded'), /RIPv2, 10.0.0.1 on eth0[^]*c 10.255.0.3\/32\s+metric 3/);
  const row = page.locator(`.table tr[data-prefix="${C}"]`);
  await row.getByText('≠ right: via e, metric 12').waitFor();
  t.regex(await row.innerText(), /4\s+a ★ was 16/);

  await page.keyboard.press('ArrowLeft');
  await row.getByText('★ was 2 via c').waitFor();
  await page.getByLabel('follow each event').check();
  await page.keyboard.press('ArrowRight');
  await page.keyboard.press('ArrowRight');
  t.is(await page.getByLabel('Table of').inputValue(), 'd');
  await page.keyboard.press('Home');
  await shows(page, 'caption', 'about to start');
  await page.keyboard.press('PageDown');
  t.regex(await page.locator('.steps .current').innerText(), /send c, b, a, d, e/);
  await clickLink(page, 'link5');
  t.is(await page.getByLabel('Packets to', { exact: true }).inputValue(), '10.0.4.0/24');
});

test("a router's BFD sessions show as they were at each moment", async (t) => {
  const page = await open(t, await reportOf('test', 'topologies/silent-failure.yml', ...SIM));
  await page.getByLabel('Table of', { exact: true }).selectOption('b');
  await page.getByRole('button', { name: 'heal a -- b' }).click();
  await shows(page, 'bfd', 'a on eth0: down');
  t.regex(await textOf(page, 'bfd'), /c on eth1: up/);
  await page.keyboard.press('End');
  await shows(page, 'table-verdict', '✓ right');
});

test('the timeline has the faults and repairs, plays, and can be dragged', async (t) => {
  const page = await open(t, await reportOf('test', 'topologies/five-routers.yml', ...SIM));
  t.regex(await page.locator('.track svg').textContent(), /down link1down link6.*✓ [\d.]+s/);
  const opened = await textOf(page, 'clock');
  await page.keyboard.press('Space');
  await page.getByTestId('clock').filter({ hasNotText: opened }).waitFor();
  await page.getByRole('button', { name: 'Pause' }).click();

  const { x, y } = await page.locator('.track .faults text').first().boundingBox();
  await page.mouse.move(30, y + 30);
  await page.mouse.down();
  await page.mouse.move(x + 15, y + 30, { steps: 5 });
  await page.mouse.up();
  await page.locator('[data-link=link1].failed').waitFor();
  t.is(await page.locator('.link.failed').count(), 1);
});

test("a failed run opens at its failure, and a user's text stays text", async (t) => {
  const hostile = '</script><img src=x onerror=alert(1)>';
  const file = scratchFile(
    `name: '${hostile}'\ndescription: '${hostile}'\nrouters: [a, b]\nlinks: [a -- b]\nscenario: [converge, expect: { routes: { b: { a: { hops: 2 } } } }]`,
  );
  const page = await open(t, await reportOf('test', 'topologies/demo.yml', file, ...SIM), {
    viewport: { width: 360, height: 700 },
    colorScheme: 'dark',
  });
  t.deepEqual(await page.locator('.verdict, h1, header p').allInnerTexts(), ['✕ FAIL', hostile, hostile]);
  t.deepEqual(await page.locator('.failure td').allInnerTexts(), ['2 hops', 'via a (10.0.0.1), metric 2 (1 hop)']);
  t.is(await page.getByLabel('Table of').inputValue(), 'b');
  t.is(await page.locator('img').count(), 0);
  t.is(await page.evaluate('document.documentElement.scrollWidth'), 360);
  await page.getByLabel('2 runs').selectOption({ index: 0 });
  await page.getByText('✓ PASS').waitFor();
});

test('a page holds no secret, and still knows the right tables where keys differ', async (t) => {
  const file = scratchFile(`
defaults: { rip: { auth: { mode: password, secret: hunter2 } } }
routers: { a: , b: , c: { rip: { auth: { mode: password, secret: hunter3 } } } }
hosts: [pc]
links: [a -- b, b -- c, a -- pc]
scenario:
  - converge
  - inject: { from: pc, hex: 02020000 ffff0002 ${Buffer.from('hunter2').toString('hex').padEnd(32, '0')} 00020000 1f000000 ff000000 00000000 00000001 }
  - set: { router: c, rip: { auth: { mode: md5, secret: hunter4 } } }
  - converge`);
  const path = await reportOf('test', file, ...SIM);
  const html = readFileSync(path, 'utf8');
  const data = [...html.matchAll(/application\/gzip">([^<]+)</g)]
    .map(([, chunk]) => gunzipSync(Buffer.from(chunk, 'base64')))
    .join('');
  t.regex(data, /\(hidden 2\)/);
  t.notRegex(html + data, new RegExp(`hunter|${Buffer.from('hunter').toString('hex')}`));

  const page = await open(t, path);
  await page.getByLabel('Table of').selectOption('b');
  await shows(page, 'table-verdict', '✓ right');
  t.regex(await textOf(page, 'decoded'), /with a password/);
  await page.keyboard.press('End');
  await page.locator('.table tr[data-prefix="31.0.0.0/8"]').waitFor();
  await shows(page, 'table-verdict', '✓ right');
});

test('a record that is cut short or too long opens as far as it goes, and one from a later version is refused', async (t) => {
  const record = await recordOf('topologies/five-routers.yml');
  const text = readFileSync(record, 'utf8');
  const cut = scratchFile(text.slice(0, text.indexOf('"type":"fault"') + 2000), 'cut.jsonl');
  t.is((await ripbed(['report', cut])).exitCode, 0);
  const page = await open(t, cut.replace('.jsonl', '.html'));
  t.regex(await page.locator('.screen').innerText(), /CUT SHORT[^]*ends after 2 of \d+ steps[^]*did not run/);
  await page.keyboard.press('End');
  await page.locator('[data-link=link1].failed').waitFor();

  const limited = scratchFile('', 'limited.html');
  const writer = new PageWriter(limited, 100);
  for await (const line of readRecord(record)) writer.write(line);
  writer.close();
  t.regex(await (await open(t, limited)).locator('.screen').innerText(), /PASS[^]*too long for a page/);

  const later = scratchFile(text.replace('"version":1', '"version":3'), 'later.jsonl');
  const { exitCode, stderr } = await ripbed(['report', later]);
  t.deepEqual([exitCode, existsSync(later.replace('.jsonl', '.html'))], [2, false]);
  t.regex(stderr, /is a record of version 3, and this ripbed reads up to version 2/);
});

const widthsOf = async (page) =>
  Object.fromEntries(
    await page
      .locator('.link')
      .evaluateAll((all) =>
        all.map((link) => [
          link.dataset.link,
          parseFloat(globalThis.getComputedStyle(link.querySelector('.wire')).strokeWidth),
        ]),
      ),
  );
const TRIANGLE_WITH_TAIL = 'routers: [a, b, c, d]\nlinks: [a -- b, b -- c, c -- a, c -- d]';

test("a sweep's page says what the terminal says, and draws the failure that hurts most thickest", async (t) => {
  const flags = ['--seeds', '20', '--vary', 'rip.profile=rfc,fast', '--json'];
  const { stdout, stderr } = await ripbed(['sweep', scratchFile(TRIANGLE_WITH_TAIL), ...flags]);
  const results = scratchFile(stdout, 'results.jsonl');
  await ripbed(['report', results]);
  const page = await open(t, results.replace('.jsonl', '.html'));
  const [rfc, fast] = await page.getByRole('region', { name: 'Convergence' }).locator('tbody tr').allInnerTexts();
  t.regex(rfc, /^rfc(\s+[\d.]+s){5} to [\d.]+s$/);
  t.regex(fast, /^fast(\s+\d+ms){3}\s+[\d.]+ms\s/);
  const said = await page.locator('.distribution tbody tr, .list tbody tr:has(.number), .conclusion').allInnerTexts();
  const words = (text) => text.trim().replaceAll(/\s+/g, ' ');
  t.true(said.length > 15);
  for (const text of said) t.true(words(stderr).includes(words(text)), text);

  // The tail's loss is told at once. Any other repair waits for a periodic update.
  const { 'c -- d': tail, ...triangle } = await widthsOf(page);
  t.is(await page.locator('.link.heated').count(), 4);
  t.true(Object.values(triangle).every((width) => width > tail));
  t.regex(await page.locator('[data-link="c -- d"]').textContent(), /splits/);
});

for (const [what, text, prefix] of [
  [
    'depend on a choice of path',
    `routers: { a: , b: { rip: { max-paths: 1 } }, c: }
links: [a -- b, { ends: { a: { rip: { passive: true, neighbors: [10.0.1.2] } }, b: , c: } }]`,
    '10.255.0.1/32',
  ],
  [
    'are left on a broken demand circuit',
    `defaults: { rip: { demand-circuit: true } }
routers: [a, b, c]
links: [a -- b, b -- c]
scenario: [converge, cut: b -- c, converge]`,
    C,
  ],
]) {
  test(`the page, like the run, accepts routes that ${what}`, async (t) => {
    for (const seed of ['1', '2']) {
      const path = scratchFile('', 'run.html');
      t.is(
        (await ripbed(['test', scratchFile(text), '--runtime', 'sim', '--seed', seed, '--report', path])).exitCode,
        0,
      );
      const page = await open(t, path);
      await page.getByLabel('Packets to', { exact: true }).selectOption(prefix);
      await page.getByRole('button', { name: 'converge' }).last().click();
      await shows(page, 'findings', 'right at every router');
    }
  });
}

test('with one seed the map has no colours or times, and still marks what is known', async (t) => {
  const page = await open(t, await reportOf('sweep', 'topologies/default-route.yml'));
  t.is(new Set(Object.values(await widthsOf(page))).size, 1);
  t.is(await page.locator('.heated').count(), 0);
  t.regex(await page.locator('[data-link="office -- edge"] .label').textContent(), /^splits, a loop stays/);
  t.regex(await page.getByRole('region', { name: 'Worst failures' }).innerText(), /time\s+1 seed cannot/i);
  t.regex(await page.getByRole('region', { name: 'Loop time' }).innerText(), />=\S+\s+no end seen/);
});

test("a sweep's page marks runs that are not exact", async (t) => {
  const page = await open(t, await reportOf('sweep', 'topologies/demand-circuit.yml', '--kind', 'cut'));
  t.regex(await page.locator('header').innerText(), /1 not exact/);
  t.regex(await page.getByRole('region', { name: 'not exact' }).innerText(), /dialup.*not exact/);
});

test("a page shows the file's warnings, and says when they alone failed the run", async (t) => {
  const page = await open(t, await reportOf('test', scratchFile('routers: [a, b]'), ...SIM, '--strict'));
  await page.getByText('The file has 1 warning.').click();
  t.true(await page.getByText('line 1: no router hears any other').isVisible());
  t.true(await page.getByText('Every step passed, but --strict allows no warning.').isVisible());
});
