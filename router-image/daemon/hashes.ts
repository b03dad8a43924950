import type { Hashes } from '#rip/environment.ts';

// Loaded on first use: a router that does not authenticate starts sooner, and is smaller, without it.
const crypto = (): typeof import('node:crypto') => process.getBuiltinModule('node:crypto');

export const hashes: Hashes = {
  hash: (algorithm, data) => crypto().createHash(algorithm).update(data).digest(),
  hmac: (algorithm, key, data) => crypto().createHmac(algorithm, key).update(data).digest(),
  equal: (a, b) => a.length === b.length && crypto().timingSafeEqual(a, b),
};
