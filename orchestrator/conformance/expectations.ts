// What checks most often ask of a daemon's table. It shows in the kernel, and in the updates on the other link.

import { enumerate, formatSeconds } from '#support/wording.ts';
import { type Bench, START_TIME } from './bench.ts';
import { Finding } from './finding.ts';
import type { Neighbour } from './neighbour.ts';
import { INFINITY } from './packet.ts';
import type { Packet, Side } from './transcript.ts';

/** Whole class C networks, so that version 1 can carry them. They are set aside for tests (RFC 2544). */
export const network = (number: number): string => `198.18.${number}.0/24`;
export const ROUTE = network(1);
export const WARM_UP = network(250);
const MARKER = network(251);

/** For the rest of an update to arrive, and for the kernel to follow. */
export const GRACE = 1000;
const INSTALL_TIME = 5000;

export interface Wanted {
  from: Neighbour;
  metric: number;
  /** Default: the neighbour itself. */
  via?: string;
  coveredBy?: string;
}

/** Completes "but ...". */
export function describeRoute({ transcript, installs }: Bench, prefix: string, side: Side = 'right'): string {
  const [hops, last] = [transcript.nextHops(prefix), transcript.advertised(prefix, side).at(-1)];
  const said = last ? `it last advertised metric ${last.metric}` : 'it never advertised it';
  if (hops.length > 0) return `its kernel has it via ${enumerate(hops)}, and ${said}`;
  return installs ? `its kernel has no such route, and ${said}` : said;
}

/** Waits until the daemon passes on a first route. It may still be starting, so the offer is repeated. */
export async function warmUp(bench: Bench, { isAside = false } = {}): Promise<void> {
  const { a, transcript } = bench;
  const offer = (): Promise<Packet> =>
    a.offer(WARM_UP, 1, { isAside: isAside || bench.sent.length > 0, note: 'once a second' });
  const isPassedOn = (): boolean => transcript.advertised(WARM_UP, 'right').some(({ metric }) => metric < INFINITY);
  const limit = START_TIME + bench.patience;
  if (!(await bench.repeating(offer, 1000, isPassedOn, limit))) {
    const came = transcript.heard().length > 0 ? describeRoute(bench, WARM_UP) : 'it never spoke';
    const wanted = `it to advertise ${WARM_UP} on the other link within ${formatSeconds(limit)} of the first offer`;
    throw new Finding(wanted, came, bench.plan.basis);
  }
  await bench.until(() => bench.installs, INSTALL_TIME);
}

/** Waits for its first response on each of these links, and returns all so far. */
export async function firstUpdates(bench: Bench, sides: readonly Side[] = ['left', 'right']): Promise<Packet[]> {
  const { transcript } = bench;
  const silent = (): Side[] => sides.filter((side) => transcript.updates(side).length === 0);
  await bench.expect('a response on each link', () => silent().length === 0, {
    came: () => (transcript.heard().length > 0 ? `none came on the ${enumerate(silent())}` : 'it never spoke'),
    limit: START_TIME + bench.patience,
    coveredBy: 'speak',
  });
  return transcript.updates();
}

export function hasRoute({ transcript, installs }: Bench, prefix: string, { from, metric, via }: Wanted): boolean {
  const isInKernel = !installs || transcript.nextHops(prefix).includes(via ?? from.address);
  return isInKernel && transcript.advertised(prefix, from.farSide).at(-1)?.metric === metric;
}

export async function learns(bench: Bench, prefix: string, wanted: Wanted, limit?: number): Promise<void> {
  const { from, metric, via = from.address, coveredBy } = wanted;
  await bench.expect(`a route to ${prefix} via ${via}, with metric ${metric},`, () => hasRoute(bench, prefix, wanted), {
    came: () => describeRoute(bench, prefix, from.farSide),
    limit,
    coveredBy,
  });
}

/** Gives the daemon a route through `a`, as a preparation. Returns the time of the offer. */
export async function establish(bench: Bench, metric: number, prefix = ROUTE): Promise<number> {
  const { time } = await bench.a.offer(prefix, metric);
  await learns(bench, prefix, { from: bench.a, metric: metric + 1, coveredBy: 'add-cost' });
  return time;
}

export async function poisons(bench: Bench, prefix: string, since: number, coveredBy?: string): Promise<number> {
  const isPoison = ({ metric }: { metric: number }): boolean => metric === INFINITY;
  const { time } = await bench.expect(
    `${prefix} to be advertised with metric 16`,
    () => bench.transcript.advertised(prefix, 'right', since).find(isPoison),
    { came: () => describeRoute(bench, prefix), coveredBy },
  );
  return time;
}

