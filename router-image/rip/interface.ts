import type { InterfaceAddress } from '#ip/address.ts';

/** One subnet on one device. A device with addresses in two subnets counts as two interfaces. */
export interface Interface extends InterfaceAddress {
  /** The device's number. Two devices may share an address or a subnet. */
  index: number;
  name: string;
  loopback: boolean;
  /** Its subnet means something on this link only, so it is never advertised. */
  linkScope?: boolean;
}

export const sameInterface = (a: Interface, b: Interface): boolean =>
  a.index === b.index &&
  a.name === b.name &&
  a.address === b.address &&
  a.subnet === b.subnet &&
  a.linkScope === b.linkScope;

/** Stays the same when the link comes back, and across a restart. */
export const keyOf = ({ name, address }: Interface): string => `${name} ${address}`;
