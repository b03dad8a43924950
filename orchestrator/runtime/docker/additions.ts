import { createHash } from 'node:crypto';
import { statSync } from 'node:fs';
import { basename } from 'node:path';
import { peerOf } from '#daemons/catalogue.ts';
import type { Peer } from '#daemons/peer.ts';
import type { Network } from '#topology/model.ts';
import { indexOf, programOf } from '#topology/network.ts';
import { findProgram, packageOf } from '../programs.ts';
import { hostProgramsFor } from './host-programs.ts';

/** What a daemon's image has beyond the plain router image. */
export type Additions = Pick<
  Peer,
  'name' | 'title' | 'debianPackage' | 'programs' | 'optionalPrograms' | 'imageFiles' | 'pamService'
> & { libraries?: string[] };

/** Undefined if the plain image will do. */
export function additionsFor(network: Network, node: string): Additions | undefined {
  const router = indexOf(network).routers.get(node) ?? {};
  const program = programOf(network, node);
  if (!program) return peerOf(router);
  const { programs, libraries } = hostProgramsFor(program);
  if (programs.length + libraries.length === 0) return undefined;
  // A program that is rebuilt or upgraded gets a new image.
  const versions = programs.map((each) => statSync(findProgram(each) ?? '', { throwIfNoEntry: false })?.mtimeMs);
  const digest = createHash('sha256').update(JSON.stringify([programs, libraries, versions]));
  return {
    name: digest.digest('hex').slice(0, 12),
    title: basename(programs[0] ?? program.command[0] ?? ''),
    debianPackage: programs.map(packageOf).join(' '),
    programs,
    libraries,
  };
}
