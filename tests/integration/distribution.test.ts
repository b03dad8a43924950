// ripbed as people get it: packed, from git, on another base image, and through Compose.

import {
  appendFileSync,
  cpSync,
  readdirSync,
  readFileSync,
  realpathSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { execa } from 'execa';
import { toTar } from '#runtime/docker/archive.ts';
import { dockerEngine } from '#runtime/docker/engine.ts';
import { assembleHostBase } from '#runtime/docker/host-base.ts';
import { hasImage } from '#runtime/docker/image.ts';
import { follow } from '#runtime/docker/output.ts';
import { findProgram } from '#runtime/programs.ts';
import { composeCommand } from '#scripts/compose.ts';
import { prints, uniqueName } from '../support/cli.ts';
import { startRegistry } from '../support/docker.ts';
import { scratchFile, scratchFolder } from '../support/files.ts';
import { needs } from '../support/needs.ts';

const SOURCES = [
  '.dockerignore',
  '.gitignore',
  'docker-compose.yml',
  'package.json',
  'package-lock.json',
  'topology.schema.json',
  'tsconfig.json',
  'bin',
  'docs',
  'orchestrator',
  'daemons',
  'router-image',
  'scripts',
  'topologies',
];
const [composer = 'docker-compose', ...composerArgs] = (await composeCommand()) ?? [];
const DEMO = ['test', 'topologies/demo.yml', '--speed', '30'];

function copyOf(paths) {
  const folder = scratchFolder();
  for (const path of paths) cpSync(path, join(folder, path), { recursive: true });
  return folder;
}

async function installAndRun(t, spec, runtime) {
  const cwd = copyOf(['topologies']);
  writeFileSync(join(cwd, 'package.json'), '{}');
  // With no compiler to be had.
  await execa('npm', ['install', '--prefer-offline', spec], { cwd, env: { CC: 'false', CXX: 'false' } });
  t.regex((await execa('node_modules/.bin/ripbed', [...DEMO, '--runtime', runtime], { cwd })).stdout, /^PASS demo/m);
  t.regex((await execa('node_modules/.bin/ripbed-ripd', ['--help'], { cwd })).stdout, /--config FILE/);
  return cwd;
}

needs('docker')(
  "installed from npm pack, it runs a topology and a sweep, and the docs' test passes and type-checks",
  async (t) => {
    const cwd = copyOf(SOURCES);
    symlinkSync(resolve('node_modules'), join(cwd, 'node_modules'));
    const { stdout } = await execa('npm', ['pack', '--silent'], { cwd });
    const project = await installAndRun(t, join(cwd, stdout.trim()), 'docker');
    const run = execa({ cwd: project, reject: false, all: true });
    t.regex((await run('node_modules/.bin/ripbed', ['sweep', 'topologies/demo.yml'])).all, /^PASS demo: 6 runs/m);

    const [, example] = /```js\n([^]*?)```/.exec(readFileSync('docs/library.md', 'utf8'));
    symlinkSync(resolve('node_modules/ava'), join(project, 'node_modules/ava'));
    writeFileSync(join(project, 'ring.test.mjs'), example);
    t.regex((await run(resolve('node_modules/.bin/ava'), ['--timeout', '2m', 'ring.test.mjs'])).all, /1 test passed/);

    const mistake = `\nawait using lab = await startLab(await loadTopology('x'));\n// @ts-expect-error\nawait lab.wait(10);\n`;
    writeFileSync(join(project, 'typed.mts'), example + mistake);
    const flags = ['--noEmit', '--strict', '--module', 'nodenext', '--target', 'es2022'];
    t.like(await run(resolve('node_modules/.bin/tsc'), [...flags, 'typed.mts']), { all: '', exitCode: 0 });
  },
);

needs('netns', 'git')('installed from a git URL, it runs a topology', async (t) => {
  const cwd = copyOf(SOURCES);
  const git = (...args) =>
    execa('git', ['-c', 'user.name=test', '-c', 'user.email=test@example.com', ...args], { cwd });
  await git('init');
  await git('add', '.');
  await git('commit', '-m', 'Test');
  await installAndRun(t, `git+file://${cwd}`, 'netns');
});

/** Stands in for a public Node image, which a test must not pull. */
async function makeBase(t, { withNpm = false, without } = {}) {
  const { archive } = await assembleHostBase(['unshare', 'mount', 'ln', 'date']);
  const kept = archive.filter(({ name }) => name !== `/usr/bin/${without}`);
  const [{ docker }, name] = [await dockerEngine(), uniqueName()];
  const output = await docker.importImage(toTar([...kept, ...(withNpm ? await npmFiles() : [])]), {
    repo: name,
    changes: `LABEL ${name}=1`,
  });
  await follow(docker, output);
  t.teardown(async () => {
    if (await hasImage(docker, name)) await docker.getImage(name).remove({ force: true });
    // And the layers built on it, which inherit its label.
    await docker.pruneImages({ filters: { label: [name] } });
  });
  return name;
}

/** This machine's npm, with what it needs to reach its registry. */
async function npmFiles() {
  const home = dirname(dirname(realpathSync(findProgram('npm'))));
  const files = readdirSync(home, { recursive: true }).filter((path) => statSync(join(home, path)).isFile());
  const setting = async (key) => (await execa('npm', ['config', 'get', key])).stdout;
  const cafile = await setting('cafile');
  const npmrc = `registry=${await setting('registry')}\naudit=false\n${cafile === 'null' ? '' : 'cafile=/ca.pem\n'}`;
  return [
    ...files.map((path) => ({ name: join('/npm', path), mode: 0o755, content: readFileSync(join(home, path)) })),
    { name: '/usr/bin/npm', type: 'symlink', linkname: '/npm/bin/npm-cli.js' },
    { name: '/.npmrc', content: Buffer.from(npmrc) },
    ...(cafile === 'null' ? [] : [{ name: '/ca.pem', content: readFileSync(cafile) }]),
  ];
}

/** A package with an image of its own, so that other tests keep theirs, and with a public base that is not public. */
function ownPackage(publicBase = '127.0.0.1:1/none') {
  const cwd = copyOf(['dist', 'package.json', 'router-image', 'topologies']);
  symlinkSync(resolve('node_modules'), join(cwd, 'node_modules'));
  const dockerfile = join(cwd, 'router-image/Dockerfile');
  writeFileSync(dockerfile, readFileSync(dockerfile, 'utf8').replace(/(?<=^ARG BASE=).*/m, publicBase));
  const upgrade = () => appendFileSync(dockerfile, `# ${uniqueName()}\n`);
  upgrade();
  const node = (env, ...args) => execa(process.execPath, args, { cwd, env, reject: false, all: true });
  return { upgrade, node, withEnv: (env, ...args) => node(env, 'dist/ripbed.js', ...args) };
}

async function removeLater(t, output) {
  const { docker } = await dockerEngine();
  t.teardown(() => docker.getImage(/ripbed-router:\w+/.exec(output)[0]).remove());
}

needs('docker')('labs use an image built on another base, and a base that will not do is refused', async (t) => {
  const { withEnv } = ownPackage();
  const ripbed = (...args) => withEnv({}, ...args);

  t.like(await ripbed('image', 'build', '--base', uniqueName()), { exitCode: 2 });
  for (const name of ['Node:24', 'node:', 'a b']) {
    t.regex((await ripbed('image', 'build', '--base', name)).stderr, /is no name of an image/);
  }
  const refused = await ripbed('image', 'build', '--base', await makeBase(t, { without: 'nsenter' }));
  t.is(refused.exitCode, 3);
  t.regex(refused.all, /the base image has no nsenter/);

  const built = await ripbed('image', 'build', '--base', await makeBase(t, { without: 'ping' }));
  t.is(built.exitCode, 0, built.all);
  const lab = uniqueName();
  await removeLater(t, built.all);
  t.teardown(() => ripbed('down', lab));
  t.is((await ripbed('up', ...DEMO.slice(1), '--runtime', 'docker', '--lab', lab)).exitCode, 0);
  // Only this base has `date`.
  t.is((await ripbed('exec', 'a', '--lab', lab, '--', 'date', '-u', '-d', '@0', '+%Y')).all, '1970');
});

const ON_MACOS = {
  NODE_OPTIONS: `--import=data:text/javascript,Object.defineProperty(process,'platform',{value:'darwin'})`,
};

needs('docker', 'docker-registry')(
  "where the host's programs will not do, a base is pulled, unless that is forbidden",
  async (t) => {
    const { docker } = await dockerEngine();
    const [made, registry] = [await makeBase(t), await startRegistry(t)];
    const base = `${registry}/node:pinned`;
    await docker.getImage(made).tag({ repo: `${registry}/node`, tag: 'pinned' });
    await follow(docker, await docker.getImage(base).push({ authconfig: {} }));
    for (const name of [made, base]) await docker.getImage(name).remove();
    const { withEnv, node, upgrade } = ownPackage(base);
    const mayPull = { ...ON_MACOS, RIPBED_PULL: 'missing' };
    const test = ['test', scratchFile('routers: [a]')];

    const forbidden = await withEnv(ON_MACOS, ...test);
    t.is(forbidden.exitCode, 3);
    t.regex(forbidden.stderr, /not for Linux\n.*RIPBED_PULL forbids/);
    t.like(await withEnv({ ...ON_MACOS, RIPBED_PULL: 'no' }, ...test), { exitCode: 2 });
    t.regex(
      (await withEnv({ ...mayPull, RIPBED_BASE: `${registry}/other` }, ...test)).stderr,
      /other, and cannot pull it/,
    );
    t.regex((await withEnv({ ...ON_MACOS, RIPBED_BASE: 'a b' }, 'doctor')).stdout, /^no +image +"a b" is no name/m);
    t.regex((await withEnv(ON_MACOS, 'doctor')).stdout, /^no +docker[^]*No real lab/);
    t.regex((await withEnv(mayPull, 'doctor')).stdout, /^warn +docker[^]*The first lab will pull 127/);
    t.false(await hasImage(docker, base));

    const program = `const { loadTopology, startLab } = await import('./dist/index.js');
    await (await startLab(await loadTopology({ routers: ['a'] }), { progress: console.log })).close();`;
    const pulled = await node(mayPull, '--input-type=module', '--eval', program);
    t.is(pulled.exitCode, 0, pulled.all);
    t.teardown(() => docker.getImage(base).remove());
    t.regex(pulled.stderr, /Pulling 127/);
    t.regex(pulled.stdout, /^pulling \S+: \d+ of \d+ MB/m);
    await removeLater(t, (await withEnv(ON_MACOS, 'image', 'build')).stdout);

    // On Linux, after a try that fails.
    upgrade();
    const broken = scratchFolder();
    symlinkSync('/bin/false', join(broken, 'ip'));
    const rebuilt = await withEnv({ PATH: `${broken}:${process.env.PATH}` }, 'image', 'build');
    await removeLater(t, rebuilt.stdout);
    t.regex(rebuilt.stderr, /ip is not that of iproute2/);
    t.regex(rebuilt.stdout, /^Built \S+ on 127/);
  },
);

needs('docker', 'netns')('if Docker has no image, a lab and the demonstration say so and take netns', async (t) => {
  const env = { RIPBED_BASE: uniqueName() };
  const { stdout, stderr } = await ownPackage().withEnv(env, 'test', scratchFile('routers: [a]'));
  t.regex(stdout, /on netns[^]*^PASS/m);
  t.regex(stderr, /Docker has no image test-[^]*So this lab runs on netns/);
  const demo = execa(process.execPath, ['--import=tsx', 'scripts/demo.ts'], { env, all: true, reject: false });
  t.regex(await prints(demo, /ok +converge/), /It cannot run on docker[^]*on netns/);
  demo.kill();
  await demo;
});

needs('docker', composer)('Compose builds ripbed from source and runs a topology', async (t) => {
  const env = {
    RIPBED_BASE: await makeBase(t, { withNpm: true }),
    // A private engine has no bridge.
    RIPBED_BUILD_NETWORK: 'host',
    COMPOSE_PROJECT_NAME: uniqueName(),
  };
  const cwd = copyOf(SOURCES);
  const compose = (...args) =>
    execa(composer, [...composerArgs, ...args], { cwd, env, reject: false, all: true, stdin: 'ignore' });
  t.teardown(() => compose('down', '--rmi', 'local'));
  const { exitCode, all } = await compose('run', '--rm', '-T', 'ripbed');
  t.is(exitCode, 0, all);
  t.regex(all, /^PASS five-routers/m);
});
