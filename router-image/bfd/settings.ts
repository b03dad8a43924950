export interface BfdSettings {
  /** In milliseconds, both to send and to receive. */
  interval: number;
  /** The neighbour gives us up after this many intervals without a packet. */
  multiplier: number;
}

export const DEFAULT_BFD: BfdSettings = { interval: 100, multiplier: 3 };
export const INTERVAL_RANGE = { min: 10, max: 60_000 };
export const MAX_MULTIPLIER = 255;
/** RFC 5880 §6.8.3: the least interval of a session that is not up. */
export const SLOW_INTERVAL = 1000;
