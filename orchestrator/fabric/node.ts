import { closeSync, constants, existsSync, openSync, rmSync, writeFileSync } from 'node:fs';
import { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { readIfExists } from '#linux/files.ts';
import { onLines } from '#linux/lines.ts';
import { Netns, shellQuote } from '#linux/netns.ts';
import { ignore } from '#support/errors.ts';
import { NODE_DIRECTORY } from './assets.ts';

const LONGEST_LINE = 2 ** 16;

/** The end of a script for `launch`. */
export const execScript = (command: readonly string[]): string => `exec ${command.map(shellQuote).join(' ')}`;

/** The agent's own network namespace, which holds the bridges. */
export const FABRIC = new Netns('the fabric');

export interface ProcessListener {
  onStart(pid: number): void;
  onStderr(line: string): void;
  /** The shell's exit status, or undefined if the whole node is gone. */
  onExit(status: number | undefined): void;
}

/** A router or host as the fabric reaches it: through the process that holds its namespaces. */
export class FabricNode extends Netns {
  private listener: ProcessListener | undefined;

  private constructor(
    name: string,
    override readonly pid: number,
  ) {
    super(name, pid);
  }

  static async attach(name: string, pid: number): Promise<FabricNode> {
    const node = new FabricNode(name, pid);
    while (!existsSync(node.path('reports'))) {
      if (!existsSync(`/proc/${pid}/root`)) throw new Error(`node ${name} exited as it started`);
      await sleep(10);
    }
    const reports = new Socket({
      fd: openSync(node.path('reports'), constants.O_RDONLY | constants.O_NONBLOCK),
      writable: false,
    });
    onLines(reports, (line) => node.onReportLine(line), LONGEST_LINE);
    reports.on('error', ignore).on('close', () => node.listener?.onExit(undefined));
    return node;
  }

  /** A file in the node's directory, as the fabric sees it. */
  path(file: string): string {
    return this.rootPath(`${NODE_DIRECTORY}/${file}`);
  }

  rootPath(absolute: string): string {
    return `/proc/${this.pid}/root${absolute}`;
  }

  read(file: string): string | undefined {
    return readIfExists(this.path(file));
  }

  /** Makes the node run its daemon. */
  launch(script: string, listener: ProcessListener): void {
    this.listener = listener;
    // An earlier daemon may have left links in place of these files, which must not be followed.
    rmSync(this.path('daemon'), { force: true });
    writeFileSync(this.path('daemon'), `${script}\n`, { flag: 'wx' });
    const orders = openSync(this.path('orders'), constants.O_WRONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK);
    writeFileSync(orders, '\n');
    closeSync(orders);
  }

  private onReportLine(line: string): void {
    // The daemon's last line may have no end.
    const match = /ripbed-node: (started|exited) (\d+)$/.exec(line);
    const [, event, number] = match ?? [];
    const { listener } = this;
    if (match?.index) listener?.onStderr(line.slice(0, match.index));
    if (event === 'started') listener?.onStart(Number(number));
    else if (event === 'exited') {
      this.listener = undefined;
      listener?.onExit(Number(number));
    } else listener?.onStderr(line);
  }
}
