import pMap from 'p-map';
import type { RouteState } from '#daemon/observed-engine.ts';
import type { Lab } from '#lab/lab.ts';
import { allLoops } from '#oracle/destinations.ts';
import { destinationAt, destinationOf, Forwarding } from '#oracle/forwarding.ts';
import { count, enumerate } from '#support/wording.ts';
import { automaticLoopbackHint } from '#topology/loopbacks.ts';
import type { Network } from '#topology/model.ts';
import { type Attachment, attachments, indexOf, settingsAt } from '#topology/network.ts';
import { infinityOf, sendOf } from '#topology/settings.ts';
import type { Check, Want } from '#topology/steps.ts';
import { describeLoop, describePrefix } from './describe.ts';
import { kernelFailure, routeFailure, unresponsiveFailure, usable } from './judge.ts';
import { caveatFor, queryUnseen } from './outside.ts';
import { pingFailures } from './ping.ts';
import { readTables } from './reading.ts';
import { type Failure, mismatch, type Outcome, verdictOn } from './result.ts';
import type { Tables } from './tables.ts';

type CheckOf<Kind> = Extract<Check, { kind: Kind }>;

const PINGS_AT_ONCE = 16;
const LOOPS_SHOWN = 10;

export async function expect(lab: Lab, checks: readonly Check[]): Promise<Outcome> {
  const tables = await readTables(lab);
  await queryUnseen(lab, tables, checks);
  const checker = new Checker(lab, tables);
  const results = await pMap(
    checks,
    async (check) => (await checker.run(check)).map((failure): Failure => ({ ...failure, line: check.line })),
    { concurrency: PINGS_AT_ONCE },
  );
  // A daemon that does not answer fails all its checks in the same words.
  const distinct = new Map(results.flat().map((failure) => [failure.message, failure]));
  return { ...verdictOn([...distinct.values()]), checks: checks.length };
}

class Checker {
  private readonly network: Network;
  private readonly forwarding: Forwarding;

  constructor(
    private readonly lab: Lab,
    private readonly tables: Tables,
  ) {
    this.network = lab.network;
    this.forwarding = new Forwarding(lab.network, tables.fibs);
  }

  async run(check: Check): Promise<Failure[]> {
    const unresponsive = 'router' in check ? unresponsiveFailure(this.tables, check.router) : undefined;
    if (unresponsive) return [unresponsive];
    switch (check.kind) {
      case 'route': {
        const { router, target, want } = check;
        const failures = this.route(
          router,
          target.value,
          want,
          describeWant(want, infinityOf(indexOf(this.network).router(router).rip)),
        );
        return this.isSummarisedAway(router, target.value) ? this.withLoopbackHint(failures) : failures;
      }
      case 'no-other-route': {
        const others = this.tables.prefixesOf(check.router);
        for (const prefix of check.prefixes) others.delete(prefix);
        const failures = [...others].flatMap((prefix) =>
          this.route(check.router, prefix, 'none', 'no route, as the table lists none'),
        );
        return this.withLoopbackHint(failures);
      }
      case 'reachable':
      case 'unreachable':
      case 'partly-reachable':
        return pingFailures(this.lab, this.forwarding, check);
      case 'path':
        return this.path(check);
      case 'no-loop':
        return this.noLoop();
      case 'loop':
        return this.loop(check);
    }
  }

  private route(router: string, prefix: string, want: Want, wanted: string): Failure[] {
    const route = this.tables.ribs.get(router)?.get(prefix);
    // A router's own summary, or the default route that it only advertises, leads nowhere and counts as no route.
    const failure = this.satisfies(route?.source === 'summary' || route?.source === 'default' ? undefined : route, want)
      ? kernelFailure(this.network, this.tables, router, prefix)
      : ({ ...routeFailure(this.network, router, prefix, wanted, route), why: [router, prefix] } satisfies Failure);
    if (!failure) return [];
    const caveat = caveatFor(this.network, router, want, route);
    return [caveat === undefined ? failure : { ...failure, message: `${failure.message}. ${caveat}`, why: undefined }];
  }

  /** Whether some router sends classful networks, so that a host route does not get as far as this one. */
  private isSummarisedAway(router: string, prefix: string): boolean {
    const isClassful = ({ link, end }: Attachment): boolean => {
      const owner = indexOf(this.network).routers.get(end.node);
      const settings = owner && !link.stub ? settingsAt(owner, end) : undefined;
      return settings !== undefined && (settings['auto-summary'] === true || sendOf(settings) === 1);
    };
    return !this.tables.ribs.get(router)?.has(prefix) && attachments(this.network).some(isClassful);
  }

