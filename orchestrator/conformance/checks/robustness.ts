// A router must check each datagram before it acts on it, and so outlive any.

import { createHash } from 'node:crypto';
import type { Bench } from '../bench.ts';
import type { Check } from '../check.ts';
import { establish, keeps, network, ROUTE } from '../expectations.ts';
import { COMMAND, ENTRY_BYTES, FAMILY } from '../packet.ts';
import { discards } from './passwords.ts';

const NOISE = { datagrams: 100, perBurst: 10, pause: 100 };

/** The same bytes in every run. */
const noise = (seed: number, length: number): Buffer =>
  createHash('shake128', { outputLength: length }).update(String(seed)).digest();

/** Sends what `edits` make of a response, and sees that the daemon goes on with the route that it had. */
const survives =
  (what: string, edits: readonly ((bytes: Buffer) => Buffer)[]) =>
  async (bench: Bench): Promise<void> => {
    await establish(bench, 3);
    bench.sent.push(what);
    const since = bench.now();
    for (const [at, edit] of edits.entries()) {
      await bench.b.offer(network(2), 1, { edit, isAside: true });
      if (at % NOISE.perBurst === 0) await bench.sleep(NOISE.pause);
    }
    await keeps(bench, ROUTE, since, { from: bench.a, metric: 4 });
  };

export const ROBUSTNESS: Check[] = [
  {
    id: 'unknown-command',
    rfc: 2453,
    section: '3.9',
    level: 'MUST',
    rule: 'It ignores a message whose command it does not know.',
    run: discards(...[0, 6, 99, 255].map((command) => ({ command }))),
  },
  {
    id: 'short-datagram',
    rfc: 2453,
    section: '3.9.2',
    level: 'MUST',
    rule: 'It outlives a datagram that is empty or cut short.',
    run: survives(
      'a response, cut to each length from 0 to 23 bytes',
      Array.from({ length: 24 }, (_, length) => (bytes: Buffer) => bytes.subarray(0, length)),
    ),
  },
  {
    id: 'long-datagram',
    rfc: 2453,
    section: '3.9.2',
    level: 'MUST',
    rule: 'It outlives a datagram with more than 25 entries.',
    run: survives(
      'responses with 26 and with 70 entries',
      [26, 70].map(
        (entries) => (bytes: Buffer) =>
          Buffer.concat([bytes.subarray(0, 4), Buffer.alloc(entries * ENTRY_BYTES, bytes.subarray(4))]),
      ),
    ),
  },
  {
    id: 'mask-with-holes',
    rfc: 2453,
    section: '3.9.2',
    level: 'MUST',
    rule: 'It outlives an entry whose mask has holes, or does not cover its address.',
    needsVersion2: true,
    run: survives('entries with the masks 255.0.255.0 and 255.255.0.0', [
      (bytes) => bytes.fill(0, 13, 14),
      (bytes) => bytes.fill(0, 14, 15),
    ]),
  },
  {
    id: 'random-datagrams',
    rfc: 2453,
    section: '3.9.2',
    level: 'MUST',
    rule: 'It outlives requests and responses of random bytes.',
    run: survives(
      `${NOISE.datagrams} datagrams with a right header and random entries`,
      Array.from({ length: NOISE.datagrams }, (_, seed) => (bytes: Buffer) => {
        const entries = noise(seed, ENTRY_BYTES * (1 + (seed % 25)) + (seed % 7 === 0 ? 3 : 0));
        // Half get past a test of the address family.
        for (let at = 0; seed % 2 === 0 && at + 2 <= entries.length; at += ENTRY_BYTES)
          entries.writeUInt16BE(FAMILY.ip, at);
        return Buffer.concat([
          bytes.subarray(0, 4).fill(seed % 3 === 0 ? COMMAND.request : COMMAND.response, 0, 1),
          entries,
        ]);
      }),
    ),
  },
];
