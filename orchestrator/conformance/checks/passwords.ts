// RFC 2453 §4.1 and §5.2.

import type { Bench } from '../bench.ts';
import type { Check } from '../check.ts';
import { firstUpdates, ignores, network, warmUp } from '../expectations.ts';
import type { Deviation } from '../neighbour.ts';
import { WHOLE_TABLE } from '../packet.ts';
import { authenticationEntry, flawInSignature, type Key } from '../signature.ts';
import { splitsTable } from './basics.ts';
import { lateAnswers } from './requests.ts';

const KEY: Key = { mode: 'password', id: 1, secret: 'sesame' };
const PASSWORD = {
  rip: { auth: { mode: KEY.mode, secret: KEY.secret } },
  needsVersion2: true,
  basis: 'password-accepted',
};

export const signsWith =
  (key: Key) =>
  async (bench: Bench): Promise<void> => {
    bench.inspect(`responses that are authenticated by ${key.mode}`, await firstUpdates(bench), ({ payload }) =>
      flawInSignature(payload, key),
    );
  };

/** Each deviation is sent with a route of its own. */
export const discards =
  (...deviations: Deviation[]) =>
  async (bench: Bench): Promise<void> => {
    for (const [at, deviation] of deviations.entries()) await bench.a.offer(network(at + 1), 1, deviation);
    await ignores(bench, ...deviations.map((_, at) => network(at + 1)));
  };

export const PASSWORDS: Check[] = [
  {
    id: 'unexpected-password',
    rfc: 2453,
    section: '5.2',
    level: 'MUST',
    rule: 'If it has no password, it discards a message that has one.',
    needsVersion2: true,
    run: discards({ key: KEY }),
  },
  {
    id: 'password-sent',
    rfc: 2453,
    section: '4.1',
    level: 'MUST',
    rule: 'Its password is the first entry of each response, padded with zeros.',
    ...PASSWORD,
    isCold: true,
    run: signsWith(KEY),
  },
  {
    id: 'password-accepted',
    rfc: 2453,
    section: '5.2',
    level: 'MUST',
    rule: 'It takes a response with the right password.',
    ...PASSWORD,
    isCold: true,
    run: warmUp,
  },
  {
    id: 'password-wrong',
    rfc: 2453,
    section: '5.2',
    level: 'MUST',
    rule: 'It discards a response with another password, even one that starts alike.',
    ...PASSWORD,
    run: discards(
      ...['barley', 'sesam', 'sesame2'].map((secret) => ({
        key: { ...KEY, secret },
        note: `where the password was "${secret}" for "${KEY.secret}"`,
      })),
    ),
  },
  {
    id: 'password-missing',
    rfc: 2453,
    section: '5.2',
    level: 'MUST',
    rule: 'It discards a response of version 2 with no password.',
    ...PASSWORD,
    run: discards({ key: false }),
  },
  {
    id: 'password-not-first',
    rfc: 2453,
    section: '4.1',
    level: 'MUST',
    rule: 'It takes only the first entry for a password.',
    ...PASSWORD,
    run: discards({
      key: false,
      edit: (bytes) => Buffer.concat([bytes, authenticationEntry(KEY, 0, 0)]),
      note: 'of which the second holds the password',
    }),
  },
  {
    id: 'password-request',
    rfc: 2453,
    section: '5.2',
    level: 'MUST',
    rule: 'It does not answer a request with no password.',
    ...PASSWORD,
    async run(bench) {
      bench.inspect(
        'no answer',
        await lateAnswers(bench, await bench.a.request([WHOLE_TABLE], { key: false })),
        () => true,
      );
    },
  },
  {
    id: 'password-version-1',
    rfc: 2453,
    section: '5.2',
    level: 'SHOULD',
    rule: 'With a password, it ignores version 1.',
    ...PASSWORD,
    rip: { ...PASSWORD.rip, receive: 'both' },
    run: discards({ key: false, version: 1 }),
  },
  {
    id: 'password-entry-limit',
    rfc: 2453,
    section: '4.1',
    level: 'MUST',
    rule: 'Beside a password, a response has 24 entries at most.',
    ...PASSWORD,
    run: (bench) => splitsTable(bench, 24, 'entry-limit'),
  },
];
