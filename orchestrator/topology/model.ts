// A checked and fully addressed network. It is plain JSON, so it can cross a socket or go into a file as it is.
// Addresses and prefixes are canonical text, and durations are milliseconds.
//
// This file holds what a topology file can say. fault-state.ts holds what faults have done since, and quirks.ts what
// a daemon is known to do.

import type { FaultState } from './fault-state.ts';
import type { Program } from './program.ts';
import type { Quality } from './quality.ts';
import type { Quirks } from './quirks.ts';
import type { EndSettings, RouterSettings } from './schema/rip.ts';

export interface Network {
  /** As the file gives them. Steps such as `set`, `cost` and `add-network` edit them. */
  routers: Router[];
  hosts: Host[];
  links: Link[];
  faults: FaultState;
  /** By a daemon's name. */
  quirks: Record<string, Quirks>;
  /** By a daemon's name, for the daemon files in use. The network's JSON leaves them out. */
  programs?: Record<string, Program>;
}

/** An address with the subnet that it is in. Its text shows its family. */
export interface InterfaceAddress {
  address: string;
  subnet: string;
}

export interface StaticRoute {
  to: string;
  /** The gateway's address. Without one, the route discards. */
  via?: string;
  /** Set if the file names the exit interface. The gateway is then the link's other end. */
  interface?: string;
  /** Left out if it is 1. */
  distance?: number;
}

/** Where the page draws a node, in any unit. */
export type Position = [x: number, y: number];

export interface Router {
  name: string;
  /** A daemon's name, or `none`. Left out for the default one. */
  daemon?: string;
  static?: StaticRoute[];
  /** The first stands for the router's name. */
  loopbacks: InterfaceAddress[];
  /** Only what the file sets. */
  rip: RouterSettings;
  position?: Position;
}

export interface Host {
  name: string;
  gateway?: string;
  position?: Position;
}

export interface Link {
  /** What steps and events call it. It is its first subnet, unless another link has that too. */
  id: string;
  /** The file's name for it, or else `a -- b` where that is unique, or else its subnet. */
  name: string;
  /** One of a router's `networks`: advertised, but with no neighbours on it. */
  stub?: boolean;
  /** Its ends' subnets or masks may disagree. */
  misaddressed?: boolean;
  quality?: Quality;
  ends: End[];
}

export interface End {
  node: string;
  /** As the file and all output call it. */
  interface: string;
  /** The kernel's name for it, where the kernel would not take that one. */
  device?: string;
  /** The primary address, and then the secondary ones. On a link with several ends, no other node has any of them. */
  addresses: [InterfaceAddress, ...InterfaceAddress[]];
  cost: number;
  rip: EndSettings | false;
}
