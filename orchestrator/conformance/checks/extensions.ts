// The fields that version 2 adds: RFC 2453 §4.2 to §4.4.

import { address, contains, prefix } from '#ip/address.ts';
import { type Bench, hostIn } from '../bench.ts';
import type { Check } from '../check.ts';
import { describeEntry } from '../describe.ts';
import { catchUp, ignores, learns, ROUTE } from '../expectations.ts';
import { entry, type Entry, NO_ADDRESS } from '../packet.ts';

const TAG = 4242;

async function passesTagOn(bench: Bench, route: string): Promise<void> {
  const last = (): Entry | undefined => bench.transcript.advertised(route, 'right').at(-1);
  await bench.expect(`${route} with tag ${TAG}`, () => last()?.tag === TAG, {
    came: () =>
      [last()].map((each) => (each ? `it advertised ${describeEntry(each)}` : 'it never advertised it')).join(),
  });
}

export const EXTENSIONS: Check[] = [
  {
    id: 'tag',
    rfc: 2453,
    section: '4.2',
    level: 'MUST',
    rule: "It passes a route's tag on.",
    needsVersion2: true,
    async run(bench) {
      await bench.a.send([entry(ROUTE, 1, { tag: TAG })]);
      await passesTagOn(bench, ROUTE);
    },
  },
  {
    id: 'tag-of-own-route',
    rfc: 2453,
    section: '4.2',
    level: 'SHOULD',
    rule: 'It gives a redistributed route the tag that is set for it.',
    needsVersion2: true,
    rip: { redistribute: [{ from: 'static', tag: TAG }] },
    static: [{ to: ROUTE }],
    run: (bench) => passesTagOn(bench, ROUTE),
  },
  {
    id: 'masks',
    rfc: 2453,
    section: '4.3',
    level: 'MUST',
    rule: 'It keeps routes apart by their masks, and passes the masks on.',
    needsVersion2: true,
    async run(bench) {
      const prefixes = ['198.18.16.0/20', '198.18.16.0/24', '198.18.16.0/26'];
      await bench.a.send(prefixes.map((each, at) => entry(each, at + 1)));
      for (const [at, each] of prefixes.entries()) await learns(bench, each, { from: bench.a, metric: at + 2 });
    },
  },
  {
    id: 'no-mask',
    rfc: 2453,
    section: '4.3',
    level: 'MUST',
    rule: 'A mask of zero means that there is none, and does not make a default route.',
    needsVersion2: true,
    async run(bench) {
      await bench.a.send([entry(ROUTE, 1, { mask: NO_ADDRESS })], { note: 'with a mask of zero' });
      await ignores(bench, '0.0.0.0/0');
    },
  },
  {
    id: 'next-hop',
    rfc: 2453,
    section: '4.4',
    level: 'SHOULD',
    rule: 'It forwards to the next hop that an entry names.',
    needsVersion2: true,
    async run(bench) {
      bench.needsKernel();
      const via = hostIn(bench.a.segment.subnet, 4);
      await bench.a.send([entry(ROUTE, 1, { nextHop: via })]);
      await learns(bench, ROUTE, { from: bench.a, metric: 2, via });
    },
  },
  {
    id: 'distant-next-hop',
    rfc: 2453,
    section: '4.4',
    level: 'SHOULD',
    rule: 'It uses the sender in place of a next hop that is not on the link.',
    needsVersion2: true,
    async run(bench) {
      await bench.a.send([entry(ROUTE, 1, { nextHop: '203.0.113.9' })]);
      await learns(bench, ROUTE, { from: bench.a, metric: 2 });
    },
  },
  {
    id: 'next-hop-sent',
    rfc: 2453,
    section: '4.4',
    level: 'MUST',
    rule: 'A next hop that it names is on the link where it names it.',
    needsVersion2: true,
    async run(bench) {
      await bench.a.send([entry(ROUTE, 1, { nextHop: hostIn(bench.a.segment.subnet, 4) })]);
      await catchUp(bench);
      bench.inspect(
        "a next hop of 0.0.0.0, or one in the link's subnet",
        bench.transcript.updates(),
        ({ message, side }) =>
          message.entries.some(
            ({ nextHop }) =>
              nextHop !== NO_ADDRESS && !contains(prefix(bench.plan.segments[side].subnet), address(nextHop)),
          ),
      );
    },
  },
];