/** The route is advertised as unreachable, and no longer forwards. */
export async function withdraws(bench: Bench, prefix: string, since: number): Promise<void> {
  await poisons(bench, prefix, since);
  await bench.expect(`${prefix} to leave the kernel`, () => bench.transcript.nextHops(prefix).length === 0, {
    came: () => describeRoute(bench, prefix),
  });
}

/**
 * Waits until the daemon has dealt with all that was sent. No wait could show that it has ignored a packet, so a right
 * one follows, and that one's effect is waited for.
 */
export async function catchUp(bench: Bench): Promise<void> {
  const { a, transcript } = bench;
  await a.offer(MARKER, 1, { isAside: true });
  await bench.expect(
    `it to go on, and advertise a route that is offered next,`,
    () => transcript.advertised(MARKER, 'right')[0],
    {
      came: () => describeRoute(bench, MARKER),
    },
  );
  await bench.sleep(GRACE);
}

/** Fails if the daemon has ever used one of these prefixes. */
export async function ignores(bench: Bench, ...prefixes: string[]): Promise<void> {
  await catchUp(bench);
  neverUsed(bench, prefixes);
}

/** To advertise a prefix as unreachable shows that it was taken too, unless `mayPoison` is set. */
export function neverUsed({ transcript }: Bench, prefixes: readonly string[], { mayPoison = false } = {}): void {
  for (const prefix of prefixes) {
    const installed = transcript.kernelChanges(prefix).find(({ nextHops }) => nextHops.length > 0);
    const entries = transcript.advertised(prefix);
    const advertised = entries.find(({ metric }) => metric !== INFINITY) ?? (mayPoison ? undefined : entries[0]);
    const uses = [
      installed && `installed it via ${enumerate(installed.nextHops)}`,
      advertised && `advertised it with metric ${advertised.metric}`,
    ].filter((each) => each !== undefined);
    if (uses.length > 0) throw new Finding(`no route to ${prefix}`, `it ${uses.join(', and ')}`);
  }
}

/** Fails if the route has been anything else since this time. */
export async function keeps(bench: Bench, prefix: string, since: number, { from, metric }: Wanted): Promise<void> {
  await catchUp(bench);
  const { transcript } = bench;
  const moved = transcript
    .kernelChanges(prefix, since)
    .find(({ nextHops }) => nextHops.length > 0 && !nextHops.includes(from.address));
  const changed = transcript.advertised(prefix, from.farSide, since).find((each) => each.metric !== metric);
  const wanted = `it to keep its route to ${prefix} via ${from.address}, with metric ${metric}`;
  if (moved) throw new Finding(wanted, `it changed to ${enumerate(moved.nextHops)}`);
  if (changed) throw new Finding(wanted, `it advertised metric ${changed.metric}`);
  if (!hasRoute(bench, prefix, { from, metric })) throw new Finding(wanted, describeRoute(bench, prefix, from.farSide));
}

/** Fails if the route goes within this time. `refresh` is sent once in each update period. */
export async function lasts(
  bench: Bench,
  prefix: string,
  { side = 'right', duration, refresh }: { side?: Side; duration: number; refresh?: () => Promise<unknown> },
): Promise<void> {
  const start = bench.now();
  const lost = (): number | undefined => bench.transcript.lostAt(prefix, side, start);
  const lostAt = await bench.repeating(refresh ?? (() => Promise.resolve()), bench.plan.timers.update, lost, duration);
  if (lostAt === undefined) return;
  throw new Finding(
    `${prefix} to stay for ${formatSeconds(duration)}`,
    `it was gone after ${formatSeconds(lostAt - start)}`,
  );
}

/** Waits for a route to time out. Fails if that is not `timeout` after `start`. */
export async function expires(
  bench: Bench,
  prefix: string,
  side: Side,
  start: number,
  coveredBy?: string,
): Promise<number> {
  const { timeout } = bench.plan.timers;
  const { tolerance, transcript } = bench;
  const since = bench.now();
  // Without the kernel, it shows only in the next update.
  const latest = timeout + tolerance + (bench.installs ? 0 : bench.patience);
  const lostAt = await bench.until(() => transcript.lostAt(prefix, side, since), start + latest - since);
  if (lostAt !== undefined && lostAt - start >= timeout - tolerance) return lostAt;
  throw new Finding(
    `${prefix} to time out after ${formatSeconds(timeout)}`,
    lostAt === undefined
      ? `it was still there after ${formatSeconds(latest)}`
      : `it was gone after ${formatSeconds(lostAt - start)}`,
    coveredBy,
  );
}
