// The least that a router does, and the form of what it sends.

import { address, maskLength } from '#ip/address.ts';
import { enumerate } from '#support/wording.ts';
import { type Bench, START_TIME } from '../bench.ts';
import type { Check } from '../check.ts';
import { catchUp, describeRoute, establish, firstUpdates, network, ROUTE, warmUp } from '../expectations.ts';
import { entry, type Entry, FAMILY, GROUP, INFINITY, isResponse, PORT } from '../packet.ts';
import type { Packet } from '../transcript.ts';

const MANY_ROUTES = Array.from({ length: 60 }, (_, at) => network(at + 1));

/** Offers more routes than two packets hold, and waits until all are passed on. */
export async function offerMany(bench: Bench, coveredBy?: string): Promise<string[]> {
  for (let at = 0; at < MANY_ROUTES.length; at += 20)
    await bench.a.send(MANY_ROUTES.slice(at, at + 20).map((each) => entry(each, 1)));
  const missing = (): string[] => MANY_ROUTES.filter((each) => bench.transcript.advertised(each, 'right').length === 0);
  await bench.expect(`all ${MANY_ROUTES.length} routes to be advertised`, () => missing().length === 0, {
    came: () => `${enumerate(missing(), 'and', 2)} never came`,
    coveredBy,
  });
  return MANY_ROUTES;
}

/** Fails if a response has more than `most` entries, up to the first regular update of a large table. */
export async function splitsTable(bench: Bench, most: number, coveredBy?: string): Promise<void> {
  await offerMany(bench, coveredBy);
  const since = bench.now();
  await bench.until(() => bench.transcript.fullUpdates(since)[0]);
  bench.inspect(
    `${most} entries at most`,
    bench.transcript.updates(),
    ({ message: { entries } }) => entries.length > most && `makes ${entries.length}`,
  );
}

function flawInEntry({ family, mask, metric }: Entry): string | false {
  if (family !== FAMILY.ip) return `has address family ${family}`;
  if (maskLength(address(mask)) === undefined) return `has the mask ${mask}`;
  return (metric < 1 || metric > INFINITY) && `has metric ${metric}`;
}

export const BASICS: Check[] = [
  {
    id: 'speak',
    rfc: 2453,
    section: '3.8',
    level: 'MUST',
    rule: 'It sends responses on every link, unasked.',
    isCold: true,
    async run(bench) {
      await firstUpdates(bench);
    },
  },
  {
    id: 'learn',
    rfc: 2453,
    section: '3.9.2',
    level: 'MUST',
    rule: 'It takes a new route from a neighbour, and advertises it on its other link.',
    isCold: true,
    run: warmUp,
  },
  {
    id: 'install',
    rfc: 2453,
    section: '3.9.2',
    level: 'MUST',
    rule: 'It forwards by a new route, with the sender as its next hop.',
    async run(bench) {
      const { a, transcript } = bench;
      await a.offer(ROUTE, 1);
      await bench.expect(
        `a route to ${ROUTE} via ${a.address} in the kernel's main table`,
        () => transcript.nextHops(ROUTE).join() === a.address,
        {
          came: () => (bench.installs ? describeRoute(bench, ROUTE) : 'it installs no route at all'),
        },
      );
    },
  },
  {
    id: 'connected-networks',
    rfc: 2453,
    section: '3.5',
    level: 'MUST',
    rule: 'It advertises its own networks, with their cost of 1.',
    isCold: true,
    async run(bench) {
      await firstUpdates(bench);
      const { left, right } = bench.plan.segments;
      for (const [{ subnet }, { side }] of [
        [left, right],
        [right, left],
      ] as const) {
        await bench.expect(
          `${subnet} with metric 1 on the ${side}`,
          () => bench.transcript.advertised(subnet, side).at(-1)?.metric === 1,
          {
            came: () => describeRoute(bench, subnet, side),
          },
        );
      }
    },
  },
  {
    id: 'ports',
    rfc: 2453,
    section: '3.6',
    level: 'MUST',
    rule: 'Its updates go from UDP port 520 to port 520.',
    isCold: true,
    async run(bench) {
      const responses = (): Packet[] => bench.transcript.heard().filter(({ message }) => isResponse(message));
      await bench.expect('a response', () => responses()[0], {
        limit: START_TIME + bench.patience,
        coveredBy: 'speak',
      });
      bench.inspect(
        'port 520 at both ends',
        responses(),
        (each) => each.sourcePort !== PORT || each.destinationPort !== PORT,
      );
    },
  },
  {
    id: 'source-address',
    rfc: 2453,
    section: '3.9.2',
    level: 'MUST',
    rule: 'Its updates come from its own address on that link.',
    isCold: true,
    async run(bench) {
      const { segments } = bench.plan;
      bench.inspect(
        "the link's own address as the source",
        await firstUpdates(bench),
        ({ source, side }) => source !== segments[side].daemon && `was on ${segments[side].subnet}`,
      );
    },
  },
  {
    id: 'multicast',
    rfc: 2453,
    section: '4.5',
    level: 'MUST',
    rule: 'Its updates of version 2 go to 224.0.0.9.',
    isCold: true,
    needsVersion2: true,
    async run(bench) {
      bench.inspect(`updates to ${GROUP}`, await firstUpdates(bench), ({ destination }) => destination !== GROUP);
    },
  },
  {
    id: 'header',
    rfc: 2453,
    section: '3.10.2',
    level: 'MUST',
    rule: 'A response has the right version, zero in the unused field, and only whole entries.',
    isCold: true,
    async run(bench) {
      const { sends, segments } = bench.plan;
      bench.inspect(
        `version ${sends}, zero in the unused field, and whole entries`,
        await firstUpdates(bench),
        ({ message: { version, unused, trailer }, side }) =>
          version !== sends || unused !== 0 || (trailer.length > 0 && !segments[side].key),
      );
    },
  },
  {
    id: 'entry-format',
    rfc: 2453,
    section: '3.6',
    level: 'MUST',
    rule: 'A response has an entry or more, each of family 2, with a metric from 1 to 16.',
    async run(bench) {
      await establish(bench, 3);
      await bench.a.offer(ROUTE, INFINITY);
      await catchUp(bench);
      bench.inspect(
        'well-formed entries',
        bench.transcript.updates(),
        ({ message: { entries } }) => entries.length === 0 || entries.map(flawInEntry).find(Boolean),
      );
    },
  },
  {
    id: 'entry-limit',
    rfc: 2453,
    section: '3.10.2',
    level: 'MUST',
    rule: 'It splits a large table into responses of 25 entries at most.',
    run: (bench) => splitsTable(bench, 25),
  },
];
