// The lab of a conformance run. Each check has a router of its own, so that no check can disturb another, and a packet
// that kills the daemon fails only the check that sent it. One host plays all the neighbours.

import { peerOf } from '#daemons/catalogue.ts';
import { checkRunnable, refusalsOf } from '#daemons/refusals.ts';
import { checkTemplates, daemonsFor, type LoadOptions, readTopology } from '#session/load.ts';
import { InputError } from '#support/errors.ts';
import type { Link, Network, Router } from '#topology/model.ts';
import { indexOf, runsOtherProtocol, settingsAt } from '#topology/network.ts';
import { NO_DAEMON } from '#topology/quirks.ts';
import type { RouterSettings } from '#topology/schema/rip.ts';
import { keyringOf, mergeSettings, receiveOf, sendOf, timersOf } from '#topology/settings.ts';
import type { Topology } from '#topology/topology.ts';
import { type BenchPlan, hostIn } from './bench.ts';
import type { Check } from './check.ts';
import { CHECKS } from './checks/all.ts';
import type { Segment } from './neighbour.ts';
import type { Side } from './transcript.ts';

export const HOST = 'neighbours';
const SHORT_UPDATE = 5;

export interface Layout {
  daemon: string;
  topology: Topology;
  hasShortTimers: boolean;
  plans: Map<Check, BenchPlan>;
  /** The checks that cannot apply, each with the reason. */
  skipped: Map<Check, string>;
}

/** A check's addresses depend only on its place among all, so that it runs alike when it runs alone. */
function subnetsOf(check: Check): Record<Side, string> {
  const number = CHECKS.indexOf(check) + 1;
  return check.isSubnetted
    ? { left: `10.${number}.1.0/24`, right: `172.16.${number}.0/24` }
    : { left: `192.168.${number}.0/24`, right: `198.19.${number}.0/24` };
}

function topologyText(checks: readonly Check[]): string {
  const link = (router: string, subnet: string, neighbours: readonly number[]): unknown => ({
    ends: {
      [router]: `${hostIn(subnet, 1)}/24`,
      [HOST]: { address: neighbours.map((last) => `${hostIn(subnet, last)}/24`) },
    },
  });
  return JSON.stringify({
    name: 'conform',
    defaults: { loopback: false },
    routers: checks.map(({ id }) => id),
    hosts: { [HOST]: { gateway: false } },
    links: checks.flatMap((check) => {
      const { left, right } = subnetsOf(check);
      return [link(check.id, left, [2, 3, 4]), link(check.id, right, [2])];
    }),
  });
}

export async function layOut(checks: readonly Check[], options: LoadOptions & { daemon: string }): Promise<Layout> {
  const daemons = await daemonsFor(options);
  const daemon = daemons.nameOf(options.daemon);
  const plain = { ...readTopology(topologyText(checks), 'conform', options, daemons), scenario: [] };
  if (daemon === NO_DAEMON || plain.network.routers.some(({ name }) => runsOtherProtocol(plain.network, name)))
    throw new InputError(`${daemon} does not speak RIP`, 'Name a RIP daemon, or its daemon file.');
  checkRunnable(plain, undefined, 1);

  const skipped = new Map<Check, string>();
  for (const check of checks) {
    // What a peer refuses can depend on the rest of its lab.
    const alone = withSettings(plain.network, [check]);
    const { rip, daemon: other } = indexOf(alone).router(check.id);
    const speaksVersion1 = sendOf(rip) === 1;
    const departure = other === undefined && rip.profile ? check.departures?.[rip.profile] : undefined;
    const reason =
      refusalsOf({ ...plain, network: alone }, undefined, 1)[0]?.text ??
      (departure && `the profile "${String(rip.profile)}" departs from this on purpose: ${departure}`) ??
      (check.needsVersion2 && speaksVersion1 ? `${daemon} sends only version 1` : undefined);
    if (reason !== undefined) skipped.set(check, reason);
  }
  const kept = checks.filter((check) => !skipped.has(check));
  const network = withSettings(plain.network, kept);
  await checkTemplates(network);
  return {
    daemon,
    topology: { ...plain, network },
    hasShortTimers: network.routers.every((router) => takesTimers(network, router)),
    skipped,
    plans: new Map(kept.map((each) => [each, planOf(network, each)])),
  };
}

/** Keeps only the routers of these checks. A check's settings win over those of the command line and of the daemon's file. */
function withSettings(network: Network, checks: readonly Check[]): Network {
  const checkOf = new Map(checks.map((check) => [check.id, check]));
  const routers = network.routers.flatMap((router): Router | [] => {
    const check = checkOf.get(router.name);
    if (!check) return [];
    const rip = [check.rip ?? {}, timersFor(network, router, check)].reduce(mergeSettings, router.rip);
    return { ...router, rip, static: check.static };
  });
  const links = network.links.flatMap(({ ends: [own, ...others], ...link }): Link | [] => {
    const check = checkOf.get(own?.node ?? '');
    if (!own || !check) return [];
    const change = link.id === subnetsOf(check).left ? { cost: check.cost ?? 1 } : { rip: check.right ?? {} };
    return { ...link, ends: [{ ...own, ...change }, ...others] };
  });
  return { ...network, routers, links };
}

const takesTimers = (network: Network, { name }: Router): boolean =>
  indexOf(network).quirksOf(name).external?.honours.includes('timers') ?? true;

function timersFor(network: Network, router: Router, { timers = {} }: Check): RouterSettings {
  if (!takesTimers(network, router)) return {};
  const seconds = {
    update: SHORT_UPDATE,
    ...(typeof timers === 'function' ? timers(peerOf(router)?.shortestTimer ?? 0) : timers),
  };
  return { timers: Object.fromEntries(Object.entries(seconds).map(([name, value]) => [name, 1000 * value])) };
}

function planOf(network: Network, check: Check): BenchPlan {
  const router = indexOf(network).router(check.id);
  const segment = (side: Side): Segment => {
    const subnet = subnetsOf(check)[side];
    const end = indexOf(network).attachmentOn(subnet, router.name)?.end;
    const settings = (end && settingsAt(router, end)) ?? {};
    const keyring = keyringOf(settings);
    const [first] = keyring?.keys ?? [];
    return {
      side,
      subnet,
      daemon: hostIn(subnet, 1),
      broadcast: hostIn(subnet, 255),
      version: receiveOf(settings) === 1 ? 1 : 2,
      isBroadcast: [1, '1-compatible'].includes(sendOf(settings)),
      key: keyring && first && { mode: keyring.mode, ...first },
    };
  };
  return {
    router: router.name,
    segments: { left: segment('left'), right: segment('right') },
    timers: timersOf(router.rip),
    sends: sendOf(router.rip) === 1 ? 1 : 2,
    basis: check.basis ?? 'learn',
  };
}
