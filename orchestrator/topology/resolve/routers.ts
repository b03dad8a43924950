import {
  type Address,
  formatAddress,
  formatPrefix,
  HOST_LENGTH,
  hostRange,
  isHostIn,
  networkOf,
  type Prefix,
  toPrefix,
} from '#ip/address.ts';
import { count, enumerate, quote } from '#support/wording.ts';
import { LIMITS } from '../limits.ts';
import { automaticLoopbacks } from '../loopbacks.ts';
import type { InterfaceAddress, Position, Router } from '../model.ts';
import { type DaemonCatalogue, daemonNames, NO_DAEMON } from '../quirks.ts';
import type { FileRouter, TopologyFile } from '../schema/file.ts';
import type { RouterSettings } from '../schema/rip.ts';
import { fixChoice, type GivenAddress, isName, NAME_RULE } from '../schema/values.ts';
import { mergeSettings } from '../settings.ts';
import type { Path, Source } from '../yaml/source.ts';
import type { AddressPlan } from './address-plan.ts';

/** One of a router's `networks`. */
export interface Stub extends InterfaceAddress {
  router: string;
}

export interface Nodes {
  routers: Router[];
  hosts: { name: string; path: Path; gateway?: string | false; position?: Position }[];
  stubs: Stub[];
  declarations: Map<string, Declaration>;
}

/** The parts of a router that are still to be resolved, and where the file gives each of its keys. */
export interface Declaration {
  /** It is to get an automatic loopback, once the file's own subnets are known. */
  needsLoopback: boolean;
  statics: NonNullable<FileRouter['static']>;
  pathOf: (key: keyof FileRouter) => Path;
  ripPathOf: (key: keyof RouterSettings) => Path;
}

export function resolveNodes(
  source: Source,
  file: TopologyFile,
  plan: AddressPlan,
  forced: RouterSettings,
  daemons: DaemonCatalogue,
  forcedDaemon?: string,
): Nodes {
  const declared = Array.isArray(file.routers)
    ? file.routers.map((name, at) => ({ name, own: {}, path: ['routers', at] }))
    : source
        .entries(['routers'], file.routers)
        .map(([name, own]) => ({ name, own: own ?? {}, path: ['routers', name] }));
  const hosts = Array.isArray(file.hosts)
    ? file.hosts.map((name, at) => ({ name, path: ['hosts', at] }))
    : source.entries(['hosts'], file.hosts ?? {}).map(([name, own]) => ({ name, path: ['hosts', name], ...own }));
  checkNames(source, [...declared, ...hosts]);
  if (declared.length === 0) source.reportKey(['routers'], { cause: 'there are no routers', fix: 'Name one or more.' });

  const defaults = file.defaults ?? {};
  checkDaemons(source, [{ own: defaults, path: ['defaults'] }, ...declared], daemonNames(daemons));
  const stubs: Stub[] = [];
  const declarations = new Map<string, Declaration>();
  const routers = declared.map(({ name, own, path }: { name: string; own: FileRouter; path: Path }): Router => {
    const pathOf = (key: keyof FileRouter): Path =>
      key in own || !(key in defaults) ? [...path, key] : ['defaults', key];
    const {
      daemon: written = daemons.default,
      loopback,
      networks = [],
      static: statics = [],
    } = { ...defaults, ...own };
    const daemon = written === NO_DAEMON ? written : (forcedDaemon ?? written);
    const rip = [defaults.rip ?? {}, own.rip ?? {}, forced].reduce(
      mergeSettings,
      daemons.others[daemon]?.external?.rip ?? {},
    );
    const ripPathOf = (key: keyof RouterSettings): Path => [
      ...(key in (own.rip ?? {}) || !defaults.rip ? path : ['defaults']),
      'rip',
      key,
    ];
    // IOS has no loopback until one is configured.
    const needsLoopback = loopback === true || (loopback === undefined && rip.profile !== 'cisco');
    declarations.set(name, { needsLoopback, statics, pathOf, ripPathOf });

    const claim = (owner: string, where: Path, given: GivenAddress): InterfaceAddress => {
      plan.claim(subnetOf(given), { owner: `${owner} of ${name}`, path: where, nodes: [name], isStub: true });
      return ownAddress(source, where, given);
    };
    networks.forEach((given, at) =>
      stubs.push({ router: name, ...claim('a network', [...pathOf('networks'), at], given) }),
    );
    const loopbacks = Array.isArray(loopback)
      ? loopback.map((given, at) => claim('a loopback', [...pathOf('loopback'), at], given))
      : typeof loopback === 'object'
        ? [claim('the loopback', pathOf('loopback'), loopback)]
        : [];
    return {
      name,
      ...(daemon !== daemons.default && { daemon }),
      rip,
      loopbacks,
      ...(own.position && { position: own.position }),
    };
  });
  return { routers, hosts, stubs, declarations };
}

