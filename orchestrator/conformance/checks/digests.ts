// Keyed MD5 (RFC 2082) and HMAC-SHA (RFC 4822).

import { type Bench, START_TIME } from '../bench.ts';
import { type Check, SHORT_LIVED } from '../check.ts';
import { establish, expires, firstUpdates, ignores, learns, network, ROUTE, warmUp } from '../expectations.ts';
import type { Deviation } from '../neighbour.ts';
import { digestFields, digestLength, flawInSignature, type Key } from '../signature.ts';
import type { Packet } from '../transcript.ts';
import { discards, signsWith } from './passwords.ts';

const MD5: Key = { mode: 'md5', id: 7, secret: 'sesame' };
const SECOND: Key = { mode: 'md5', id: 9, secret: 'barley' };
const HMAC: Key = { mode: 'hmac-sha256', id: 7, secret: 'sesame' };
const LONG: Key = { mode: 'hmac-sha1', id: 7, secret: 'longer-than-the-twenty-bytes-of-sha1' };

const withKeys = (first: Key, ...others: Key[]): Pick<Check, 'rip' | 'needsVersion2' | 'basis'> => ({
  rip: { auth: { mode: first.mode, keys: [first, ...others].map(({ id, secret }) => ({ id, secret })) } },
  needsVersion2: true,
  basis: first.mode === 'md5' ? 'md5-accepted' : first.mode,
});

const signedPackets = ({ transcript }: Bench, since?: number): (Packet & ReturnType<typeof digestFields>)[] =>
  transcript.heard('right', since).flatMap((packet) => {
    const { authentication } = packet.message;
    return authentication ? { ...packet, ...digestFields(authentication) } : [];
  });

function statesLength(bench: Bench, { mode }: Key): void {
  const wanted = digestLength(mode);
  for (const packet of signedPackets(bench))
    bench.inspect(
      `${wanted} as the length of the digest`,
      [packet],
      () => packet.length !== wanted && `gives ${packet.length}`,
    );
}

const forgeries = (key: Key): Deviation[] => [
  { key: { ...key, secret: 'forged' }, note: 'signed with another secret' },
  { edit: (bytes) => bytes.fill(2, 43, 44), note: 'whose metric was changed after signing' },
];

/** `b` sends the old number, so that `a` can go on. */
async function refusesReplay(bench: Bench): Promise<void> {
  await bench.b.offer(ROUTE, 1, { sequence: 5000 });
  await learns(bench, ROUTE, { from: bench.b, metric: 2, coveredBy: 'add-cost' });
  await bench.b.offer(network(2), 1, { sequence: 4999 });
  await ignores(bench, network(2));
}

/** Sends a first route with one key and number, and a second with another. */
const accepts =
  (first: Deviation, second: Deviation) =>
  async (bench: Bench): Promise<void> => {
    await bench.b.offer(ROUTE, 1, first);
    await bench.b.offer(network(2), 1, second);
    for (const prefix of [ROUTE, network(2)]) await learns(bench, prefix, { from: bench.b, metric: 2 });
  };

const hmacCheck = (mode: Key['mode']): Check => ({
  id: mode,
  rfc: 4822,
  section: '2.5',
  level: 'MUST',
  rule: `It takes and sends responses that are signed by ${mode.toUpperCase().replace('SHA', 'SHA-')}.`,
  ...withKeys({ ...HMAC, mode }),
  isCold: true,
  async run(bench) {
    await warmUp(bench);
    await signsWith({ ...HMAC, mode })(bench);
    statesLength(bench, { ...HMAC, mode });
  },
});

