// A netns lab's label is a file beside its agent's socket, in a folder that only its user can enter.

import {
  existsSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { join, resolve } from 'node:path';
import { MachineError } from '../../errors.ts';
import type { LabLabel } from '../real-runtime.ts';

export interface Registration {
  label: LabLabel;
  /** Of the `unshare` that holds the lab. A PID may be used again, but not with the same start time. */
  pid: number;
  startTime: string | undefined;
}

// Not under /run, which the fabric hides, nor TMPDIR, which can differ from one terminal to the next.
const folderPath = (): string => resolve(process.env.RIPBED_STATE_DIR ?? `/tmp/ripbed-${String(process.getuid?.())}`);

function folder(): string {
  const path = folderPath();
  mkdirSync(path, { recursive: true, mode: 0o700 });
  const status = lstatSync(path);
  if (status.isDirectory() && status.uid === process.getuid?.() && (status.mode & 0o022) === 0) return path;
  throw new MachineError(
    `others can write to ${path}, where ripbed keeps its labs' sockets`,
    'Remove it, or set RIPBED_STATE_DIR to a folder of your own.',
  );
}

export const socketPath = (id: string): string => join(folder(), `${id}.sock`);
export const labelPath = (id: string): string => join(folder(), `${id}.lab`);

export function register(label: LabLabel, pid: number): Registration {
  const registration: Registration = { label, pid, startTime: startTimeOf(pid) };
  const path = labelPath(label.id);
  writeFileSync(`${path}.new`, JSON.stringify(registration));
  renameSync(`${path}.new`, path);
  return registration;
}

export function forget(id: string): void {
  for (const path of [labelPath(id), socketPath(id)]) rmSync(path, { force: true });
}

export const isAlive = ({ pid, startTime }: Registration): boolean =>
  startTime !== undefined && startTimeOf(pid) === startTime;

/** The labs that are alive. What a killed one left is cleared away. */
export function registrations(): Registration[] {
  if (!existsSync(folderPath())) return [];
  return readdirSync(folder())
    .filter((file) => /^[\da-f]+\.lab$/.test(file))
    .flatMap((file) => {
      const text = readIfThere(join(folderPath(), file));
      if (text === undefined) return [];
      const registration = JSON.parse(text) as Registration;
      if (isAlive(registration)) return [registration];
      forget(registration.label.id);
      return [];
    });
}

/** Undefined once the process has exited, even if nobody has reaped it. */
function startTimeOf(pid: number): string | undefined {
  const stat = readIfThere(`/proc/${pid}/stat`);
  const fields = stat?.slice(stat.lastIndexOf(')') + 2).split(' ');
  return fields?.[0] === 'Z' ? undefined : fields?.[19];
}

export function readIfThere(path: string): string | undefined {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return undefined;
  }
}
