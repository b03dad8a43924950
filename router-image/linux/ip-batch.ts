import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { ignore } from './errors.ts';
import { onLines } from './lines.ts';

export interface IpFailure {
  command: string;
  message: string;
}

interface Batch {
  commands: readonly string[];
  firstLine: number;
  failures: IpFailure[];
  done: (failures: IpFailure[]) => void;
}

/**
 * `ip` prints nothing when a command succeeds. So each batch ends with an invalid command, whose error shows that the
 * batch is done.
 */
const END_OF_BATCH = 'end-of-batch';

/** A long-running `ip -batch`. It saves the few milliseconds that a new process would cost for each change. */
export class IpBatch {
  private readonly exited: Promise<void>;
  private readonly child: ChildProcessWithoutNullStreams;
  private readonly batches: Batch[] = [];
  private linesWritten = 0;
  private errorLines: string[] = [];
  private running = true;

  /** `wrapper` is a command to run `ip` under, such as nsenter. */
  constructor(wrapper: readonly string[] = []) {
    const [program, ...args] = [...wrapper, 'ip', '-force', '-batch', '-'];
    this.child = spawn(program, args, { env: { ...process.env, LC_ALL: 'C' } });
    this.child.stdin.on('error', ignore);
    this.child.stdout.resume();
    this.child.on('error', (error) => this.errorLines.push(error.message));
    onLines(this.child.stderr, (line) => this.read(line));
    this.exited = new Promise<void>((resolve) => this.child.on('close', resolve)).then(() => this.failPending());
  }

  /** Resolves with the failed commands, once the kernel has seen every command. */
  run(commands: readonly string[]): Promise<IpFailure[]> {
    return new Promise((done) => {
      this.batches.push({ commands, firstLine: this.linesWritten + 1, failures: [], done });
      this.linesWritten += commands.length + 1;
      if (this.running) this.child.stdin.write(`${[...commands, END_OF_BATCH].join('\n')}\n`);
      else this.failPending();
    });
  }

  close(): Promise<void> {
    this.child.stdin.end();
    return this.exited;
  }

  private read(line: string): void {
    const lineNumber = /^Command failed -:(\d+)$/.exec(line)?.[1];
    const batch = this.batches[0];
    if (lineNumber === undefined || !batch) {
      this.errorLines.push(line);
      return;
    }
    const command = batch.commands[Number(lineNumber) - batch.firstLine];
    if (command === undefined) this.batches.shift()?.done(batch.failures);
    else batch.failures.push({ command, message: this.errorLines.join(' ') });
    this.errorLines = [];
  }

  private failPending(): void {
    this.running = false;
    const exit = { command: '-batch', message: this.errorLines.join(' ') || 'ip has exited' };
    for (const { done, failures } of this.batches.splice(0)) done([...failures, exit]);
  }
}
