// Another project's routing daemon. docs/peers.md shows how to add one.

import type { BfdSettings } from '#bfd/settings.ts';
import type { RouteReport } from '#daemon/observed-engine.ts';
import { isInRipNetwork, ripAddressesOf } from '#topology/addresses.ts';
import type { End, InterfaceAddress, Link, Network, Router } from '#topology/model.ts';
import { indexOf, prefixesIn, settingsAt } from '#topology/network.ts';
import type { Quirks } from '#topology/quirks.ts';
import type { RouterSettings } from '#topology/schema/rip.ts';
import { bfdOf, timersOf } from '#topology/settings.ts';
import type { Action } from '#topology/steps.ts';

export interface Peer {
  /** As in `daemon: NAME`. */
  name: string;
  title: string;
  debianPackage: string;
  /**
   * Names or paths: the daemon first and its CLI last. Its image copies them from the host, with any `optionalPrograms`
   * that are installed.
   */
  programs: string[];
  optionalPrograms?: string[];
  /** Where systems put those programs, other than on PATH. */
  folders?: readonly string[];
  /** Variables that keep its CLI from writing to the host's files. */
  environment?: Record<string, string>;
  /** More files for an image that is assembled from the host, by path. */
  imageFiles?: Record<string, string>;
  /** A PAM service that must accept root in such an image. */
  pamService?: string;
  /** Linux capabilities that its container needs beyond those of every router. */
  capabilities?: string[];
  /** The `proto` of its routes in the kernel FIB. */
  protocol: string;
  /** The kernel's metric for its router's static routes that do not float. Default: 0. */
  staticPriority?: number;
  /** In seconds. */
  shortestTimer: number;
  quirks: Quirks;
  /** The settings of this router that the daemon does not support, each completing "It cannot ...". */
  cannot(setup: Setup): string[];
  /** Like `cannot`, for a scenario step. */
  cannotStep?(action: Action, router: string): string | undefined;
}

export type LearnedRoute = Pick<RouteReport, 'prefix' | 'metric' | 'tag'> & { nextHops: string[] };

/** An answer that an adapter cannot read, or a refusal. It says nothing about the network, so it is never a verdict. */
export class UnusableAnswer extends Error {
  /** `what` completes "The daemon ...", and `line` is the daemon's own. */
  constructor(
    what: string,
    readonly line: string,
  ) {
    super(what);
  }
}

export interface RipEnd {
  link: Link;
  end: End;
  rip: RouterSettings;
  /** Those on which it runs RIP. There is at least one. */
  addresses: InterfaceAddress[];
  /** In real, whole milliseconds. */
  bfd: BfdSettings | undefined;
}

/** One router, as an adapter needs to see it. */
export interface Setup {
  network: Network;
  router: Router;
  /** The router's link ends that run RIP. */
  ends: RipEnd[];
  /** The loopbacks that are in RIP. */
  loopbacks: InterfaceAddress[];
  /** In real seconds. */
  timers: { update: number; timeout: number; garbage: number };
}

export function setupOf(network: Network, name: string, speed: number): Setup {
  const router = indexOf(network).router(name);
  const ends = indexOf(network)
    .attachmentsOf(name)
    .flatMap(({ link, end }) => {
      const [rip, addresses] = [settingsAt(router, end), ripAddressesOf(router, end)];
      const bfd = rip && !link.stub ? bfdOf(rip, speed) : undefined;
      return rip && addresses.length > 0
        ? [{ link, end, rip, addresses, bfd: bfd && { ...bfd, interval: Math.round(bfd.interval) } }]
        : [];
    });
  const loopbacks = router.loopbacks.filter((each) => isInRipNetwork(router, each));
  const { update, timeout, garbage } = timersOf(router.rip);
  const real = (milliseconds: number): number => Number((milliseconds / speed / 1000).toFixed(6));
  return {
    network,
    router,
    ends,
    loopbacks,
    timers: { update: real(update), timeout: real(timeout), garbage: real(garbage) },
  };
}

/** The reasons whose condition holds. */
export const reasons = (...checks: [condition: unknown, reason: string][]): string[] =>
  checks.flatMap(([condition, reason]) => (condition ? [reason] : []));

/** Every prefix that some router could advertise. */
export const advertisablePrefixes = (network: Network): string[] =>
  prefixesIn(network).filter((each) => each !== '0.0.0.0/0');

/** The router's link ends that run RIP, without the stub LANs. */
export const nonStubEnds = ({ ends }: Setup): RipEnd[] => ends.filter(({ link }) => !link.stub);