  private withLoopbackHint(failures: readonly Failure[]): Failure[] {
    return failures.map((failure) => {
      const hint = automaticLoopbackHint(this.network, failure.prefix === undefined ? [] : [failure.prefix]);
      return hint ? { ...failure, message: `${failure.message}.${hint}` } : failure;
    });
  }

  private satisfies(route: RouteState | undefined, want: Want): boolean {
    if (want === 'absent') return !route;
    if (want === 'none') return !usable(route);
    if (want === 'poisoned') return route !== undefined && !usable(route) && route.metric !== null;
    if (!route || !usable(route)) return false;
    if (want === 'connected' || want === 'static') return route.source === want;

    const { via, metric, hops, tag } = want;
    const addresses = route.nextHops.map(({ address }) => address);
    const names = (name: string, address: string): boolean =>
      name === address || name === indexOf(this.network).ownerOf(address);
    const nextHopsMatch =
      !via ||
      (via.every((name) => addresses.some((address) => names(name, address))) &&
        addresses.every((address) => via.some((name) => names(name, address))));
    const matches = (wanted: number | undefined, found: number | null): boolean =>
      wanted === undefined || wanted === found;
    return (
      nextHopsMatch &&
      matches(metric, route.metric) &&
      matches(hops, route.metric && route.metric - 1) &&
      matches(tag, route.tag)
    );
  }

  private path({ nodes, to }: CheckOf<'path'>): Failure[] {
    const destination = destinationAt(to);
    const divergesAt = nodes
      .slice(0, -1)
      .find((node, at) => !this.forwarding.successors(node, destination).includes(nodes[at + 1] ?? ''));
    if (divergesAt === undefined) return [];
    const found = this.trace(divergesAt, to, nodes.slice(0, nodes.indexOf(divergesAt)));
    return [
      {
        ...mismatch(`the path to ${nodes.at(-1) ?? to}`, nodes.join(' > '), found),
        router: divergesAt,
        why: [divergesAt, to],
      },
    ];
  }

  /** Follows one forwarding path through the FIBs, and describes how it ends. */
  private trace(from: string, address: string, before: readonly string[] = []): string {
    const destination = destinationAt(address);
    const visited = [...before];
    for (let node = from; ;) {
      if (visited.includes(node)) return `${[...visited, node].join(' > ')} (a loop)`;
      visited.push(node);
      const [next] = this.forwarding.successors(node, destination);
      if (next === undefined) return visited.join(' > ') + ENDINGS[this.forwarding.decide(node, destination).kind];
      node = next;
    }
  }

  private noLoop(): Failure[] {
    return allLoops(this.forwarding)
      .slice(0, LOOPS_SHOWN)
      .map(({ prefix, routers }) => ({
        ...mismatch(`packets to ${describePrefix(this.network, prefix)}`, 'no loop', describeLoop(routers)),
        prefix,
      }));
  }

  private loop({ to, through }: CheckOf<'loop'>): Failure[] {
    const destination = destinationOf(to.value);
    if (this.forwarding.loopsThrough(destination, new Set(through))) return [];
    const found = enumerate(this.forwarding.loopsTo(destination).map(describeLoop)) || 'no loop';
    return [
      {
        ...mismatch(`packets to ${describePrefix(this.network, to.value)}`, describeLoop(through), found),
        prefix: to.value,
      },
    ];
  }
}

const ENDINGS = {
  arrived: '',
  'on-link': ' (nobody on its link has that address)',
  forward: ' (nobody has the address of its next hop)',
  discard: ' (which discards it)',
  'no-route': ' (which has no route)',
};

function describeWant(want: Want, infinity: number): string {
  if (typeof want === 'string') {
    return {
      connected: 'connected',
      static: 'a static route',
      poisoned: `poisoned (metric ${infinity})`,
      absent: 'no entry',
      none: 'no usable route',
    }[want];
  }
  const parts = [
    want.via && `via ${enumerate(want.via, 'and', 16)}`,
    want.metric !== undefined && `metric ${want.metric}`,
    want.hops !== undefined && count(want.hops, 'hop'),
    want.tag !== undefined && `tag ${want.tag}`,
  ];
  return parts.filter(Boolean).join(', ') || 'a usable route';
}
