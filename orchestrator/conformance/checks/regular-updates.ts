// The update timer: RFC 2453 §3.8.

import { enumerate, formatSeconds } from '#support/wording.ts';
import type { Bench } from '../bench.ts';
import type { Check } from '../check.ts';
import { firstUpdates } from '../expectations.ts';
import { Finding } from '../finding.ts';
import type { Update } from '../transcript.ts';
import { offerMany } from './basics.ts';

/** Gaps that differ by less than this may differ only because the machine is busy. */
const NOISE = 150;
/** A daemon whose gaps are this many and all alike has no jitter. One that is unclear gets more, or else this long. */
const GAPS = { alike: 8, most: 30, longest: 7 * 60_000 };

/** Follows the regular updates of a daemon whose table does not change. */
class Rhythm {
  readonly gaps: number[] = [];

  private constructor(
    private readonly bench: Bench,
    public last: number,
  ) {}

  static async pickUp(bench: Bench): Promise<Rhythm> {
    const [first] = await firstUpdates(bench);
    await bench.expect(
      `an update with ${bench.a.segment.subnet}`,
      () => bench.transcript.advertised(bench.a.segment.subnet, 'right')[0],
      {
        coveredBy: 'connected-networks',
      },
    );
    // At first it also sends triggered updates.
    const rhythm = new Rhythm(bench, Math.max((first?.time ?? 0) + 6000, bench.now()));
    await rhythm.next(false);
    return rhythm;
  }

  async next(isMeasured = true): Promise<number> {
    const { bench, last } = this;
    const limit = bench.patience + Math.max(0, last - bench.now());
    const { time } = await bench.expect(
      'the next regular update',
      () => bench.transcript.advertised(bench.a.segment.subnet, 'right', last + NOISE)[0],
      { limit, coveredBy: 'update-period' },
    );
    if (isMeasured) this.gaps.push(time - last);
    return (this.last = time);
  }

  toString(): string {
    return `its updates were ${enumerate(
      this.gaps.map((gap) => `${(gap / 1000).toFixed(1)}s`),
      'and',
      6,
    )} apart`;
  }
}

/** One late update makes two gaps differ from their neighbours, so it takes three. But nothing makes a timer early. */
const hasJitter = (gaps: readonly number[], period: number): boolean =>
  gaps.some((gap) => gap < period - 3 * NOISE) ||
  gaps.filter((gap, at) => Math.abs(gap - (gaps[at - 1] ?? gap)) > NOISE).length >= 3;

/** Holds the daemon up over one update. A clock that load does not affect sends the next on time all the same. */
async function keepsItsClock(bench: Bench, rhythm: Rhythm): Promise<boolean> {
  const { update } = bench.plan.timers;
  const start = rhythm.last;
  await bench.sleep(start + 0.6 * update - bench.now());
  await bench.freeze(Math.max(0, start + 1.4 * update - bench.now()));
  const wasHeldUp = (await rhythm.next(false)) > start + 1.3 * update;
  if (rhythm.last < start + 1.8 * update) await rhythm.next(false);
  return wasHeldUp && Math.abs(rhythm.last - start - 2 * update) < 0.2 * update;
}

export const REGULAR_UPDATES: Check[] = [
  {
    id: 'update-period',
    rfc: 2453,
    section: '3.8',
    level: 'MUST',
    rule: 'It sends an update in every update period.',
    isCold: true,
    async run(bench) {
      const { update } = bench.plan.timers;
      const rhythm = await Rhythm.pickUp(bench);
      while (rhythm.gaps.length < 4) await rhythm.next();
      // The RFC's jitter is a sixth of the period, and it allows more.
      const mean = rhythm.gaps.reduce((sum, gap) => sum + gap) / rhythm.gaps.length;
      if (Math.abs(mean - update) > update / 3)
        throw new Finding(`an update about every ${formatSeconds(update)}`, String(rhythm));
    },
  },
  {
    id: 'update-complete',
    rfc: 2453,
    section: '3.8',
    level: 'MUST',
    rule: 'A regular update has the whole table.',
    async run(bench) {
      const routes = await offerMany(bench, 'entry-limit');
      const since = bench.now() + NOISE;
      const lacks = ({ packets }: Update): string[] =>
        routes.filter((each) => !bench.transcript.entryIn(each, packets));
      const omissionsIn = async (count: number): Promise<string[][]> => {
        const updates = (): Update[] => bench.transcript.fullUpdates(since);
        await bench.expect(`${count} regular updates`, () => updates()[count - 1], {
          limit: count * bench.patience,
          coveredBy: 'update-period',
        });
        return updates()
          .map(lacks)
          .filter((missing) => missing.length > 0);
      };
      if ((await omissionsIn(2)).length === 0) return;
      // A busy machine can stall in the middle of an update, which then looks short. So it takes two.
      const [, missing] = await omissionsIn(4);
      if (missing)
        throw new Finding(
          `all ${routes.length} routes in each regular update`,
          `one lacked ${enumerate(missing, 'and', 2)}`,
        );
    },
  },
  {
    id: 'update-jitter',
    rfc: 2453,
    section: '3.8',
    level: 'MUST',
    rule: 'Its update timer has a random offset, or else runs by a clock that load does not delay.',
    isCold: true,
    // A daemon that counts in whole seconds needs a longer period to show its jitter.
    timers: (shortest) => ({ update: Math.max(5, 2 * shortest) }),
    async run(bench) {
      const { update } = bench.plan.timers;
      const rhythm = await Rhythm.pickUp(bench);
      const { gaps } = rhythm;
      const isSettled = (): boolean =>
        (gaps.length >= GAPS.alike && Math.max(...gaps) - Math.min(...gaps) < NOISE) ||
        gaps.length >= GAPS.most ||
        bench.now() > GAPS.longest;
      while (!isSettled()) {
        await rhythm.next();
        // The clock is tried twice, since a busy machine can spoil a try.
        if (
          hasJitter(gaps, update) ||
          ([1, GAPS.alike + 1].includes(gaps.length) && (await keepsItsClock(bench, rhythm)))
        )
          return;
      }
      throw new Finding(
        'gaps that vary, or updates that keep to their times',
        `${String(rhythm)}, and all came later once it had been held up`,
      );
    },
  },
];
