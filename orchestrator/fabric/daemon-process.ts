import { constants } from 'node:os';
import { descendantsOf, isStopped, processesWith, signal } from '#linux/processes.ts';
import { ignore } from '#support/errors.ts';
import type { FabricNode } from './node.ts';

const STDERR_LINES_KEPT = 40;
const STOP_TIMEOUT = 10_000;

/** A daemon's process: its state, and the last lines of its stderr. */
export class DaemonProcess {
  readonly stderr: string[] = [];
  /** Resolves with how it ended, as in "was killed by SIGKILL". */
  readonly exited: Promise<string>;
  onLine: (line: string) => void = ignore;
  private readonly started: Promise<void>;
  private pid: number | undefined;

  /**
   * `script` is for the node's shell, and ends in `exec`. `mark` is a `NAME=value` in the daemon's environment. It
   * finds the processes that have left the daemon's family, and makes SIGTERM go to all.
   */
  constructor(
    private readonly node: FabricNode,
    script: string,
    private readonly mark?: string,
  ) {
    let onStart = ignore;
    this.started = new Promise((resolve) => (onStart = resolve));
    this.exited = new Promise((resolve) => {
      node.launch(script, {
        onStart: (pid) => {
          this.pid = pid;
          onStart();
        },
        onStderr: (line) => {
          if (this.stderr.push(line) > STDERR_LINES_KEPT) this.stderr.shift();
          this.onLine(line);
        },
        onExit: (status) => {
          this.pid = undefined;
          onStart();
          resolve(describeExit(status));
        },
      });
    });
  }

  /** Stopped by a signal such as SIGSTOP. */
  get isFrozen(): boolean {
    return this.pid !== undefined && isStopped(this.pid);
  }

  /** All its processes, including any that have outlived it. */
  get processes(): number[] {
    const family = this.pid === undefined ? [] : [this.pid, ...descendantsOf(this.pid)];
    return [...new Set([...family, ...(this.mark === undefined ? [] : processesWith(this.mark))])];
  }

  signal(name: NodeJS.Signals): void {
    if (this.pid !== undefined) signal(this.pid, name);
  }

  signalAll(name: NodeJS.Signals): void {
    for (const pid of this.processes) signal(pid, name);
  }

  async terminate(): Promise<void> {
    await this.started;
    for (const name of ['SIGTERM', 'SIGCONT'] as const) this[this.mark === undefined ? 'signal' : 'signalAll'](name);
    const timer = setTimeout(() => void this.kill(), STOP_TIMEOUT);
    await this.exited;
    clearTimeout(timer);
  }

  /** Also kills the daemon's other processes, because SIGKILL gives it no chance to stop them. */
  async kill(): Promise<void> {
    await this.started;
    this.signalAll('SIGKILL');
    await this.exited;
  }

  /** Waits for this line on its standard error, and rejects if it exits first. */
  waitForLine(notice: string): Promise<void> {
    return new Promise((resolve, reject) => {
      this.onLine = (line) => {
        if (line !== notice) return;
        this.stderr.pop();
        resolve();
      };
      void this.exited.then((how) =>
        reject(new Error([`the daemon of ${this.node.name} ${how} before it was ready`, ...this.stderr].join('\n'))),
      );
    });
  }
}

function describeExit(status: number | undefined): string {
  if (status === undefined) return 'went with its node';
  const signal = Object.entries(constants.signals).find(([, number]) => number + 128 === status)?.[0];
  return signal ? `was killed by ${signal}` : `exited with status ${status}`;
}
