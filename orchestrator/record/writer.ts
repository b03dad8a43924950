import { closeSync, openSync, writeFileSync } from 'node:fs';
import { hidePasswords } from '../../router-image/rip/packet.ts';
import { messageOf } from '../../router-image/shared/errors.ts';
import { MachineError } from '../errors.ts';
import { packageVersion } from '../package-files.ts';
import type { LabInfo } from '../runtime/lab.ts';
import type { RunListener } from '../scenario/runner.ts';
import type { Topology } from '../topology/model.ts';
import { FORMAT, type RecordLine, VERSION } from './format.ts';

const BUFFER_CHARACTERS = 2 ** 16;

function withoutSecrets(key: string, value: unknown): unknown {
  if (typeof value !== 'string') return value;
  if (key === 'payload') return hidePasswords(Buffer.from(value, 'hex')).toString('hex');
  return key === 'secret' ? '(hidden)' : value;
}

/** Writes runs as they go. Lines wait only for the end of the present turn, so even a killed run leaves its record. */
export class RecordWriter {
  private readonly descriptor: number;
  private buffer = '';
  private failure: unknown;

  constructor(private readonly path: string) {
    this.descriptor = openSync(path, 'w');
  }

  /** Starts a run, and returns the listener that writes the rest of it. */
  begin(file: string, topology: Topology, { runtime, seed, speed }: LabInfo): RunListener {
    this.write({
      type: 'run',
      format: FORMAT,
      version: VERSION,
      ripbed: packageVersion(),
      file,
      runtime,
      seed,
      speed,
      topology,
    });
    return {
      onEvent: (event) => this.write(event),
      onStepEnd: (result) => {
        this.write({ type: 'step', ...result });
        this.flush();
      },
      onRunEnd: ({ ok }) => this.write({ type: 'end', ok }),
    };
  }

  close(): void {
    this.flush();
    closeSync(this.descriptor);
    if (this.failure === undefined) return;
    throw new MachineError(
      `the record ${this.path} is cut short: ${messageOf(this.failure)}`,
      'Make room, or record elsewhere.',
    );
  }

  private write(line: RecordLine): void {
    if (this.buffer === '') setImmediate(() => this.flush());
    this.buffer += `${JSON.stringify(line, line.type === 'run' || line.type === 'fault' ? withoutSecrets : undefined)}\n`;
    if (this.buffer.length > BUFFER_CHARACTERS) this.flush();
  }

  private flush(): void {
    try {
      if (this.buffer !== '' && this.failure === undefined) writeFileSync(this.descriptor, this.buffer);
    } catch (error) {
      // The run is worth finishing without its record.
      this.failure = error;
    }
    this.buffer = '';
  }
}
