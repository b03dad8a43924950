// The files that must keep in step with the code.

import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { Ajv } from 'ajv';
import test from 'ava';
import { ESLint } from 'eslint';
import { execa } from 'execa';
import tseslint from 'typescript-eslint';
import { parse } from 'yaml';
import { CHECKS } from '#conformance/checks/all.ts';
import { generatedFiles } from '#scripts/generated.ts';
import { scratchFolder } from '../support/files.ts';
import { needs } from '../support/needs.ts';

const read = (path) => readFileSync(path, 'utf8');

test('the JSON Schema and the reference pages are current; `npm run generate` renews them', async (t) => {
  for (const [path, text] of await generatedFiles()) t.is(read(path), text);
});

test('the JSON Schema takes every example, and refuses mistakes', (t) => {
  const isValid = new Ajv({ allowUnionTypes: true, strictTuples: false }).compile(
    JSON.parse(read('topology.schema.json')),
  );
  for (const file of readdirSync('topologies'))
    t.true(isValid(parse(read(`topologies/${file}`))), `${file}: ${JSON.stringify(isValid.errors)}`);
  for (const text of [
    'links: []',
    'routers: [a]\nlink: []',
    'routers: [a]\nscenario: [wait: 10]',
    'routers: { a: { rip: { max-paths: 0 } } }',
  ]) {
    t.false(isValid(parse(text)), text);
  }
});

test('the linter keeps the protocol pure, and imports short', async (t) => {
  const eslint = new ESLint({ overrideConfig: tseslint.configs.disableTypeChecked });
  for (const [filePath, code] of [
    ['router-image/daemon/x.ts', "import '../../orchestrator/support/wording.ts';"],
    ['router-image/rip/x.ts', 'export const now = Date.now();'],
    ['router-image/rip/x.ts', 'export const luck = Math.random();'],
  ]) {
    const [{ messages }] = await eslint.lintText(code, { filePath });
    t.regex(messages[0]?.ruleId ?? '', /^no-restricted/, code);
  }
});

/** A project with this one's configuration, and these files for its source. */
function projectWith(files) {
  const cwd = scratchFolder();
  for (const file of ['package.json', 'knip.json', '.dependency-cruiser.js']) cpSync(file, join(cwd, file));
  symlinkSync(resolve('node_modules'), join(cwd, 'node_modules'));
  for (const [path, code] of Object.entries(files)) {
    mkdirSync(dirname(join(cwd, path)), { recursive: true });
    writeFileSync(join(cwd, path), code);
  }
  return execa({ cwd, preferLocal: true, reject: false });
}

test('the linter holds the layout', async (t) => {
  const breaches = [
    ['folder-order-router-image/daemon', 'router-image/daemon/a.ts', "import '#support/empty.ts';"],
    ['folder-order-orchestrator/topology', 'orchestrator/topology/a.ts', "import '#daemons/empty.ts';"],
    ['no-circle', 'orchestrator/lab/a.ts', "import type { B } from './b.ts'; export type A = B[];"],
    ['known-folder', 'orchestrator/cli/a.ts', "import '../loose.ts';"],
    ['pure-protocol', 'router-image/rip/a.ts', "import 'node:dgram';"],
    ['independent-oracle', 'orchestrator/oracle/a.ts', "import '#rip/empty.ts';"],
    ['independent-neighbours', 'orchestrator/conformance/a.ts', "import '#rip/empty.ts';"],
    ['daemons-are-data', 'orchestrator/daemons/a.ts', "import 'node:fs';"],
    ['kernel-in-linux', 'orchestrator/fabric/a.ts', "import 'node:child_process';"],
    ['through-a-session', 'orchestrator/cli/b.ts', "import '#scenario/runner.ts';"],
    ['resolvable', 'orchestrator/cli/c.ts', "import './nowhere.ts';"],
  ];
  const empty = ['support/empty', 'daemons/empty', 'scenario/runner', 'loose', '../router-image/rip/empty'];
  const run = projectWith({
    ...Object.fromEntries(empty.map((name) => [`orchestrator/${name}.ts`, ''])),
    ...Object.fromEntries(breaches.map(([, path, code]) => [path, code])),
    'orchestrator/lab/b.ts': "import type { A } from './a.ts'; export type B = A[];",
  });
  const { failed, stdout } = await run('npm', ['run', '--silent', 'lint:layout']);
  t.true(failed);
  for (const [rule, path] of breaches) t.true(stdout.includes(`${rule}: ${path}`), `${rule}: ${path}\n${stdout}`);
});

test('the linter finds unused files, exports and dependencies', async (t) => {
  const { failed, stdout } = await projectWith({
    'orchestrator/cli/main.ts': "import { used } from './some.ts'; console.log(used);",
    'orchestrator/cli/some.ts': 'export const used = 1; export const spare = 2;',
    'orchestrator/cli/orphan.ts': '',
  })('knip');
  t.true(failed);
  for (const finding of [/orphan.ts/, /spare .*some.ts/, /dockerode/]) t.regex(stdout, finding);
});

const scripts = (extension) =>
  ['orchestrator', 'router-image'].flatMap((folder) =>
    readdirSync(folder, { recursive: true }).flatMap((path) => (path.endsWith(extension) ? [join(folder, path)] : [])),
  );

needs('perl')('the Perl programs compile under strict, with no warning', async (t) => {
  for (const path of scripts('.pl')) t.is((await execa('perl', ['-Mstrict', '-wc', path])).stderr, `${path} syntax OK`);
});

needs('shellcheck')('the shell scripts pass ShellCheck', async (t) => {
  t.like(await execa('shellcheck', ['--severity=warning', ...scripts('.sh')], { reject: false }), {
    exitCode: 0,
    stdout: '',
  });
});

test('the conformance table has every check as it is worded now; `npm run conformance` renews it', (t) => {
  const rows = [
    ...read('docs/conformance.md')
      .split('<!-- results -->')[1]
      .matchAll(/^\| `(\S+)` .*\| (.*?) *\|$/gm),
  ];
  t.deepEqual(
    rows.map(([, id, rule]) => [id, rule]),
    CHECKS.map(({ id, rule }) => [id, rule]),
  );
  t.true(read('README.md').includes(`${CHECKS.length} rules`));
});
