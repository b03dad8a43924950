// Labs in plain Linux namespaces.

import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { closeSync } from 'node:fs';
import { constants } from 'node:os';
import { delimiter } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { execa } from 'execa';
import { peerOf, PEERS } from '#daemons/catalogue.ts';
import { asInit, ASSETS } from '#fabric/assets.ts';
import { inNewNamespaces, intoNode, isRoot, killInit, sysctlForUserNamespaces } from '#linux/namespaces.ts';
import { isHiddenInLab, keepingInRun } from '#linux/private-run.ts';
import { ignore, MachineError } from '#support/errors.ts';
import { packageFile } from '#support/package-files.ts';
import { enumerate } from '#support/wording.ts';
import { checkInstalled, checkProgram, installLine, missingPrograms, searchPath } from '../programs.ts';
import type { RealRuntime } from '../real-runtime.ts';
import {
  dialAgent,
  isAlive,
  openStateFolder,
  pathsThrough,
  register,
  type Registration,
  registrations,
  unregister,
} from './registry.ts';

/** The labs that this process made. Their agents may already have removed the label files. */
const ownLabs = new Map<string, Registration>();

/** The first descriptor after the standard three. */
const STATE_FOLDER_FD = 3;

const PEER_ENVIRONMENT = Object.fromEntries(PEERS.flatMap(({ environment = {} }) => Object.entries(environment)));

const ownFiles = (): string[] => [process.execPath, packageFile('dist')];

function fabricEnvironment(folders: readonly string[] = []): Record<string, string> {
  const PATH = searchPath();
  return { PATH, LC_ALL: 'C', ...keepingInRun([...ownFiles(), ...PATH.split(delimiter), process.cwd(), ...folders]) };
}

export const netns: RealRuntime = {
  name: 'netns',

  async check() {
    if (process.platform !== 'linux') throw new MachineError('netns needs Linux', 'Use Docker or --runtime sim here.');
    const missing = missingPrograms(['ip', 'unshare', 'nsenter', 'mount', 'perl']);
    if (missing.length > 0) {
      throw new MachineError(`netns needs ${enumerate(missing)}`, `On Debian or Ubuntu: ${installLine(missing)}`);
    }
    const hidden = ownFiles().find(isHiddenInLab);
    if (hidden !== undefined)
      throw new MachineError(`a netns lab has a /run of its own, which hides ${hidden}`, 'Move it to another folder.');
    const probe = inNewNamespaces(['ip', 'link', 'set', 'dev', 'lo', 'up']);
    const { failed, stderr } = await execa('unshare', probe, { env: fabricEnvironment(), reject: false });
    if (failed)
      throw new MachineError(
        `this machine does not allow the namespaces that netns needs (${stderr})`,
        fixForNamespaces(),
      );
    return isRoot() ? 'namespaces, as root' : 'user namespaces, with no need of root';
  },

  launch(label, { routers, programs: byName = {} }, { onListed }) {
    const programs = Object.values(byName);
    programs.forEach(checkProgram);
    for (const peer of new Set(routers.map(peerOf))) if (peer) checkInstalled(peer);
    const agent = [
      process.execPath,
      packageFile('dist', ASSETS.agent),
      'serve',
      ...pathsThrough(STATE_FOLDER_FD, label.id),
    ];
    const stateFolder = openStateFolder();
    // Not execa, which kills its children when we exit. A separate session keeps the terminal's signals from the
    // fabric.
    const fabric = spawn('unshare', inNewNamespaces(asInit(agent)), {
      detached: true,
      cwd: '/',
      env: fabricEnvironment(programs.map(({ folder }) => folder)),
      stdio: ['pipe', 'pipe', 'pipe', stateFolder],
    }) as ChildProcessWithoutNullStreams;
    closeSync(stateFolder);
    let stderrTail = '';
    fabric.on('error', (error) => (stderrTail += error.message));
    fabric.stderr.on('data', (chunk) => (stderrTail = (stderrTail + String(chunk)).slice(-4000)));
    if (fabric.pid !== undefined) ownLabs.set(label.id, register(label, fabric.pid));
    onListed?.();
    return Promise.resolve({
      input: fabric.stdout,
      output: fabric.stdin,
      // Leave out the useless message that `unshare` prints when its child is killed.
      stderr: () => stderrTail.replace(/^unshare: sigprocmask .*/m, '').trim(),
      release: () => {
        fabric.stderr.destroy();
        fabric.unref();
      },
    });
  },

  list: () => Promise.resolve(process.platform === 'linux' ? registrations().map(({ label }) => label) : []),

  connect: ({ id }) => dialAgent(id),

  async exec({ id }, node, command, env) {
    const holder = registrations().find(({ label }) => label.id === id)?.pid ?? -1;
    // Ctrl-C must interrupt the command, not ripbed.
    process.on('SIGINT', ignore);
    const { exitCode, signal } = await execa('nsenter', intoNode(holder, node.pid, command), {
      stdio: 'inherit',
      env: { ...PEER_ENVIRONMENT, ...env, PATH: searchPath() },
      reject: false,
      cleanup: false,
    }).finally(() => process.off('SIGINT', ignore));
    return exitCode ?? 128 + (signal ? constants.signals[signal] : 0);
  },

  async remove({ id }) {
    const registration = ownLabs.get(id) ?? registrations().find(({ label }) => label.id === id);
    ownLabs.delete(id);
    while (registration && isAlive(registration)) {
      killInit(registration.pid);
      await sleep(5);
    }
    unregister(id);
  },
};

function fixForNamespaces(): string {
  if (isRoot()) return 'In a container, add the capabilities in docker-compose.yml. Or use Docker.';
  const setting = sysctlForUserNamespaces();
  return `${setting ? `Allow them with \`sudo sysctl ${setting}\`, or run` : 'Run'} ripbed as root, or use Docker.`;
}
