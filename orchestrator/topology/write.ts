// From a Topology back to a file, for a network as it was before any fault.

import { Document, isScalar, visit } from 'yaml';
import { withMask } from './addresses.ts';
import type { End, InterfaceAddress, Link, Network, Router } from './model.ts';
import { indexOf } from './network.ts';
import type { RouterSettings } from './schema/rip.ts';
import { isName } from './schema/values.ts';
import { standIns } from './secrets.ts';
import type { Action } from './steps.ts';
import type { Topology } from './topology.ts';

type Plain = Record<string, unknown>;

/**
 * Supports only these steps: waits, convergence, and failures of whole links and routers. Secrets become placeholders.
 */
export function writeTopology(
  { description, run, network, scenario }: Topology,
  { keepsAddresses }: { keepsAddresses: boolean },
): string {
  const shared = commonSettings(network.routers);
  const routers = network.routers.map(
    (router) => [router.name, writeRouter(network, router, shared, keepsAddresses)] as const,
  );
  const document = new Document(
    withoutEmpty({
      description,
      run,
      defaults: withoutEmpty({ rip: writeSettings(shared) }),
      routers: routers.some(([, own]) => own)
        ? new Map(routers.map(([name, own]) => [name, own ?? {}]))
        : routers.map(([name]) => name),
      hosts: writeHosts(network, keepsAddresses),
      links: network.links.filter(({ stub }) => !stub).map((link) => writeLink(network, link, keepsAddresses)),
      scenario: scenario.map((step) => writeStep(network, step, keepsAddresses)),
    }),
    { aliasDuplicateObjects: false },
  );
  const placeholderFor = standIns((number) => `stand-in-${number}`);
  visit(document, {
    Collection: (_, node, path) => {
      const [, , pair, , ...deeper] = path;
      const key = pair && 'key' in pair && isScalar(pair.key) ? pair.key.value : undefined;
      const isStep = key === 'scenario' && deeper.length === 0;
      const isShort = key === 'run' || key === 'hosts' || (key === 'routers' && node.items.every(isScalar));
      node.flow = !isStep && (path.length > 3 || isShort);
    },
    Pair: (_, { key, value }) => {
      if (!isScalar(key) || key.value !== 'secret' || !isScalar(value) || typeof value.value !== 'string') return;
      value.value = placeholderFor(value.value);
    },
  });
  return document.toString({ lineWidth: 120, flowCollectionPadding: false });
}

