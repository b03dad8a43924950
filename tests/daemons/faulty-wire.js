// The packets of faulty-ripd.js.

import { createHash, createHmac } from 'node:crypto';

export const has = (...faults) => faults.includes(process.argv[2]);
export const toNumber = (text) => text.split('.').reduce((sum, byte) => sum * 256 + Number(byte), 0);
export const toText = (number) => [24, 16, 8, 0].map((shift) => (number >>> shift) & 255).join('.');
export const maskOf = (length) => (length === 0 ? 0 : (-1 << (32 - length)) >>> 0);

const padded = (secret, filler = 0) => Buffer.concat([Buffer.from(secret), Buffer.alloc(16, filler)], 16);
const keysOf = ({ keys, secret }) => keys ?? [{ id: 1, secret }];
const hashOf = ({ mode }) => mode.replace('hmac-', '');
const lengthOf = (auth) => createHash(hashOf(auth)).digest().length;
let sequence = has('md5-sequence-after-crash') ? 1 : Math.floor(Date.now() / 1000);

function digestOf(signed, auth, secret) {
  if (auth.mode === 'md5') return createHash('md5').update(signed).update(padded(secret)).digest();
  const isHashed = secret.length > lengthOf(auth) && !has('hmac-long-key');
  const key = isHashed ? createHash(hashOf(auth)).update(secret).digest() : secret;
  const apad = Buffer.alloc(lengthOf(auth), has(auth.mode) ? '00' : '878fe1f3', 'hex');
  return createHmac(hashOf(auth), key).update(signed).update(apad).digest();
}

export function encode({ command, version, update, entries }, auth) {
  const header = Buffer.from([command, version, 0, has('header') ? 1 : 0, ...(update ?? [])]);
  const body = entries.map(({ family = 2, tag = 0, address, mask, nextHop = 0, metric }) => {
    const entry = Buffer.alloc(20);
    entry.writeUInt16BE(family);
    entry.writeUInt32BE(address, 4);
    entry.writeUInt32BE(metric, 16);
    if (version === 1 && !has('v1-format')) return entry;
    entry.writeUInt16BE(tag, 2);
    entry.writeUInt32BE(mask, 8);
    entry.writeUInt32BE(nextHop, 12);
    return entry;
  });
  if (!auth) return Buffer.concat([header, ...body]);
  const [{ id, secret }] = keysOf(auth);
  if (auth.mode === 'password')
    return Buffer.concat([
      header,
      Buffer.from('ffff0002', 'hex'),
      padded(secret, has('password-sent') ? 32 : 0),
      ...body,
    ]);
  const first = Buffer.concat([Buffer.from('ffff0003', 'hex')], 20);
  first.writeUInt16BE(header.length + 20 + 20 * body.length, 4);
  first.set([id, lengthOf(auth) + (has('md5-length') ? 4 : 0)], 6);
  if (has('md5-sequence-after-crash')) sequence++;
  if (has('md5-sequence-sent')) sequence--;
  first.writeUInt32BE(sequence, 8);
  const signed = Buffer.concat([header, first, ...body, Buffer.from('ffff0001', 'hex')]);
  return Buffer.concat([signed, digestOf(has('md5-sent') ? signed.subarray(0, -4) : signed, auth, secret)]);
}

/** The part of the packet that holds its routes, or undefined if it fails authentication. */
function authenticate(bytes, start, auth, isFresh) {
  const type =
    bytes[1] > 1 && bytes.length >= start + 20 && bytes.readUInt16BE(start) === 0xffff ? bytes[start + 3] : 0;
  const [all, rest] = [bytes.subarray(start), bytes.subarray(start + 20)];
  if (!auth) return type === 0 ? all : has('unexpected-password') ? rest : undefined;
  if (type === 0) {
    const isExcused =
      has('password-missing', 'md5-unsigned') ||
      (has('password-request') && bytes[0] === 1) ||
      (has('password-version-1') && bytes[1] === 1) ||
      (has('password-not-first') && bytes.includes(padded(auth.secret)));
    return isExcused ? all : undefined;
  }
  if (has('password-accepted', 'md5-accepted')) return undefined;
  if (auth.mode === 'password') {
    const compared = has('password-wrong') ? auth.secret.length : 16;
    return type === 2 && padded(auth.secret).compare(all, 4, 4 + compared, 0, compared) === 0 ? rest : undefined;
  }
  const keys = keysOf(auth).slice(0, has('md5-second-key') ? 1 : undefined);
  const key = keys.find(({ id }) => id === all[6] || has('md5-unknown-key'));
  if (type !== 3 || !key) return undefined;
  const end = all.readUInt16BE(4);
  const isRight = digestOf(bytes.subarray(0, end + 4), auth, key.secret).equals(bytes.subarray(end + 4));
  if (!isRight && !has('md5-wrong-digest', 'hmac-wrong-digest')) return undefined;
  return isFresh(key.id, all.readUInt32BE(8)) ? bytes.subarray(start + 20, end) : undefined;
}

export function decode(bytes, auth, isFresh) {
  if (has('short-datagram')) bytes.readUInt32BE(0);
  if (has('long-datagram')) Buffer.alloc(504).set(bytes);
  const start = bytes[0] >= 9 && bytes[0] <= 11 ? 8 : 4;
  const body = bytes.length >= start && authenticate(bytes, start, auth, isFresh);
  if (!body || body.length % 20 !== 0) return undefined;
  const entries = Array.from({ length: body.length / 20 }, (_, at) => {
    const [address, mask, nextHop, metric] = [4, 8, 12, 16].map((offset) => body.readUInt32BE(20 * at + offset));
    return { family: body.readUInt16BE(20 * at), tag: body.readUInt16BE(20 * at + 2), address, mask, nextHop, metric };
  });
  return {
    command: bytes[0],
    version: bytes[1],
    unused: bytes.readUInt16BE(2),
    update: [...bytes.subarray(4, start)],
    entries,
  };
}
