// `npm test`: provide what the tests need, and run them, the linters and the type check. Its arguments go to ava.

import { existsSync } from 'node:fs';
import { constants, setPriority } from 'node:os';
import { execa } from 'execa';
import { ignore, messageOf } from '#linux/errors.ts';
import { docker } from '#runtime/docker/runtime.ts';
import { findProgram, PACKAGES } from '#runtime/programs.ts';
import { composeCommand } from './compose.ts';
import { type PrivateEngine, startPrivateDocker } from './private-docker.ts';

/** The Debian package of each program that the tests run. */
const TEST_PACKAGES = {
  ...PACKAGES,
  ...((await composeCommand()) ? {} : { 'docker-compose': 'docker-compose' }),
  'docker-registry': 'docker-registry',
  ripd: 'frr',
  bird: 'bird2',
  babeld: 'babeld',
  python3: 'python3',
  chromium: 'chromium',
  git: 'git',
  openssl: 'openssl',
  script: 'bsdutils',
  setpriv: 'util-linux',
  shellcheck: 'shellcheck',
  'systemd-analyze': 'systemd',
  tshark: 'tshark',
};

const run = execa({ stdio: 'inherit', preferLocal: true, reject: false });
const mayInstall = process.getuid?.() === 0 && existsSync('/etc/debian_version');

function missingPackages(engineAnswers: boolean): string[] {
  const wanted = { ...TEST_PACKAGES, ...(engineAnswers ? {} : { dockerd: 'docker.io' }) };
  return [...new Set(Object.entries(wanted).flatMap(([program, name]) => (findProgram(program) ? [] : [name])))];
}

async function install(packages: readonly string[]): Promise<void> {
  console.log(`Installing ${packages.join(' ')}`);
  const apt = execa({ env: { DEBIAN_FRONTEND: 'noninteractive' }, stdout: 'ignore', stderr: 'inherit', reject: false });
  await apt('apt-get', ['update']);
  await apt('apt-get', ['install', '--yes', '--no-install-recommends', ...packages]);
}

async function provideDocker(): Promise<PrivateEngine | undefined> {
  const dockerd = findProgram('dockerd');
  if (!mayInstall || !dockerd) return undefined;
  console.log('Starting a private Docker engine');
  return startPrivateDocker(dockerd).catch((error: unknown) => {
    console.error(messageOf(error));
    return undefined;
  });
}

/** The labs' tests mostly wait for timers, and these take the time that they leave. Their output comes at the end. */
async function inSpareTime(command: string, args: string[]): Promise<{ failed: boolean; all: string }> {
  const running = execa(command, args, { preferLocal: true, reject: false, all: true, stdin: 'ignore' });
  if (running.pid !== undefined) setPriority(running.pid, constants.priority.PRIORITY_LOW);
  return running;
}

async function main(): Promise<boolean> {
  console.log('Linting and type-checking, beside the tests');
  const lint = inSpareTime('npm', ['run', '--silent', 'lint']);
  const engineAnswers = await docker.check().then(
    () => true,
    () => false,
  );
  if (mayInstall && missingPackages(engineAnswers).length > 0) await install(missingPackages(engineAnswers));

  // Ctrl-C reaches ava too. This process stays, to stop the engine.
  process.on('SIGINT', ignore);
  const engine = engineAnswers ? undefined : await provideDocker();
  const given = process.argv.slice(2);
  const others = given.length > 0 ? [lint] : [lint, inSpareTime('ava', ['tests/unit/**/*.test.ts'])];
  const files = given.length > 0 ? given : ['tests/{integration,compatibility}/**/*.test.ts'];
  const tests = await run('ava', files, { env: engine ? { DOCKER_HOST: engine.host } : {} });
  await engine?.stop();
  const results = await Promise.all(others);
  for (const { all } of results) console.log(all);

  const missing = missingPackages(engineAnswers);
  if (missing.length > 0)
    console.log(`Some tests need more. On Debian or Ubuntu:\n  sudo apt-get install ${missing.join(' ')}`);
  return !tests.failed && results.every(({ failed }) => !failed);
}

process.exitCode = (await main()) ? 0 : 1;
