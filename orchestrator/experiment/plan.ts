// A sweep's runs. Their numbering depends only on the sweep itself, so its shards can run on any machine.

import { createHash } from 'node:crypto';
import { seededRandom } from '#daemon/random.ts';
import { InputError } from '#support/errors.ts';
import { count } from '#support/wording.ts';
import { topologyToJson } from '#topology/network-json.ts';
import type { RuntimeName } from '#topology/run-options.ts';
import type { Converge } from '#topology/steps.ts';
import type { Topology } from '#topology/topology.ts';
import { countSets, elementsOf, setsOf } from './failures.ts';
import { ELEMENTS, type Kind } from './kinds.ts';
import type { Shard } from './shard.ts';
import { phaseOf } from './timing.ts';

const MAX_RUNS = 1_000_000;
/** In sim, runs share a lab to save cold starts. A batch has one run for every this many routers. */
const ROUTERS_PER_RUN = 8;
/** Part of a sweep's id. Raise it when a seed comes to mean another run, so that unlike rows are never merged. */
const METHOD = 2;

/** Plain data, so that it can go to a worker. */
export interface Sweep {
  variants: { label: string; topology: Topology }[];
  /** Exactly one kind, unless the sweep is random. */
  kinds: [Kind, ...Kind[]];
  depth: number;
  /** The number of random sequences to run instead of every set of failures. */
  random?: number;
  firstSeed: number;
  seeds: number;
  limits: Pick<Converge, 'within' | 'loops'>;
  runtime: RuntimeName;
  speed: number;
}

export interface Run {
  /** From 1. */
  number: number;
  /** The index of its set of failures, or of its random sequence. */
  trial: number;
}

/** Runs that follow one another in one lab. */
export interface Batch {
  variant: number;
  seed: number;
  runs: Run[];
}

export class Plan {
  /** Distinguishes the rows of this sweep from those of any other. */
  readonly id: string;
  readonly trials: number;
  readonly runs: number;
  /** Empty in a random sweep. */
  readonly sets: string[][];
  /** The shards take turns, and each turn has this many runs. */
  private readonly runsPerTurn: number;
  private readonly sharesLabs: boolean;

  constructor(readonly sweep: Sweep) {
    const { variants, kinds, depth, random, seeds, runtime } = sweep;
    const { name, network } = this.topologyOf(0);
    const elements = kinds.flatMap((kind) => elementsOf(network, kind));
    if (elements.length === 0)
      throw new InputError(`${name} has no ${ELEMENTS[kinds[0]]} to fail`, 'Try --fail routers.');
    this.trials = random ?? countSets(elements.length, depth);
    this.runs = this.trials * variants.length * seeds;
    if (this.runs > MAX_RUNS) {
      throw new InputError(
        `this sweep has more than ${count(MAX_RUNS, 'run')}`,
        'Lower --depth or --seeds, vary less, or take a sample with --random N.',
      );
    }
    this.sets = random === undefined ? setsOf(elements, depth) : [];
    this.runsPerTurn =
      random === undefined && runtime === 'sim' ? Math.ceil(network.routers.length / ROUTERS_PER_RUN) : 1;
    this.sharesLabs = random === undefined && (runtime !== 'sim' || this.runsPerTurn > 1);
    // A digest that is published must not depend on a secret, or it could be used to guess one.
    const asJson = variants.map((each) => ({
      ...each,
      topology: topologyToJson(each.topology),
      programs: programsIn(each.topology),
    }));
    const identity = JSON.stringify({ ...sweep, variants: asJson }, (key, value: unknown) =>
      key === 'secret' || key === 'scenario' ? undefined : value,
    );
    this.id = createHash('sha256').update(`${METHOD} ${identity}`).digest('hex').slice(0, 12);
  }

  topologyOf(variant: number): Topology {
    const topology = this.sweep.variants[variant]?.topology;
    if (!topology) throw new RangeError(`there is no variant ${variant}`);
    return topology;
  }

  /**
   * The moment of the update period at which a set of failures comes. Runs that have a lab each get the same one, so that
   * they differ only by what fails. Runs in one lab do not, or each would keep step with the timers that the last restarted.
   */
  phaseOf(seed: number, trial: number): number {
    return phaseOf(seed, this.sharesLabs ? trial : 0);
  }

  /**
   * In sim, a run's result depends on the earlier runs in its lab, so a batch is never split between shards. A real lab
   * is slow to start and is not reproducible anyway, so its batch takes as many runs as possible.
   */
  batches(shard: Shard = { index: 1, of: 1 }): Batch[] {
    const { variants, firstSeed, seeds, random, runtime } = this.sweep;
    const isRandom = random !== undefined;
    const batches: Batch[] = [];
    let turn = 0;
    for (const variant of variants.keys()) {
      for (let offset = 0; offset < seeds; offset++) {
        let current: Batch | undefined;
        for (const [place, trial] of this.orderOfTrials((firstSeed + offset) % 2 ** 32).entries()) {
          if (place % this.runsPerTurn === 0) {
            turn++;
            if (isRandom || runtime === 'sim') current = undefined;
          }
          if ((turn - 1) % shard.of !== shard.index - 1) continue;
          const seed = (firstSeed + (isRandom ? offset * this.trials + trial : offset)) % 2 ** 32;
          if (!current) batches.push((current = { variant, seed, runs: [] }));
          current.runs.push({ number: (variant * seeds + offset) * this.trials + trial + 1, trial });
        }
      }
    }
    return batches;
  }

  /** What is left of these batches. In sim a run depends on those before it in its lab, so those are made again. */
  withoutFinished(batches: readonly Batch[], finished: ReadonlySet<number>): Batch[] {
    const isOpen = ({ number }: Run): boolean => !finished.has(number);
    return batches
      .filter(({ runs }) => runs.some(isOpen))
      .map((batch) => (this.sweep.runtime === 'sim' ? batch : { ...batch, runs: batch.runs.filter(isOpen) }));
  }

  /** A lab's timers drift apart as it ages, which slows repairs. In a fixed order, the first failure would seem milder. */
  private orderOfTrials(seed: number): number[] {
    const trials = [...Array(this.trials).keys()];
    if (!this.sharesLabs) return trials;
    // Use a different random stream from the lab's.
    const random = seededRandom(~seed >>> 0);
    const keys = trials.map(() => random());
    return trials.sort((a, b) => (keys[a] ?? 0) - (keys[b] ?? 0));
  }
}

/** Without their paths, which differ from one machine to the next. */
const programsIn = ({ network: { programs } }: Topology): unknown =>
  programs &&
  Object.values(programs).map(({ command, template, image, reload }) => [command, template?.text, image, reload]);
