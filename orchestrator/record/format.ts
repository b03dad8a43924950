// The run record, as docs/record.md describes it: one JSON object a line.

import type { LabEvent, LabInfo } from '#lab/lab.ts';
import type { RunWarnings, StepResult } from '#scenario/result.ts';
import type { NetworkJson, TopologyJson } from '#topology/network-json.ts';

export const FORMAT = 'ripbed-run';
/** Raise it when an older reader would misread a record. A new type of line or a new key needs no new version. */
export const VERSION = 2;

/** Version 1 wherever that says it all, so that earlier releases can open the record too. */
export function versionFor({ network: { routers, links }, scenario }: TopologyJson): number {
  const stubs = scenario.flatMap((step) => ('stub' in step ? step.stub : []));
  const subnets = [...routers.flatMap(({ loopback }) => loopback?.subnet ?? []), ...links.map(({ subnet }) => subnet)];
  const isNew =
    new Set(subnets).size < subnets.length ||
    [...links, ...stubs].some(
      ({ linkId, misaddressed, ends }) => linkId ?? misaddressed ?? ends.some(({ addresses }) => addresses),
    ) ||
    routers.some(
      ({ loopbacks, external, static: statics = [] }) =>
        loopbacks ??
        external ??
        statics.some(({ to, distance }, at) => distance ?? statics.findIndex((each) => each.to === to) < at),
    ) ||
    scenario.some((step) => 'statics' in step || (step.verb === 'set' && !step.rip)) ||
    NEW_SETTINGS.test(JSON.stringify([routers, links, scenario]));
  return isNew ? VERSION : 1;
}

/** A reader works out the right tables from the settings, so one that it does not know would give it wrong ones. */
const NEW_SETTINGS =
  /"(infinity|bfd|allow-from|deny-from)":|"network":\[|"profile":"cisco"|"send":"both"|\/\d+ (exact|ge|le)\b|\/\d+":\d/;

export interface RunHeader extends Omit<LabInfo, 'name'>, RunWarnings {
  type: 'run';
  format: typeof FORMAT;
  version: number;
  /** The release of ripbed that wrote the record. */
  ripbed: string;
  /** The topology file, as given on the command line. */
  file: string;
  topology: TopologyJson;
}

/**
 * A fault event also lists the injected routes in use after it as `hearsay`, and the others as `displaced`. A reader
 * could not recompute them, because the record has no secrets. `bfdUpAt` has the BFD sessions that have come up.
 */
export type RecordedEvent = LabEvent & Pick<NetworkJson, 'hearsay' | 'displaced' | 'bfdUpAt'>;
export type RunEntry = RecordedEvent | ({ type: 'step' } & StepResult) | { type: 'end'; ok: boolean };
export type RecordLine = RunHeader | RunEntry;
