import type { LabInfo } from '#lab/lab.ts';
import { hidePasswords } from '#rip/packet.ts';
import type { RunListener } from '#scenario/listener.ts';
import type { RunWarnings } from '#scenario/result.ts';
import { packageVersion } from '#support/package-files.ts';
import { topologyToJson } from '#topology/network-json.ts';
import { standIns } from '#topology/secrets.ts';
import type { Topology } from '#topology/topology.ts';
import { FORMAT, type RecordLine, versionFor } from './format.ts';

/** Returns a function that copies a value with its secrets hidden. */
export function secretHider(): <T>(value: T) => T {
  const placeholderFor = standIns((number) => (number === 1 ? '(hidden)' : `(hidden ${number})`));
  const hide = (key: string, value: unknown): unknown => {
    if (typeof value !== 'string') return value;
    if (key === 'payload') return hidePasswords(Buffer.from(value, 'hex')).toString('hex');
    return key === 'secret' ? placeholderFor(value) : value;
  };
  return (value) => JSON.parse(JSON.stringify(value, hide)) as typeof value;
}

/** Writes a run's header, and returns the listener that writes the rest of the run. */
export function recordRun(
  write: (line: RecordLine) => void,
  file: string,
  topology: Topology,
  { runtime, seed, speed }: LabInfo,
  { warnings, strict }: RunWarnings = {},
): RunListener {
  const hidden = secretHider();
  const json = hidden(topologyToJson(topology));
  write({
    type: 'run',
    format: FORMAT,
    version: versionFor(json),
    ripbed: packageVersion(),
    file,
    runtime,
    seed,
    speed,
    warnings,
    strict,
    topology: json,
  });
  return {
    onEvent: (event, { faults }) =>
      write(
        event.type === 'fault'
          ? hidden({ ...event, hearsay: faults.injected, displaced: faults.displaced, bfdUpAt: faults.bfdUpAt })
          : event,
      ),
    onStepEnd: (result) => write({ type: 'step', ...result }),
    onRunEnd: ({ ok }) => write({ type: 'end', ok }),
  };
}
