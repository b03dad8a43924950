// All address arithmetic lives here. Both types are plain numbers, so they compare with === and key a Map.

declare const kind: unique symbol;
export type Address = number & { readonly [kind]: 'address' };
export type Prefix = number & { readonly [kind]: 'prefix' };

/** An address with the subnet that it lies in, as in 10.0.0.1/24. */
export interface InterfaceAddress {
  address: Address;
  subnet: Prefix;
}

export const HOST_LENGTH = 32;
const SHIFT = 2 ** 31;
const MAX_CACHED = 2 ** 14;
const OCTET = '(25[0-5]|2[0-4]\\d|1\\d\\d|[1-9]?\\d)';
const DOTTED_QUAD = new RegExp(`^${OCTET}\\.${OCTET}\\.${OCTET}\\.${OCTET}$`);

export const toAddress = (bits: number): Address => (bits >>> 0) as Address;
export const maskOf = (length: number): Address => toAddress(length === 0 ? 0 : -1 << (HOST_LENGTH - length));

/**
 * A prefix is encoded in 33 bits: its network bits, a one, and then zeros. SHIFT is subtracted so that prefixes below
 * 128.0.0.0 are small integers in V8, which need no allocation and are fast to hash.
 */
export const toPrefix = (address: Address, length: number): Prefix =>
  (2 * toAddress(address & maskOf(length)) + toAddress(~maskOf(length)) + 1 - SHIFT) as Prefix;

export function lengthOf(prefix: Prefix): number {
  const bits = prefix ^ SHIFT;
  return bits === 0 ? 0 : Math.clz32(bits & -bits) + 1;
}

export const networkOf = (prefix: Prefix): Address => toAddress(((prefix + SHIFT) / 2) & maskOf(lengthOf(prefix)));
/** Fibonacci hashing, in 32 bits. */
export const hashOf = (prefix: Prefix): number => Math.imul(prefix ^ (prefix >>> 9), 0x9e3779b1);
export const comparePrefixes = (a: Prefix, b: Prefix): number =>
  networkOf(a) - networkOf(b) || lengthOf(a) - lengthOf(b);
export const lastAddressOf = (prefix: Prefix): Address => toAddress(networkOf(prefix) | ~maskOf(lengthOf(prefix)));

export const UNSPECIFIED = toAddress(0);
export const DEFAULT_ROUTE = toPrefix(UNSPECIFIED, 0);

export const contains = (prefix: Prefix, address: Address): boolean => toPrefix(address, lengthOf(prefix)) === prefix;
export const covers = (outer: Prefix, inner: Prefix): boolean =>
  lengthOf(outer) <= lengthOf(inner) && contains(outer, networkOf(inner));

export const overlap = (a: Prefix, b: Prefix): boolean => covers(a, b) || covers(b, a);

/** The length of a mask, or undefined if it is not contiguous. */
export function maskLength(mask: Address): number | undefined {
  const length = Math.clz32(~mask);
  return maskOf(length) === mask ? length : undefined;
}

/** A /31 or /32 has no network or broadcast address to set aside (RFC 3021). */
export function hostRange(subnet: Prefix): { first: Address; last: Address } {
  const reserved = lengthOf(subnet) < HOST_LENGTH - 1 ? 1 : 0;
  return { first: toAddress(networkOf(subnet) + reserved), last: toAddress(lastAddressOf(subnet) - reserved) };
}

export function isHostIn(subnet: Prefix, address: Address): boolean {
  const { first, last } = hostRange(subnet);
  return address >= first && address <= last;
}

/** Whether it is the broadcast address of its own subnet of this length. */
export const isBroadcast = (address: Address, length: number): boolean =>
  length < HOST_LENGTH - 1 && (address | maskOf(length)) === -1;

export const isBroadcastOf = (subnet: Prefix, address: Address): boolean =>
  isBroadcast(address, lengthOf(subnet)) && contains(subnet, address);

/** False for network 0, network 127, and classes D and E. */
export function isRoutable(address: Address): boolean {
  const firstOctet = address >>> 24;
  return firstOctet !== 0 && firstOctet !== 127 && firstOctet < 224;
}

/** The class A, B or C network that holds the address. */
export function classfulNetwork(address: Address): Prefix {
  const firstOctet = address >>> 24;
  return toPrefix(address, firstOctet < 128 ? 8 : firstOctet < 192 ? 16 : 24);
}

const dotted = (address: Address): string =>
  `${address >>> 24}.${(address >>> 16) & 255}.${(address >>> 8) & 255}.${address & 255}`;
export const formatAddress = memoise(dotted);
export const formatPrefix = memoise((prefix: Prefix) => `${dotted(networkOf(prefix))}/${lengthOf(prefix)}`);

/** The routers of a lab all read and write the same few thousand prefixes. */
function memoise<Key, Value>(convert: (key: Key) => Value): (key: Key) => Value {
  let cache = new Map<Key, Value>();
  return (key) => {
    let value = cache.get(key);
    if (value === undefined) {
      if (cache.size >= MAX_CACHED) cache = new Map();
      cache.set(key, (value = convert(key)));
    }
    return value;
  };
}

export function parseAddress(text: string): Address | undefined {
  const octets = DOTTED_QUAD.exec(text)?.slice(1);
  return octets && toAddress(octets.reduce((bits, octet) => bits * 256 + Number(octet), 0));
}

/** Reads 10.0.0.1/24, 10.0.0.1/255.255.255.0 or 10.0.0.1 255.255.255.0. */
export function parseInterfaceAddress(text: string): InterfaceAddress | undefined {
  const [, addressText = '', maskText = ''] = /^([\d.]+)(?: *\/ *| +)([\d.]+)$/.exec(text) ?? [];
  const address = parseAddress(addressText);
  const length = parseLength(maskText);
  return address === undefined || length === undefined ? undefined : { address, subnet: toPrefix(address, length) };
}

/** Like parseInterfaceAddress, but host bits must be clear. */
export function parsePrefix(text: string): Prefix | undefined {
  const parsed = parseInterfaceAddress(text);
  return parsed && parsed.address === networkOf(parsed.subnet) ? parsed.subnet : undefined;
}

/** A prefix, or a bare address for its classful network, as in a `network` statement. */
export function parseNetworkStatement(text: string): Prefix | undefined {
  const bare = parseAddress(text);
  if (bare === undefined) return parsePrefix(text);
  return bare === UNSPECIFIED ? DEFAULT_ROUTE : classfulNetwork(bare);
}

function parseLength(text: string): number | undefined {
  if (/^\d\d?$/.test(text)) return Number(text) <= HOST_LENGTH ? Number(text) : undefined;
  const mask = parseAddress(text);
  return mask === undefined ? undefined : maskLength(mask);
}

/** For text that is already known to be an address. */
export const address = memoise((text: string): Address => parseAddress(text) ?? throwInvalid(text, 'an address'));
/** For text that is already known to be a prefix. */
export const prefix = memoise((text: string): Prefix => parsePrefix(text) ?? throwInvalid(text, 'a prefix'));

function throwInvalid(text: string, what: string): never {
  throw new RangeError(`${JSON.stringify(text)} is not ${what}`);
}
