// A network at rest, with the right tables and the RIP interfaces that an explanation looks up.

import { covers, prefix as toPrefix } from '#ip/address.ts';
import { groupBy } from '#support/collections.ts';
import { subnetsOf } from '#topology/addresses.ts';
import { fixedRoutesOf, floats } from '#topology/fixed-routes.ts';
import type { End, Network } from '#topology/model.ts';
import { type Attachment, hasCarrier, indexOf, type NetworkIndex } from '#topology/network.ts';
import { destinationAt, Forwarding } from '../forwarding.ts';
import { type Speaker, speakersOf } from '../neighbourhood.ts';
import type { RightRoute, RightTable, RightTables } from '../right-tables.ts';
import { UNTAGGED } from '../spread.ts';

export class RoutingState {
  readonly index: NetworkIndex;
  private readonly speakers: Map<End, Speaker[]>;

  constructor(
    readonly network: Network,
    private readonly tables: RightTables,
  ) {
    this.index = indexOf(network);
    this.speakers = groupBy([...speakersOf(network).values()].flat(), ({ end }) => end);
  }

  speakersAt({ end }: Attachment): readonly Speaker[] {
    return this.speakers.get(end) ?? [];
  }

  /** A node that runs no RIP has only its connected and static routes. */
  tableOf(node: string): RightTable {
    return this.tables.get(node) ?? this.localTable(node);
  }

  /** Whether the route in use is a floating static one. */
  floatsAt(node: string, prefix: string): boolean {
    return (
      this.tableOf(node).get(prefix)?.source === 'static' &&
      fixedRoutesOf(this.network, node).some((each) => each.prefix === prefix && floats(each))
    );
  }

  /** Each pair of ends by which a neighbouring router could tell this one of a route. */
  waysInto(router: string): { from: Attachment; to: Attachment }[] {
    return this.index
      .attachmentsOf(router)
      .flatMap((to) =>
        to.onLink.flatMap((from) => (from !== to && this.index.routers.has(from.end.node) ? { from, to } : [])),
      );
  }

  /** The subnets of a router that lie in this prefix, whether or not their links work. */
  subnetsWithin(router: string, prefix: string): string[] {
    return [
      ...this.index.router(router).loopbacks.map(({ subnet }) => subnet),
      ...this.index.attachmentsOf(router).flatMap(({ end }) => subnetsOf(end)),
    ].filter((each) => covers(toPrefix(prefix), toPrefix(each)));
  }

  /** Every best next hop counts, and only the routes that cover one of these addresses. */
  forwardingTo(addresses: readonly string[]): Forwarding {
    const prefixes = new Set(addresses.flatMap((each) => destinationAt(each).covering));
    const fibOf = (node: string): Map<string, readonly string[]> => {
      const table = this.tableOf(node);
      return new Map(
        [...prefixes].flatMap((prefix) => {
          const route = table.get(prefix);
          return route && route.source !== 'connected' && route.source !== 'default' ? [[prefix, route.nextHops]] : [];
        }),
      );
    };
    return new Forwarding(this.network, new Map(this.index.nodeNames.map((node) => [node, fibOf(node)])));
  }

  private localTable(node: string): RightTable {
    const route = (source: RightRoute['source'], nextHops: string[] = []): RightRoute => ({
      source,
      metric: 1,
      nextHops,
      paths: nextHops.length,
      tags: UNTAGGED,
    });
    const connected = [
      ...(this.index.routers.get(node)?.loopbacks ?? []).map(({ subnet }) => subnet),
      ...this.index.attachmentsOf(node).flatMap((each) => (hasCarrier(each) ? subnetsOf(each.end) : [])),
    ];
    return new Map([
      ...fixedRoutesOf(this.network, node).map(
        ({ prefix, gateways }) =>
          [
            prefix,
            route(
              'static',
              gateways.map(({ address }) => address),
            ),
          ] as const,
      ),
      ...connected.map((prefix) => [prefix, route('connected')] as const),
    ]);
  }
}
