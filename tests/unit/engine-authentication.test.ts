import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { hashes } from '#daemon/hashes.ts';
import { sign, verify } from '#rip/authentication.ts';
import { decodePacket, encodePacket, hidePasswords } from '#rip/packet.ts';
import { entry, SECOND, TestRouter } from '../support/router.ts';

const NET = '172.16.0.0/24';
const MODES = { password: 24, md5: 23, 'hmac-sha1': 22, 'hmac-sha256': 22, 'hmac-sha384': 21, 'hmac-sha512': 20 };
const keyring = (mode, secret, id = 1) => ({ mode, keys: [{ id, secret: Buffer.from(secret) }] });
const signed = (config, sequence = 5, metric = 1) =>
  sign({ command: 'response', version: 2, entries: [entry(NET, metric)] }, config, sequence, hashes);
const guarded = (auth, rest) => new TestRouter({ rip: { auth, receive: 'both' }, ...rest });

function verdict(auth, payload) {
  const router = guarded(auth);
  router.receive('10.0.0.2', payload);
  return router.drops[0] ?? router.way(NET);
}

for (const [mode, room] of Object.entries(MODES)) {
  test(`${mode} takes the right secret, and no other`, (t) => {
    const auth = { mode, secret: 'abcdefghijklmnop' };
    t.is(verdict(auth, signed(keyring(mode, 'abcdefghijklmnop'))), '2 via 10.0.0.2');
    t.is(verdict(auth, signed(keyring(mode, 'abcdefghijklmnoP'))), 'wrong-secret');
    t.is(
      verdict(auth, signed(keyring(mode === 'md5' ? 'hmac-sha1' : 'md5', 'abcdefghijklmnop'))),
      'wrong-authentication-type',
    );
    t.is(verdict(auth, signed(undefined)), 'unauthenticated');
  });

  test(`with ${mode}, a packet has room for ${room} routes`, (t) => {
    const router = guarded({ mode, secret: 's' }, { interfaces: { eth0: { auth: false } } });
    for (let at = 0; at < 30; at++) router.hear('10.0.0.2', { [`20.0.${at}.0/24`]: 1 });
    const { entries, payload } = router.nextUpdate('eth1');
    t.deepEqual([entries.length, payload.length <= 504], [room, true]);
    t.is(verify(decodePacket(payload), payload, keyring(mode, 's'), hashes), undefined);
  });
}

test('a change to any byte of a signed packet is noticed', (t) => {
  const packet = signed(keyring('md5', 's'));
  for (let at = 0; at < packet.length; at++) {
    const changed = Buffer.from(packet);
    changed[at] ^= 1;
    t.notRegex(verdict({ mode: 'md5', secret: 's' }, changed), / via /, `byte ${at}`);
  }
});

test('neither version 1 nor a password in the second entry gets past authentication', (t) => {
  const auth = { mode: 'password', secret: 's' };
  t.is(
    verdict(auth, encodePacket({ command: 'response', version: 1, entries: [entry('172.16.0.0/0', 1)] })),
    'unauthenticated',
  );
  const proper = signed(keyring('password', 's'));
  const swapped = Buffer.concat([proper.subarray(0, 4), proper.subarray(24), proper.subarray(4, 24)]);
  t.is(verdict(auth, swapped), 'unauthenticated');
  t.false(hidePasswords(swapped).includes('s'));
});

test('the first key signs, and all verify', (t) => {
  const auth = {
    mode: 'md5',
    keys: [
      { id: 7, secret: 'new' },
      { id: 3, secret: 'old' },
    ],
  };
  t.is(guarded(auth).sent[0].authentication.keyId, 7);
  t.is(verdict(auth, signed(keyring('md5', 'old', 3))), '2 via 10.0.0.2');
  t.is(verdict(auth, signed(keyring('md5', 'old', 7))), 'wrong-secret');
  t.is(verdict(auth, signed(keyring('md5', 'old', 4))), 'unknown-key');
});

test('an older sequence number is dropped and an equal one taken, until the neighbour has been silent for a timeout', (t) => {
  const router = guarded({ mode: 'md5', secret: 's' });
  const hear = (sequence, metric) => {
    router.receive('10.0.0.2', signed(keyring('md5', 's'), sequence, metric));
    return router.way(NET);
  };
  t.deepEqual([hear(5, 1), hear(4, 2), hear(5, 3)], ['2 via 10.0.0.2', '2 via 10.0.0.2', '4 via 10.0.0.2']);
  t.deepEqual(router.drops, ['replayed']);
  t.deepEqual([hear(6, 16), hear(5, 3)], ['16', '16']);
  router.advance(179 * SECOND);
  // A packet that is dropped does not start the timeout again.
  t.is(hear(1, 6), undefined);
  router.advance(SECOND);
  t.deepEqual([hear(1, 6), hear(0, 1)], ['7 via 10.0.0.2', '7 via 10.0.0.2']);
});

test('our sequence number never goes backwards, even across a restart', (t) => {
  const auth = { mode: 'md5', secret: 's' };
  const first = guarded(auth, { startedAt: 1000 });
  first.advance(100 * SECOND);
  const numbers = [...first.sent, ...guarded(auth, { startedAt: 1100 }).sent].map(
    ({ authentication }) => authentication.sequence,
  );
  t.deepEqual(
    numbers,
    numbers.toSorted((a, b) => a - b),
  );
  t.true(numbers.at(-1) > numbers[0]);
});

test('a key that is too long, or none, is a configuration error that does not show it', (t) => {
  for (const auth of [
    { mode: 'md5', secret: 'abcdefghijklmnopq' },
    { mode: 'md5' },
    { mode: 'md5', secret: '' },
    { mode: 'md5', keys: { secret: 'abcdef' } },
    'abcdef',
  ]) {
    t.notRegex(t.throws(() => guarded(auth)).message, /abcdef/);
  }
});

// Real captures from the tcpdump project's tests, which are not ours to ship.
const { RIPBED_CAPTURES } = process.env;
if (RIPBED_CAPTURES) {
  const payloadsOf = (name) => {
    const file = readFileSync(join(RIPBED_CAPTURES, name));
    const payloads = [];
    for (let at = 24; at < file.length; at += 16 + file.readUInt32LE(at + 8)) {
      const udp = at + 16 + 14 + 20;
      payloads.push(file.subarray(udp + 8, udp + file.readUInt16BE(udp + 4)));
    }
    return payloads;
  };

  test('real captures decode, verify, and encode to the same bytes', (t) => {
    const plain = payloadsOf('ripv1v2.pcap');
    t.deepEqual(
      plain.map((bytes) => decodePacket(bytes).version),
      [1, 1, 2, 2],
    );
    for (const bytes of plain) t.deepEqual(encodePacket(decodePacket(bytes)), bytes);

    const authenticated = payloadsOf('ripv2_auth.pcap');
    t.is(authenticated.length, 12);
    authenticated.forEach((bytes, at) => {
      const config = keyring(
        Object.keys(MODES)[at >> 1],
        at < 4 ? 'abcdefghijklmnop' : 'abcdefghijklmnopqrstuvwxyz',
        45,
      );
      const packet = decodePacket(bytes);
      t.is(verify(packet, bytes, config, hashes), undefined);
      t.deepEqual(sign(packet, config, packet.authentication.sequence, hashes), bytes);
    });
  });
}
