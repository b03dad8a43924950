import type { Interface } from './interface.ts';

/** Uniform in [0, 1). */
export type Random = () => number;

export interface Hashes {
  hash(algorithm: string, data: Buffer): Buffer;
  hmac(algorithm: string, key: Buffer, data: Buffer): Buffer;
  /** In constant time. */
  equal(a: Buffer, b: Buffer): boolean;
}

/** What the engine asks of its driver. */
export interface Environment {
  random: Random;
  hashes: Hashes;
  /** In whole seconds. Used as the authentication sequence number, so that the number survives a restart. */
  unixTime(now: number): number;
  /** Whether earlier packets are still waiting for this link. */
  isCongested(link: Interface): boolean;
}
