// Which route a router keeps: RFC 2453 §3.9.2, and split horizon.

import { formatSeconds } from '#support/wording.ts';
import type { Check } from '../check.ts';
import {
  catchUp,
  describeRoute,
  establish,
  keeps,
  learns,
  network,
  neverUsed,
  ROUTE,
  WARM_UP,
  withdraws,
} from '../expectations.ts';
import { Finding } from '../finding.ts';
import { entry, INFINITY } from '../packet.ts';

export const CHOICE: Check[] = [
  {
    id: 'add-cost',
    rfc: 2453,
    section: '3.9.2',
    level: 'MUST',
    rule: "It adds the link's cost of 1 to a metric.",
    async run(bench) {
      await bench.a.offer(ROUTE, 5);
      await learns(bench, ROUTE, { from: bench.a, metric: 6 });
    },
  },
  {
    id: 'link-cost',
    rfc: 2453,
    section: '3.5',
    level: 'SHOULD',
    rule: 'It adds the cost that is set for a link.',
    cost: 3,
    async run(bench) {
      await bench.a.offer(ROUTE, 5, { note: 'on a link of cost 3' });
      await learns(bench, ROUTE, { from: bench.a, metric: 8 });
    },
  },
  {
    id: 'largest-metric',
    rfc: 2453,
    section: '3.6',
    level: 'MUST',
    rule: 'It uses a route of metric 15.',
    async run(bench) {
      await bench.a.offer(ROUTE, 14);
      await learns(bench, ROUTE, { from: bench.a, metric: 15 });
    },
  },
  {
    id: 'unreachable-offer',
    rfc: 2453,
    section: '3.9.2',
    level: 'MUST',
    rule: 'It does not use a route whose metric comes to 16.',
    departures: { cisco: 'IOS uses a route of 15 hops' },
    async run(bench) {
      await bench.a.send([entry(ROUTE, 15), entry(network(2), INFINITY)]);
      await catchUp(bench);
      neverUsed(bench, [ROUTE, network(2)], { mayPoison: true });
    },
  },
  {
    id: 'better-route',
    rfc: 2453,
    section: '3.9.2',
    level: 'MUST',
    rule: 'It changes to a neighbour that offers a lower metric.',
    async run(bench) {
      await establish(bench, 5);
      await bench.b.offer(ROUTE, 4);
      await learns(bench, ROUTE, { from: bench.b, metric: 5 });
      const { a, transcript } = bench;
      await bench.expect(`the route via ${a.address} to go`, () => !transcript.nextHops(ROUTE).includes(a.address), {
        came: () => describeRoute(bench, ROUTE),
      });
    },
  },
  {
    id: 'worse-route',
    rfc: 2453,
    section: '3.9.2',
    level: 'MUST',
    rule: 'It ignores a higher metric from another neighbour.',
    async run(bench) {
      await establish(bench, 3);
      const { time } = await bench.b.offer(ROUTE, 4);
      await keeps(bench, ROUTE, time, { from: bench.a, metric: 4 });
    },
  },
  {
    id: 'worse-from-next-hop',
    rfc: 2453,
    section: '3.9.2',
    level: 'MUST',
    rule: "It takes a higher metric from the route's own next hop.",
    async run(bench) {
      await establish(bench, 3);
      await bench.a.offer(ROUTE, 7);
      await learns(bench, ROUTE, { from: bench.a, metric: 8 });
    },
  },
  {
    id: 'equal-route',
    rfc: 2453,
    section: '3.9.2',
    level: 'SHOULD',
    rule: 'It does not give up a fresh route for an equal one.',
    async run(bench) {
      bench.needsKernel();
      await establish(bench, 3);
      const { time } = await bench.b.offer(ROUTE, 3);
      await keeps(bench, ROUTE, time, { from: bench.a, metric: 4 });
    },
  },
  {
    id: 'equal-route-when-stale',
    rfc: 2453,
    section: '3.9.2',
    level: 'SHOULD',
    rule: 'It takes an equal route once its own is more than halfway to the timeout.',
    timers: { timeout: 40 },
    async run(bench) {
      bench.needsKernel();
      const { timeout } = bench.plan.timers;
      await bench.sleep((await establish(bench, 3)) + 0.7 * timeout - bench.now());
      await bench.b.offer(ROUTE, 3, { note: `${formatSeconds(0.7 * timeout)} later` });
      await learns(bench, ROUTE, { from: bench.b, metric: 4 }, timeout / 8);
    },
  },
  {
    id: 'withdrawal',
    rfc: 2453,
    section: '3.9.2',
    level: 'MUST',
    rule: 'On metric 16 from the next hop, it stops using the route and advertises it as unreachable.',
    async run(bench) {
      await establish(bench, 3);
      await withdraws(bench, ROUTE, (await bench.a.offer(ROUTE, INFINITY)).time);
    },
  },
  {
    id: 'count-to-infinity',
    rfc: 2453,
    section: '3.9.2',
    level: 'MUST',
    rule: 'Metric 15 from the next hop comes to 16, and so withdraws the route too.',
    departures: { cisco: 'IOS uses a route of 15 hops' },
    async run(bench) {
      await establish(bench, 3);
      await withdraws(bench, ROUTE, (await bench.a.offer(ROUTE, 15)).time);
    },
  },
  {
    id: 'withdrawal-by-other',
    rfc: 2453,
    section: '3.9.2',
    level: 'MUST',
    rule: 'It ignores metric 16 from a neighbour that is not the next hop.',
    async run(bench) {
      await establish(bench, 3);
      const { time } = await bench.b.offer(ROUTE, INFINITY);
      await keeps(bench, ROUTE, time, { from: bench.a, metric: 4 });
    },
  },
  {
    id: 'own-network',
    rfc: 2453,
    section: '3.9.2',
    level: 'MUST',
    rule: 'It keeps to its own network when a neighbour offers a route there.',
    async run(bench) {
      const { subnet } = bench.c.segment;
      const { time } = await bench.a.offer(subnet, 1);
      await catchUp(bench);
      const wanted = `${subnet} to stay connected, with metric 1`;
      await bench.expect(`an update with ${subnet}`, () => bench.transcript.advertised(subnet, 'left', time)[0], {
        coveredBy: 'connected-networks',
      });
      bench.inspect(
        wanted,
        bench.transcript.updates('left', time),
        (each) => (bench.transcript.entryFor(subnet, each)?.metric ?? 1) !== 1,
      );
      if (bench.transcript.nextHops(subnet).includes(bench.a.address))
        throw new Finding(wanted, describeRoute(bench, subnet, 'left'));
    },
  },
  {
    id: 'split-horizon',
    rfc: 2453,
    section: '3.4.3',
    level: 'MUST',
    rule: 'It never advertises a route as usable on the link that it came from.',
    async run(bench) {
      const { transcript } = bench;
      const since = bench.now();
      await bench.expect(
        'a regular update on the left',
        () => transcript.advertised(bench.c.segment.subnet, 'left', since)[0],
        { coveredBy: 'update-period' },
      );
      bench.inspect(
        `no usable route to ${WARM_UP} on the left, where it was learned`,
        transcript.updates('left'),
        (each) => (transcript.entryFor(WARM_UP, each)?.metric ?? INFINITY) < INFINITY,
      );
    },
  },
  {
    id: 'poisoned-reverse',
    rfc: 2453,
    section: '3.4.3',
    level: 'SHOULD',
    rule: 'It advertises a route with metric 16 on the link that it came from.',
    departures: { cisco: 'IOS has simple split horizon' },
    async run(bench) {
      await bench.a.offer(ROUTE, 1);
      await bench.expect(
        `${ROUTE} with metric 16 on the left`,
        () => bench.transcript.advertised(ROUTE, 'left').find(({ metric }) => metric === INFINITY),
        {
          came: () => describeRoute(bench, ROUTE, 'left'),
        },
      );
    },
  },
];
