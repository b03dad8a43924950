// What a router must take from a response, and what it must not.

import type { Bench } from '../bench.ts';
import type { Check } from '../check.ts';
import { establish, ignores, keeps, learns, network, neverUsed, ROUTE } from '../expectations.ts';
import { QUERY_PORT } from '../neighbour.ts';
import { destinationOf, entry, NO_ADDRESS } from '../packet.ts';

const ignoresDestinations =
  (...prefixes: string[]) =>
  async (bench: Bench): Promise<void> => {
    await bench.a.send(prefixes.map((each) => entry(each, 1)));
    const taken = prefixes.map((each) =>
      bench.a.segment.version === 1
        ? destinationOf(entry(each, 1, { mask: NO_ADDRESS }), bench.a.segment.subnet)
        : each,
    );
    await ignores(bench, ...taken);
  };

const learnsDestination =
  (prefix: string) =>
  async (bench: Bench): Promise<void> => {
    await bench.a.offer(prefix, 1);
    await learns(bench, prefix, { from: bench.a, metric: 2 });
  };

export const VALIDATION: Check[] = [
  {
    id: 'unicast-response',
    rfc: 2453,
    section: '3.9.2',
    level: 'MUST',
    rule: 'It takes a response that is sent to its own address.',
    async run(bench) {
      await bench.a.offer(ROUTE, 1, { to: bench.a.segment.daemon });
      await learns(bench, ROUTE, { from: bench.a, metric: 2 });
    },
  },
  {
    id: 'wrong-port',
    rfc: 2453,
    section: '3.9.2',
    level: 'MUST',
    rule: 'It ignores a response that is not from port 520.',
    async run(bench) {
      await bench.a.offer(ROUTE, 1, { port: QUERY_PORT });
      await ignores(bench, ROUTE);
    },
  },
  {
    id: 'distant-source',
    rfc: 2453,
    section: '3.9.2',
    level: 'MUST',
    rule: 'It ignores a response whose source is on none of its networks.',
    async run(bench) {
      await bench.a.offer(ROUTE, 1, { source: '203.0.113.9' });
      await ignores(bench, ROUTE);
    },
  },
  {
    id: 'loopback-destination',
    rfc: 2453,
    section: '3.9.2',
    level: 'MUST',
    rule: 'It ignores an entry for net 127.',
    run: ignoresDestinations('127.0.0.0/8', '127.1.0.0/16'),
  },
  {
    id: 'zero-destination',
    rfc: 2453,
    section: '3.9.2',
    level: 'MUST',
    rule: 'It ignores an entry for net 0, other than the default route.',
    run: ignoresDestinations('0.1.0.0/16'),
  },
  {
    id: 'multicast-destination',
    rfc: 2453,
    section: '3.9.2',
    level: 'MUST',
    rule: 'It ignores an entry that is not for a unicast address.',
    run: ignoresDestinations('225.1.1.0/24', '255.255.255.255/32'),
  },
  {
    id: 'metric-zero',
    rfc: 2453,
    section: '3.9.2',
    level: 'MUST',
    rule: 'It ignores an entry with metric 0.',
    async run(bench) {
      await bench.a.offer(ROUTE, 0);
      await ignores(bench, ROUTE);
    },
  },
  {
    id: 'metric-too-large',
    rfc: 2453,
    section: '3.9.2',
    level: 'MUST',
    rule: "It ignores an entry with a metric above 16, even from the route's next hop.",
    async run(bench) {
      await establish(bench, 3);
      const wrapping = [257, 2 ** 31, 2 ** 32 - 1].map((metric, at) => [network(2 + at), metric] as const);
      const { time } = await bench.a.send([
        entry(ROUTE, 17),
        ...wrapping.map(([prefix, metric]) => entry(prefix, metric)),
      ]);
      await keeps(bench, ROUTE, time, { from: bench.a, metric: 4 });
      neverUsed(
        bench,
        wrapping.map(([prefix]) => prefix),
      );
    },
  },
  {
    id: 'unknown-family',
    rfc: 1058,
    section: '3.1',
    level: 'MUST',
    rule: 'It skips an entry of an address family that it does not know.',
    async run(bench) {
      await bench.a.send([entry(ROUTE, 1, { family: 7 })]);
      await ignores(bench, ROUTE);
    },
  },
  {
    id: 'rest-of-response',
    rfc: 2453,
    section: '3.9.2',
    level: 'MUST',
    rule: 'After a bad entry, it goes on to the next.',
    async run(bench) {
      await bench.a.send([
        entry('127.0.0.0/8', 1),
        entry(network(2), 17),
        entry(network(3), 1, { family: 7 }),
        entry(ROUTE, 1),
      ]);
      await learns(bench, ROUTE, { from: bench.a, metric: 2 });
    },
  },
  {
    id: 'host-route',
    rfc: 2453,
    section: '3.7',
    level: 'SHOULD',
    rule: 'It takes a route to a host.',
    needsVersion2: true,
    run: learnsDestination('198.18.1.7/32'),
  },
  {
    id: 'default-route',
    rfc: 2453,
    section: '3.7',
    level: 'SHOULD',
    rule: 'It treats the default route like any other.',
    run: learnsDestination('0.0.0.0/0'),
  },
];