/** Drops keys that are undefined or empty lists. Returns undefined if none is left. */
function withoutEmpty(all: Plain): Plain | undefined {
  const entries = Object.entries(all).filter(
    ([, value]) => value !== undefined && !(Array.isArray(value) && value.length === 0),
  );
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

const duration = (milliseconds: number): string =>
  milliseconds >= 1000 && Number.isInteger(milliseconds) ? `${milliseconds / 1000}s` : `${milliseconds}ms`;

function commonSettings([first, ...rest]: readonly Router[]): RouterSettings {
  const isCommon = ([key, value]: [string, unknown]): boolean =>
    rest.every(({ rip }) => JSON.stringify((rip as Plain)[key]) === JSON.stringify(value));
  return Object.fromEntries(Object.entries(first?.rip ?? {}).filter(isCommon));
}

function writeSettings({ timers, ...rest }: RouterSettings): Plain | undefined {
  const times = Object.entries<number | number[]>(timers ?? {}).map(
    ([key, time]) => [key, typeof time === 'number' ? duration(time) : time.map(duration)] as const,
  );
  const { bfd } = rest;
  const interval = typeof bfd === 'object' &&
    bfd.interval !== undefined && { bfd: { ...bfd, interval: `${bfd.interval}ms` } };
  const all = { ...rest, ...interval, ...(timers && { timers: Object.fromEntries(times) }) };
  return Object.keys(all).length > 0 ? all : undefined;
}

const oneOrMore = (items: string[]): unknown => (items.length === 1 ? items[0] : items);
const writeAddresses = (addresses: readonly InterfaceAddress[]): unknown => oneOrMore(addresses.map(withMask));

/** A host that has a choice of routers names its gateway. */
function writeHosts(network: Network, keepsAddresses: boolean): unknown {
  const index = indexOf(network);
  const hosts = network.hosts.map(({ name, gateway }) => {
    const routers = index
      .attachmentsOf(name)
      .flatMap(({ link }) => link.ends.filter(({ node }) => index.routers.has(node)));
    const owner = index.ownerOf(gateway ?? '');
    const given = gateway === undefined ? false : keepsAddresses ? gateway : (owner ?? gateway);
    return [name, routers[0]?.addresses[0].address === gateway ? undefined : { gateway: given }] as const;
  });
  return hosts.some(([, own]) => own)
    ? new Map(hosts.map(([name, own]) => [name, own ?? {}]))
    : hosts.map(([name]) => name);
}

function writeRouter(
  network: Network,
  router: Router,
  shared: RouterSettings,
  keepsAddresses: boolean,
): Plain | undefined {
  const { name, daemon, loopbacks, rip } = router;
  const stubs = indexOf(network)
    .attachmentsOf(name)
    .filter(({ link }) => link.stub);
  return withoutEmpty({
    daemon,
    loopback:
      loopbacks.length === 0
        ? false
        : keepsAddresses
          ? writeAddresses(loopbacks)
          : rip.profile === 'cisco' || undefined,
    networks: stubs.flatMap(({ end }) => end.addresses.map(withMask)),
    static: router.static?.map(({ interface: exit, ...route }) => ({
      ...route,
      ...(exit !== undefined && { via: exit }),
    })),
    rip: writeSettings(Object.fromEntries(Object.entries(rip).filter(([key]) => !(key in shared)))),
  });
}

/** A link that is named only by its subnet needs another name when addresses are left out. */
const linkName = ({ links }: Network, link: Link, keepsAddresses: boolean): string =>
  link.name === link.id && (!keepsAddresses || link.id.includes(' ')) ? `link.${links.indexOf(link) + 1}` : link.name;

function writeLink(network: Network, link: Link, keepsAddresses: boolean): unknown {
  const { loss, delay, rate } = link.quality ?? {};
  const costs = new Set(link.ends.map(({ cost }) => cost));
  const writeEnd = (end: End): Plain | undefined =>
    withoutEmpty({
      address: keepsAddresses ? writeAddresses(end.addresses) : undefined,
      interface: /^eth\d+$/.test(end.interface) ? undefined : end.interface,
      cost: costs.size > 1 ? end.cost : undefined,
      rip: end.rip && writeSettings(end.rip),
    });
  const nodes = link.ends.map(({ node }) => node);
  const name = linkName(network, link, keepsAddresses);
  const written = withoutEmpty({
    name: isName(name) ? name : undefined,
    ends: link.ends.some(writeEnd) ? new Map(link.ends.map((end) => [end.node, writeEnd(end) ?? {}])) : nodes,
    misaddressed: link.misaddressed,
    cost: costs.size > 1 || costs.has(1) ? undefined : link.ends[0]?.cost,
    loss: loss === undefined ? undefined : `${loss}%`,
    delay: delay === undefined ? undefined : duration(delay),
    rate: rate === undefined ? undefined : `${rate}bit`,
  });
  return written?.ends === nodes && nodes.length === 2 && Object.keys(written).length === 1
    ? nodes.join(' -- ')
    : written;
}

function writeStep(network: Network, step: Action, keepsAddresses: boolean): unknown {
  switch (step.verb) {
    case 'converge': {
      const limits = withoutEmpty({
        within: step.within === undefined ? undefined : duration(step.within),
        loops: step.loops,
      });
      return limits ? { converge: limits } : 'converge';
    }
    case 'wait':
      return { wait: duration(step.duration) };
    case 'stop':
    case 'crash':
    case 'start':
      return { [step.verb]: oneOrMore(step.routers) };
    case 'down':
    case 'up':
    case 'cut':
    case 'heal': {
      const links = step.targets.flatMap(({ link }) => indexOf(network).links.get(link) ?? []);
      return { [step.verb]: oneOrMore(links.map((link) => linkName(network, link, keepsAddresses))) };
    }
    default:
      throw new RangeError(`cannot write a ${step.verb} step`);
  }
}