/** Gives each router that needs a loopback the first of its candidates that the file does not use. */
export function assignLoopbacks(source: Source, { routers, declarations }: Nodes, plan: AddressPlan): void {
  routers.forEach(({ name, loopbacks }, position) => {
    const declaration = declarations.get(name);
    if (!declaration?.needsLoopback) return;
    const path = declaration.pathOf('loopback');
    const free = automaticLoopbacks(position).find((each) => plan.isFree(toPrefix(each, HOST_LENGTH)));
    if (free === undefined) {
      const cause = `the file uses every range in which ${name} could get an automatic loopback`;
      source.reportKey(path, { cause, fix: 'Give it one, or "loopback: false".' });
      return;
    }
    plan.claim(toPrefix(free, HOST_LENGTH), { owner: `the loopback of ${name}`, path, nodes: [name], isStub: true });
    loopbacks.push(ownAddress(source, path, { address: free }));
  });
}

const subnetOf = (given: GivenAddress): Prefix => given.subnet ?? toPrefix(given.address, HOST_LENGTH);

/** A router's address in a subnet that it has to itself: the host bits if they are set, else the first. */
export function ownAddress(source: Source, path: Path, given: GivenAddress): InterfaceAddress {
  const subnet = subnetOf(given);
  const chosen = given.address === networkOf(subnet) ? hostRange(subnet).first : given.address;
  checkHostAddress(source, path, subnet, chosen);
  return { address: formatAddress(chosen), subnet: formatPrefix(subnet) };
}

export function checkHostAddress(source: Source, path: Path, subnet: Prefix, chosen: Address): void {
  if (isHostIn(subnet, chosen)) return;
  const { first, last } = hostRange(subnet);
  source.report(path, {
    cause: `${formatAddress(chosen)} is not a host address in ${formatPrefix(subnet)}`,
    fix: `Take one from ${formatAddress(first)} to ${formatAddress(last)}.`,
  });
}

function checkDaemons(source: Source, routers: readonly { own: FileRouter; path: Path }[], names: string[]): void {
  for (const { own, path } of routers) {
    if (own.daemon === undefined || names.includes(own.daemon)) continue;
    const cause = `${quote(own.daemon)} is not ${enumerate(names, 'or')}`;
    source.report([...path, 'daemon'], {
      cause,
      fix: `${fixChoice(own.daemon, names)} For a daemon file, add --define FILE.`,
    });
  }
}

function checkNames(source: Source, nodes: readonly { name: string; path: Path }[]): void {
  const oneTooMany = nodes[LIMITS.nodes];
  if (oneTooMany) {
    const cause = `there are ${count(nodes.length, 'router')} and hosts; the limit is ${count(LIMITS.nodes, 'node')}`;
    source.reportKey(oneTooMany.path, { cause, fix: 'Split the network into smaller ones.' });
    throw source.error();
  }
  const seen = new Set<string>();
  for (const { name, path } of nodes) {
    if (!isName(name)) {
      source.reportKey(path, { cause: `${quote(name)} is not a valid name`, fix: NAME_RULE });
    } else if (seen.has(name)) {
      source.reportKey(path, { cause: `two nodes are named ${quote(name)}`, fix: 'Rename one of them.' });
    }
    seen.add(name);
  }
}
