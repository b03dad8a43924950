// The import and export policy of one interface: filters, offsets, summaries and split horizon.

import {
  type Address,
  classfulNetwork,
  contains,
  covers,
  DEFAULT_ROUTE,
  lengthOf,
  networkOf,
  type Prefix,
  toPrefix,
} from '#ip/address.ts';
import { inRange, mostSpecificFirst, prefixRange } from '#ip/prefix-range.ts';
import type { EndSettings, RouterSettings } from '#topology/schema/rip.ts';
import { infinityOf, sendOf } from '#topology/settings.ts';

type Filter = NonNullable<EndSettings['filter']>['out'];
type Offset = NonNullable<EndSettings['offset']>['in'];

export class Policy {
  readonly version: 1 | 2;
  /** Routes go out with a metric below this. */
  readonly infinity: number;
  /** The highest metric that the router uses. IOS counts its hop on sending, so it goes one further than the RFC. */
  readonly maxMetric: number;
  readonly offsetIn: (prefix: Prefix) => number;
  readonly offsetOut: (prefix: Prefix) => number;
  /** Whether split horizon applies: a route is not advertised as reachable on the link where it was learned. */
  readonly splitsHorizon: boolean;
  /** The subnet by which split horizon knows this interface. On IOS, a device's secondary subnets go with its first. */
  readonly horizon: Prefix;
  readonly namesNextHops: boolean;
  readonly summaries: readonly Prefix[];
  /** IOS does not advertise these subnets here. */
  readonly omitted: readonly Prefix[];
  readonly inFilter: (prefix: Prefix) => boolean;
  readonly outFilter: (prefix: Prefix) => boolean;

  constructor(
    settings: RouterSettings,
    readonly subnet: Prefix,
    /** All the subnets of its device. */
    deviceSubnets: readonly Prefix[],
    summaries: readonly Prefix[],
    /** The classful networks of which the router has a subnet. */
    private readonly inside: ReadonlySet<Prefix>,
  ) {
    this.version = sendOf(settings) === 1 ? 1 : 2;
    this.summaries = summaries.length > 0 ? summaries : NONE;
    this.infinity = infinityOf(settings);
    this.maxMetric = settings.profile === 'cisco' ? this.infinity : this.infinity - 1;
    this.offsetIn = compileOffset(settings.offset?.in);
    this.offsetOut = compileOffset(settings.offset?.out);
    this.splitsHorizon = settings['split-horizon'] !== 'none' || settings['demand-circuit'] === true;
    this.omitted = settings.profile !== 'cisco' ? NONE : this.splitsHorizon ? deviceSubnets : [subnet];
    this.horizon = this.omitted[0] ?? subnet;
    this.namesNextHops = this.version === 2 && !settings['demand-circuit'];
    this.inFilter = compileFilter(settings.filter?.in);
    this.outFilter = compileFilter(settings.filter?.out);
  }

  /** Whether each route goes out under its own prefix, if at all. Otherwise one prefix can affect another. */
  get keepsPrefixes(): boolean {
    return this.version === 2 && this.summaries.length === 0;
  }

  /** The prefix that is advertised for a route: its own, or a summary's. Undefined if it is not advertised. */
  exportAs(prefix: Prefix): Prefix | undefined {
    if (this.omitted.length > 0 && this.omitted.includes(prefix)) return undefined;
    let sent: Prefix | undefined = this.version === 1 ? this.classful(prefix) : undefined;
    if (this.version === 2) {
      for (const summary of this.summaries)
        if (covers(summary, prefix) && (sent === undefined || covers(sent, summary))) sent = summary;
      sent ??= prefix;
    }
    return sent !== undefined && this.outFilter(prefix) && this.outFilter(sent) ? sent : undefined;
  }

  imports(prefix: Prefix, version: number): boolean {
    return this.inFilter(prefix) && !(version === 1 && this.inside.has(prefix));
  }

  /** What version 1 sends for a prefix, if anything. */
  classful(prefix: Prefix): Prefix | undefined {
    const majorNetwork = classfulNetwork(networkOf(prefix));
    if (prefix === DEFAULT_ROUTE) return prefix;
    if (!covers(majorNetwork, prefix)) return undefined;
    if (!contains(majorNetwork, networkOf(this.subnet))) return majorNetwork;
    return impliedLength(networkOf(prefix), this.subnet) === lengthOf(prefix) ? prefix : undefined;
  }
}

/** The prefix length of an address received without a mask, on a link of this subnet (RFC 1058 §3.2). */
export function impliedLength(address: Address, subnet: Prefix): number {
  if (address === 0) return 0;
  const majorNetwork = classfulNetwork(address);
  const length = covers(majorNetwork, subnet) ? lengthOf(subnet) : lengthOf(majorNetwork);
  return networkOf(toPrefix(address, length)) === address ? length : 32;
}

/** The value of the most specific entry that matches a prefix. Of two that are equally so, the first wins. */
function lookUp<T>(entries: readonly (readonly [string, T])[], otherwise: T): (prefix: Prefix) => T {
  const rules = entries.map(([text, value]) => ({ range: prefixRange(text), value }));
  rules.sort((a, b) => mostSpecificFirst(a.range, b.range));
  return (prefix) => rules.find(({ range }) => inRange(range, prefix))?.value ?? otherwise;
}

// Most interfaces have no policy. They share these, which keeps the oracle's inner loop in the processor's cache.
const NONE: readonly Prefix[] = [];
const allowsAll = (): boolean => true;
const addsNothing = (): number => 0;

function compileFilter({ allow, deny = [] }: Filter = {}): (prefix: Prefix) => boolean {
  if (!allow && deny.length === 0) return allowsAll;
  return lookUp(
    [...deny.map((each) => [each, false] as const), ...(allow ?? []).map((each) => [each, true] as const)],
    !allow,
  );
}

export function compileOffset(offset: Offset = 0): (prefix: Prefix) => number {
  if (offset === 0) return addsNothing;
  return typeof offset === 'number' ? () => offset : lookUp(Object.entries(offset), 0);
}