export const DIGESTS: Check[] = [
  {
    id: 'md5-sent',
    rfc: 2082,
    section: '3.2.1',
    level: 'MUST',
    rule: 'Each response names its key, and ends in a trailer with the right digest.',
    ...withKeys(MD5),
    isCold: true,
    run: signsWith(MD5),
  },
  {
    id: 'md5-length',
    rfc: 2082,
    section: '3.1',
    level: 'MUST',
    rule: 'It gives 16 as the length of the digest.',
    ...withKeys(MD5),
    isCold: true,
    async run(bench) {
      await firstUpdates(bench);
      await bench.expect('a signed response', () => signedPackets(bench)[0], { coveredBy: 'md5-sent' });
      statesLength(bench, MD5);
    },
  },
  {
    id: 'md5-accepted',
    rfc: 2082,
    section: '3.2.2',
    level: 'MUST',
    rule: 'It takes a response with the right digest.',
    ...withKeys(MD5),
    isCold: true,
    run: warmUp,
  },
  {
    id: 'md5-wrong-digest',
    rfc: 2082,
    section: '3.2.2',
    level: 'MUST',
    rule: 'It discards a response with a wrong digest.',
    ...withKeys(MD5),
    run: discards(...forgeries(MD5)),
  },
  {
    id: 'md5-unknown-key',
    rfc: 2082,
    section: '3.2.2',
    level: 'MUST',
    rule: 'It discards a response that names a key which it does not have.',
    ...withKeys(MD5),
    run: discards({ key: { ...MD5, id: 8 }, note: `signed with the secret of key ${MD5.id}` }),
  },
  {
    id: 'md5-unsigned',
    rfc: 2453,
    section: '5.2',
    level: 'MUST',
    rule: 'With a key, it discards a response that is not signed, or that has the key as a password.',
    ...withKeys(MD5),
    run: discards({ key: false }, { key: { ...MD5, mode: 'password' } }),
  },
  {
    id: 'md5-sequence-sent',
    rfc: 2082,
    section: '3.1',
    level: 'MUST',
    rule: 'Its sequence numbers never go down.',
    ...withKeys(MD5),
    async run(bench) {
      await bench.expect('four signed packets', () => signedPackets(bench)[3], {
        limit: 3 * bench.patience,
        coveredBy: 'md5-sent',
      });
      signedPackets(bench).reduce((last, each) => {
        bench.inspect(`a sequence number of ${last.sequence} or more`, [each], () => each.sequence < last.sequence);
        return each;
      });
    },
  },
  {
    id: 'md5-sequence-after-crash',
    rfc: 2082,
    section: '3.2.2',
    level: 'MUST',
    rule: 'After a crash, it goes on from its last sequence number or starts at zero.',
    ...withKeys(MD5),
    async run(bench) {
      // A count that starts again at 1 or 2 must be lower than the last.
      await bench.expect('four signed packets', () => signedPackets(bench)[3], {
        limit: 3 * bench.patience,
        coveredBy: 'md5-sent',
      });
      const last = signedPackets(bench).at(-1)?.sequence ?? 0;
      const restartedAt = await bench.crashAndRestart();
      const first = await bench.expect(
        'a signed packet after the restart',
        () => signedPackets(bench, restartedAt)[0],
        { limit: START_TIME + bench.patience },
      );
      bench.inspect(
        `a sequence number of 0, or of ${last} or more`,
        [first],
        () => first.sequence !== 0 && first.sequence < last,
      );
    },
  },
  {
    id: 'md5-replay',
    rfc: 2082,
    section: '3.2.2',
    level: 'MUST',
    rule: "It discards a sequence number below the neighbour's last, while it has routes from it.",
    ...withKeys(MD5),
    run: refusesReplay,
  },
  {
    id: 'md5-same-sequence',
    rfc: 2082,
    section: '3.2.2',
    level: 'MUST',
    rule: "It takes a sequence number that equals the neighbour's last.",
    ...withKeys(MD5),
    run: accepts({ sequence: 5000 }, { sequence: 5000 }),
  },
  {
    id: 'md5-neighbour-restart',
    rfc: 2082,
    section: '3.2.2',
    level: 'SHOULD',
    rule: 'It takes sequence number zero from a neighbour whose routes have timed out.',
    ...withKeys(MD5),
    timers: SHORT_LIVED,
    async run(bench) {
      await expires(bench, ROUTE, 'right', await establish(bench, 3), 'timeout');
      await bench.sleep(bench.tolerance);
      await bench.a.offer(network(2), 1, { sequence: 0, note: 'after its routes had timed out' });
      await learns(bench, network(2), { from: bench.a, metric: 2 });
    },
  },
  {
    id: 'md5-second-key',
    rfc: 2082,
    section: '4.1',
    level: 'MUST',
    rule: 'It takes responses that are signed with either of two keys.',
    ...withKeys(MD5, SECOND),
    run: accepts({ key: MD5 }, { key: SECOND }),
  },
  {
    id: 'sequence-per-key',
    rfc: 4822,
    section: '2.3.2',
    level: 'MUST',
    rule: "It keeps a neighbour's sequence numbers apart for each key.",
    ...withKeys(MD5, SECOND),
    run: accepts({ key: MD5, sequence: 5000 }, { key: SECOND, sequence: 1 }),
  },
  ...(['hmac-sha1', 'hmac-sha256', 'hmac-sha384', 'hmac-sha512'] as const).map(hmacCheck),
  {
    id: 'hmac-wrong-digest',
    rfc: 4822,
    section: '2.3.2',
    level: 'MUST',
    rule: 'It discards a response with a wrong HMAC.',
    ...withKeys(HMAC),
    run: discards(...forgeries(HMAC)),
  },
  {
    id: 'hmac-replay',
    rfc: 4822,
    section: '2.3.2',
    level: 'MUST',
    rule: 'It discards an old sequence number under HMAC too.',
    ...withKeys(HMAC),
    run: refusesReplay,
  },
  {
    id: 'hmac-long-key',
    rfc: 4822,
    section: '2.5',
    level: 'MUST',
    rule: 'It works with a neighbour that first hashes a key which is longer than the digest.',
    ...withKeys(LONG),
    basis: 'hmac-long-key',
    isCold: true,
    async run(bench) {
      await warmUp(bench);
      const since = bench.now();
      const update = await bench.expect('an update on the left', () => bench.transcript.updates('left', since)[0]);
      bench.inspect('a digest by the hashed key', [update], ({ payload }) => flawInSignature(payload, LONG));
    },
  },
];
