// Version 1 (RFC 1058), and living beside it (RFC 2453 §4.6 and §5).

import type { Bench } from '../bench.ts';
import type { Check } from '../check.ts';
import { catchUp, firstUpdates, ignores, learns, network, ROUTE, warmUp } from '../expectations.ts';
import { Finding } from '../finding.ts';
import { entry, NO_ADDRESS, WHOLE_TABLE } from '../packet.ts';
import type { Packet } from '../transcript.ts';
import { answered, lateAnswers } from './requests.ts';

const VERSION_1 = { rip: { version: 1 }, basis: 'v1-learn' } as const;

function broadcasts(bench: Bench, packets: readonly Packet[], version: number): void {
  bench.inspect(
    `version ${version}, to a broadcast address`,
    packets,
    ({ message, destination, side }) =>
      message.version !== version || ![bench.plan.segments[side].broadcast, '255.255.255.255'].includes(destination),
  );
}

/** The addresses that it has advertised on the right, as they were on the wire. */
const addressesSent = ({ transcript }: Bench): string[] =>
  transcript.updates('right').flatMap(({ message }) => message.entries.map(({ address }) => address));

function neverSends(bench: Bench, wanted: string, addresses: readonly string[]): void {
  bench.inspect(wanted, bench.transcript.updates('right'), ({ message }) =>
    message.entries.some(({ address }) => addresses.includes(address)),
  );
}

const refuses =
  (...versions: number[]) =>
  async (bench: Bench): Promise<void> => {
    for (const version of versions) await bench.c.offer(network(version), 1, { version });
    await ignores(bench, ...versions.map(network));
  };

