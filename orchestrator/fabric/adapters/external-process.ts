// The process of a daemon file's program. It cannot be started paused, and may be replaced by a new one at any fault.

import { rmSync, writeFileSync } from 'node:fs';
import { posix } from 'node:path';
import type { LaunchPlan } from '#daemons/external/launch-plan.ts';
import { monotonicNow } from '#linux/clock.ts';
import { shellQuote } from '#linux/netns.ts';
import SHADOW_FOLDER from '#linux/shadow-folder.sh';
import { ignore } from '#support/errors.ts';
import { attachments } from '#topology/network.ts';
import type { Program } from '#topology/program.ts';
import { keyringOf } from '#topology/settings.ts';
import { PROGRAM_FOLDER } from '../assets.ts';
import { DaemonProcess } from '../daemon-process.ts';
import { execScript } from '../node.ts';
import type { Launch, Supervised } from './adapter.ts';

const OUTPUT = { linesKept: 20, linesPerSecond: 200, lineLength: 1000 };
/** The shell's own, for a program that it cannot run. */
const NOT_RUN = /status 12[67]$/;

export class ExternalProcess implements Supervised {
  /** Its standard output too. */
  readonly stderr: string[] = [];
  readonly exited: Promise<string>;
  private current: DaemonProcess | undefined;
  private onExit: (how: string) => void = ignore;
  private ration = { lines: 0, until: 0 };

  constructor(
    private readonly launch: Launch,
    private readonly program: Program,
  ) {
    this.exited = new Promise((resolve) => (this.onExit = resolve));
  }

  get isFrozen(): boolean {
    return this.current?.isFrozen ?? false;
  }

  run(plan: LaunchPlan): void {
    this.configure(plan);
    const mark = `RIPBED_ROUTER=${this.launch.router.name}`;
    const process = (this.current = new DaemonProcess(this.launch.node, this.scriptFor(plan), mark));
    process.onLine = (line) => this.print(line);
    void process.exited.then((how) => {
      if (this.current !== process) return;
      const advice = this.adviceFor(how, process);
      process.signalAll('SIGKILL');
      this.onExit(how + advice);
    });
  }

  configure({ config, environment }: LaunchPlan): void {
    const path = this.launch.node.rootPath(environment.RIPBED_CONFIG ?? '');
    // The program may have left a link there, which must not be followed.
    rmSync(path, { force: true });
    writeFileSync(path, config, { mode: 0o600, flag: 'wx' });
  }

  signal(name: NodeJS.Signals): void {
    this.current?.signal(name);
  }

  signalAll(name: NodeJS.Signals): void {
    this.current?.signalAll(name);
  }

  /** Ends the process, but not the daemon, which `run` continues. */
  async retire(): Promise<void> {
    const { current } = this;
    this.current = undefined;
    await current?.terminate();
    current?.signalAll('SIGKILL');
  }

  async kill(): Promise<void> {
    await this.current?.kill();
    this.onExit('was killed');
  }

  private scriptFor({ command, environment }: LaunchPlan): string {
    const { folder, configAt, copiesFolder } = this.program;
    const isNetns = this.launch.runtime === 'netns';
    const variables = { PYTHONUNBUFFERED: '1', ...environment };
    return [
      'exec >&2',
      // On Docker the container comes with this link.
      ...(isNetns && configAt !== undefined ? linkConfig(environment.RIPBED_CONFIG ?? '', configAt) : []),
      ...(isNetns || copiesFolder ? [`cd ${shellQuote(isNetns ? folder : PROGRAM_FOLDER)} || exit 1`] : []),
      ...Object.entries(variables).map(([name, value]) => `export ${name}=${shellQuote(value)}`),
      execScript(command),
    ].join('\n');
  }

  private adviceFor(how: string, process: DaemonProcess): string {
    if (how.endsWith('status 0') && process.processes.length > 0)
      return ', leaving a process in the background. Give it the flag that keeps it in the foreground';
    const lacksImage = this.launch.runtime === 'docker' && this.program.image === undefined;
    const lacksFile = NOT_RUN.test(how) || /No module named|Can't locate|Cannot find module/.test(this.stderr.join());
    return lacksImage && lacksFile ? '. Its container has little but its folder, so it may need an "image"' : '';
  }

  private print(line: string): void {
    const time = monotonicNow();
    if (time >= this.ration.until) this.ration = { lines: 0, until: time + 1000 };
    const excess = ++this.ration.lines - OUTPUT.linesPerSecond;
    const text = this.withoutSecrets(line).replace(/\r$/, '').slice(0, OUTPUT.lineLength);
    if (this.stderr.push(text) > OUTPUT.linesKept) this.stderr.shift();
    if (excess <= 0) this.launch.emit({ type: 'output', time, text });
    else if (excess === 1) this.launch.emit({ type: 'output', time, text: '(the rest of this second is left out)' });
  }

  private withoutSecrets(line: string): string {
    return secretsOf(this.launch.fabric.network).reduce((text, secret) => text.replaceAll(secret, '***'), line);
  }
}

const secrets = new WeakMap<object, string[]>();

/** Longest first, since one may be part of another. */
function secretsOf(network: Launch['network']): string[] {
  let found = secrets.get(network);
  if (!found) {
    const keys = [...network.routers, ...attachments(network).map(({ end }) => end)].flatMap(
      ({ rip }) => keyringOf(rip || {})?.keys ?? [],
    );
    secrets.set(network, (found = [...new Set(keys.map(({ secret }) => secret))].sort((a, b) => b.length - a.length)));
  }
  return found;
}

/** On netns the files are the host's, so only this node may see the link. It lasts when the daemon is started again. */
function linkConfig(config: string, at: string): string[] {
  const [target, link, folder] = [config, at, posix.dirname(at)].map(shellQuote) as [string, string, string];
  return [
    SHADOW_FOLDER,
    `[ ${link} -ef ${target} ] || { shadow_folder_of ${link} && mkdir -p ${folder} && ln -sfn ${target} ${link}; } ||`,
    `  { echo "cannot put the configuration at" ${link} "without changing the host"; exit 1; }`,
  ];
}
