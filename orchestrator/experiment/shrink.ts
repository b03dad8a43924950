// Makes a failing case small. Each candidate is written as a file and read back, so what is saved is what failed.

import type { StepResult } from '#scenario/result.ts';
import { daemonsOf, readTopology } from '#session/load.ts';
import { InputError } from '#support/errors.ts';
import { isFault } from '#topology/faults.ts';
import type { Network } from '#topology/model.ts';
import { indexOf } from '#topology/network.ts';
import type { Step } from '#topology/steps.ts';
import type { Topology } from '#topology/topology.ts';
import { writeTopology } from '#topology/write.ts';
import { runCase } from './sequences.ts';

/**
 * Most failures are races, and a smaller network has different timing. So in sim each candidate is tried with many
 * seeds, and smaller candidates get more. The effort of a run is estimated as the square of its number of routers.
 */
const SIM = { effortPerCandidate: 1500, maxSeeds: 150, effort: 400_000 };
/** The limit on runs in real labs. It is low because each run takes as long as the failure does. */
const REAL_RUNS = 30;

export interface Case {
  topology: Topology;
  text: string;
  steps: StepResult[];
}

/** A smaller case must fail in the same way: before any fault or after, and with the tables right in time, late or never. */
function symptomOf(steps: readonly StepResult[]): string | undefined {
  const at = steps.findIndex(({ ok }) => !ok);
  return at < 0
    ? undefined
    : [at === 0, steps[at]?.step, ...[steps[at], steps.at(-1)].map((step) => step?.convergenceMs === undefined)].join();
}

export class Shrinker {
  private symptom: string | undefined;
  private effortLeft: number;
  private readonly isSim: boolean;

  constructor(
    private readonly original: Topology,
    private readonly signal: AbortSignal,
  ) {
    this.isSim = original.run?.runtime === 'sim';
    this.effortLeft = this.isSim ? SIM.effort : REAL_RUNS;
  }

  /** Yields ever smaller cases that fail, and none if the first does not fail again. */
  async *shrink(): AsyncGenerator<Case> {
    let best = await this.reproduce(this.original, true);
    if (!best) return;
    yield best;
    for (let before: Case | undefined; before !== best;) {
      before = best;
      for (const candidatesOf of [withFewerNodes, withFewerSteps, withFewerLinks, withFewerStatics, withRounderWaits]) {
        for (let at = 0, candidate; this.effortLeft > 0 && (candidate = candidatesOf(best.topology)[at]);) {
          const smaller = await this.reproduce(candidate(), true);
          if (smaller) yield (best = smaller);
          else at++;
        }
      }
    }
    // Automatic addresses read better, unless a setting names one.
    const plain = await this.reproduce(best.topology, false);
    if (plain) yield plain;
  }

  private async reproduce(candidate: Topology, keepsAddresses: boolean): Promise<Case | undefined> {
    const effort = this.isSim ? candidate.network.routers.length ** 2 : 1;
    const seeds = this.isSim ? Math.min(SIM.maxSeeds, Math.ceil(SIM.effortPerCandidate / effort)) : 1;
    const topology = readBack(writeTopology(candidate, { keepsAddresses }), candidate.network);
    for (let more = 0; topology && more < seeds; more++) {
      this.signal.throwIfAborted();
      this.effortLeft -= effort;
      const seeded = { ...topology, run: { ...topology.run, seed: ((topology.run?.seed ?? 0) + more) % 2 ** 32 } };
      const steps = await runCase(seeded, this.signal);
      const symptom = symptomOf(steps);
      if (symptom !== undefined && symptom === (this.symptom ??= symptom))
        return { topology: seeded, text: writeTopology(seeded, { keepsAddresses }), steps };
    }
    return undefined;
  }
}

/** Undefined if the reduced topology is invalid, as when a static route has lost its gateway. */
function readBack(text: string, network: Network): Topology | undefined {
  try {
    return readTopology(text, 'case.yml', {}, daemonsOf(network));
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

type Candidates = (topology: Topology) => (() => Topology)[];

/** Removes halves of the nodes first, then quarters, and so on down to single nodes. */
const withFewerNodes: Candidates = (topology) => {
  const names = indexOf(topology.network).nodeNames.toReversed();
  const groups: string[][] = [];
  for (let size = names.length >> 1; size > 0; size >>= 1)
    for (let at = 0; at < names.length; at += size) groups.push(names.slice(at, at + size));
  return groups.map((gone) => () => {
    const { routers, hosts, links } = topology.network;
    const stays = ({ name }: { name: string }): boolean => !gone.includes(name);
    const remaining = links.flatMap((link) => {
      const ends = link.ends.filter(({ node }) => !gone.includes(node));
      return ends.length >= Math.min(2, link.ends.length) ? [{ ...link, ends }] : [];
    });
    return onNetwork(topology, {
      ...topology.network,
      routers: routers.filter(stays),
      hosts: hosts.filter(stays),
      links: remaining,
    });
  });
};

const withFewerLinks: Candidates = (topology) =>
  topology.network.links.map(
    (_, at, links) => () => onNetwork(topology, { ...topology.network, links: links.toSpliced(at, 1) }),
  );

const withFewerStatics: Candidates = ({ network, ...rest }) =>
  network.routers.flatMap((router, at, routers) =>
    router.static
      ? [() => ({ ...rest, network: { ...network, routers: routers.with(at, { ...router, static: undefined }) } })]
      : [],
  );

const withFewerSteps: Candidates = (topology) =>
  topology.scenario.flatMap(({ verb }, at, steps) =>
    verb === 'converge' ? [] : [() => ({ ...topology, scenario: joinWaits(steps.toSpliced(at, 1)) })],
  );

const withRounderWaits: Candidates = (topology) =>
  topology.scenario.flatMap((step, at, steps) =>
    step.verb === 'wait' && step.duration % 1000 > 0
      ? [
          () => ({
            ...topology,
            scenario: steps.with(at, { ...step, duration: Math.round(step.duration / 1000) * 1000 }),
          }),
        ]
      : [],
  );

/** Replaces the network, and drops the faults on links and routers that it no longer has. */
function onNetwork(topology: Topology, network: Network): Topology {
  const { links, routers } = indexOf(network);
  const applies = (step: Step): boolean =>
    !isFault(step) ||
    ('targets' in step
      ? step.targets.every(({ link }) => links.has(link))
      : 'routers' in step && step.routers.every((name) => routers.has(name)));
  return { ...topology, network, scenario: joinWaits(topology.scenario.filter(applies)) };
}

function joinWaits(steps: readonly Step[]): Step[] {
  const joined: Step[] = [];
  for (const step of steps) {
    const last = joined.at(-1);
    if (step.verb === 'wait' && last?.verb === 'wait')
      joined[joined.length - 1] = { ...last, duration: last.duration + step.duration };
    else joined.push(step);
  }
  return joined;
}