export const VERSIONS: Check[] = [
  {
    id: 'version-zero',
    rfc: 2453,
    section: '5',
    level: 'MUST',
    rule: 'It ignores a message of version 0.',
    async run(bench) {
      const { version } = bench.a.segment;
      await bench.a.send([entry(ROUTE, 1, version === 1 ? { mask: NO_ADDRESS } : {})], { version: 0 });
      await ignores(bench, ROUTE);
    },
  },
  {
    id: 'unused-field',
    rfc: 2453,
    section: '5',
    level: 'SHOULD',
    rule: 'It takes a message of version 2 whose unused field is not zero.',
    needsVersion2: true,
    async run(bench) {
      await bench.a.offer(ROUTE, 1, { unused: 7 });
      await learns(bench, ROUTE, { from: bench.a, metric: 2 });
    },
  },
  {
    id: 'v1-request-not-v2',
    rfc: 2453,
    section: '4.6',
    level: 'SHOULD',
    rule: 'It does not answer a request of version 1 in version 2.',
    async run(bench) {
      const answers = await lateAnswers(bench, await bench.a.request([WHOLE_TABLE], { version: 1 }));
      bench.inspect('an answer of version 1, or none', answers, ({ message }) => message.version !== 1);
    },
  },
  {
    id: 'v1-request-ignored',
    rfc: 2453,
    section: '4.6',
    level: 'SHOULD',
    rule: 'If it is set to send only version 2, it does not answer a request of version 1.',
    rip: { send: 2, receive: 'both' },
    async run(bench) {
      bench.inspect(
        'no answer',
        await lateAnswers(bench, await bench.a.request([WHOLE_TABLE], { version: 1 })),
        () => true,
      );
    },
  },
  {
    id: 'v1-request-answered',
    rfc: 2453,
    section: '4.6',
    level: 'SHOULD',
    rule: 'If it is compatible with version 1, it answers a request of version 1 in that version.',
    rip: { send: '1-compatible', receive: 'both' },
    async run(bench) {
      const answers = await answered(bench, await bench.a.request([WHOLE_TABLE], { version: 1 }));
      bench.inspect('an answer of version 1', answers, ({ message }) => message.version !== 1);
    },
  },
  {
    id: 'v1-learn',
    rfc: 1058,
    section: '3.4.2',
    level: 'MUST',
    rule: 'It takes a route of version 1, and passes it on.',
    ...VERSION_1,
    isCold: true,
    run: warmUp,
  },
  {
    id: 'v1-format',
    rfc: 1058,
    section: '3.1',
    level: 'MUST',
    rule: 'It broadcasts its updates of version 1, with zero in every field that must be zero.',
    ...VERSION_1,
    isCold: true,
    async run(bench) {
      const updates = await firstUpdates(bench);
      broadcasts(bench, updates, 1);
      bench.inspect(
        'zero in place of a tag, a mask and a next hop',
        updates,
        ({ message: { unused, entries } }) =>
          unused !== 0 ||
          entries.some(({ tag, mask, nextHop }) => tag !== 0 || mask !== NO_ADDRESS || nextHop !== NO_ADDRESS),
      );
    },
  },
  {
    id: 'v1-must-be-zero',
    rfc: 1058,
    section: '3.4',
    level: 'MUST',
    rule: 'It ignores a message of version 1 in which a field that must be zero is not.',
    ...VERSION_1,
    async run(bench) {
      await bench.a.offer(network(1), 1, { unused: 7 });
      await bench.a.send([entry(network(2), 1, { tag: 7 })]);
      await bench.a.send([entry(network(3), 1, { nextHop: bench.b.address })]);
      await ignores(bench, ...[1, 2, 3].map(network));
    },
  },
  {
    id: 'v1-subnet-mask',
    rfc: 1058,
    section: '3.2',
    level: 'MUST',
    rule: "It gives a subnet of the link's network the link's mask, and any other network that of its class.",
    ...VERSION_1,
    isSubnetted: true,
    async run(bench) {
      bench.needsKernel();
      const prefixes = ['10.250.7.0/24', '172.30.0.0/16', '20.0.0.0/8'];
      await bench.a.send(prefixes.map((each) => entry(each, 1)));
      for (const each of prefixes)
        await bench.expect(`a route to ${each} in the kernel`, () => bench.transcript.nextHops(each).length > 0, {
          came: () => 'it has none',
        });
    },
  },
  {
    id: 'v1-border',
    rfc: 1058,
    section: '3.2',
    level: 'MUST',
    rule: 'Outside a subnetted network, it sends one entry for that network, and none for its subnets and hosts.',
    ...VERSION_1,
    isSubnetted: true,
    async run(bench) {
      const inside = [bench.a.segment.subnet, '10.250.7.0/24', '10.250.8.9/32'].map((each) => entry(each, 1));
      await bench.a.send(inside.slice(1));
      await catchUp(bench);
      const isSummarised = await bench.until(() => addressesSent(bench).includes('10.0.0.0'));
      neverSends(
        bench,
        'nothing from inside 10.0.0.0',
        inside.map(({ address }) => address),
      );
      if (!isSummarised) throw new Finding('an entry for 10.0.0.0', 'none came');
    },
  },
  {
    id: 'v1-no-supernet',
    rfc: 2453,
    section: '4.3',
    level: 'MUST',
    rule: 'In version 1 it sends no supernet, and no subnet that would be read as a host.',
    rip: { send: 1, receive: 'both' },
    async run(bench) {
      await bench.a.send([entry('198.18.16.0/20', 1), entry('198.18.40.64/26', 1)]);
      await catchUp(bench);
      neverSends(bench, 'neither route in version 1', ['198.18.16.0', '198.18.40.64']);
    },
  },
  {
    id: 'send-compatible',
    rfc: 2453,
    section: '5.1',
    level: 'MUST',
    rule: 'If it is set to be compatible with version 1, it broadcasts version 2.',
    rip: { send: '1-compatible' },
    isCold: true,
    run: async (bench) => broadcasts(bench, await firstUpdates(bench), 2),
  },
  {
    id: 'send-none',
    rfc: 2453,
    section: '5.1',
    level: 'MUST',
    rule: 'It sends nothing on a link where sending is switched off.',
    right: { send: 'none' },
    isCold: true,
    async run(bench) {
      await firstUpdates(bench, ['left']);
      await bench.a.offer(ROUTE, 1);
      await bench.until(() => bench.transcript.heard('right')[0]);
      bench.inspect('silence on the right', bench.transcript.heard('right'), () => true);
    },
  },
  {
    id: 'receive-only-2',
    rfc: 2453,
    section: '5.1',
    level: 'SHOULD',
    rule: 'It ignores version 1 on a link that is set to receive only version 2.',
    right: { receive: 2 },
    run: refuses(1),
  },
  {
    id: 'receive-only-1',
    rfc: 2453,
    section: '5.1',
    level: 'SHOULD',
    rule: 'It ignores version 2 on a link that is set to receive only version 1.',
    right: { send: 1, receive: 1 },
    run: refuses(2),
  },
  {
    id: 'receive-none',
    rfc: 2453,
    section: '5.1',
    level: 'SHOULD',
    rule: 'It ignores all on a link where receiving is switched off.',
    right: { receive: 'none' },
    run: refuses(1, 2),
  },
];
