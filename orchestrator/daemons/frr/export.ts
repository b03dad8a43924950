// A router's whole frr.conf. It is the lab's configuration, with addresses and static routes, and without FRR's defaults.

import { DISTANCES, MAX_PATHS } from '#rip/config.ts';
import { deviceOf, subnetsOf, withMask } from '#topology/addresses.ts';
import type { Router } from '#topology/model.ts';
import { indexOf } from '#topology/network.ts';
import { redistributionOf, sendOf } from '#topology/settings.ts';
import { sendingLines, versionCommands } from '../commands.ts';
import { asText, inRip, type Line, within } from '../lines.ts';
import { nonStubEnds, type Setup } from '../peer.ts';
import { unsupported } from '../refusals.ts';
import { descriptionOf, exitOf, hasDaemon, type Target, withDaemon } from '../target.ts';
import { interfaceLines, redistributionLines, routerLines } from './config.ts';
import { frr } from './frr.ts';
import { policyLines } from './policy.ts';

const DEFAULTS = ['timers basic 30 180 120', 'ip rip split-horizon'];

export const frrTarget: Target = {
  title: frr.title,
  cannot: (setup) => unsupported(frr, setup),
  differs: () => [],
  asRun(network) {
    const unlimited = (router: Router): Router => ({ ...router, rip: { 'max-paths': MAX_PATHS, ...router.rip } });
    return withDaemon({ ...network, routers: network.routers.map(unlimited) }, frr.name);
  },
  files: (setup) => ({ conf: frrFile(setup) }),
};

function frrFile(setup: Setup): string {
  const { router } = setup;
  const lines = [...addressLines(setup), ...(hasDaemon(router) ? ripLines(setup) : [])];
  const starting = (...words: string[]): Line[][] =>
    words.map((word) => lines.filter(([first]) => first?.startsWith(word)));
  const statics = (router.static ?? []).map((route) => {
    const { to, via = 'blackhole', distance } = route;
    // With the interface alone, Linux would ask for the destination by ARP.
    const exit = exitOf(setup, route);
    return [['ip route', to, via, exit && deviceOf(exit), distance].filter(Boolean).join(' ')];
  });
  const paragraphs = [
    [['frr defaults traditional'], [`hostname ${router.name}`], ['ip forwarding']],
    ...starting('key chain', 'bfd', 'interface'),
    statics,
    ...starting('access-list', 'ip prefix-list', 'route-map', 'router rip'),
  ];
  const needs = setup.ends.some(({ bfd }) => bfd) ? 'FRR 9 or later, with ripd=yes and bfdd=yes' : 'ripd=yes';
  const note = hasDaemon(router) ? ` It needs ${needs} in /etc/frr/daemons.` : '';
  return `! /etc/frr/frr.conf of ${router.name}.${note}\n${asText(paragraphs, ['exit'])}`;
}

const addressLines = ({ network, router }: Setup): Line[] => [
  ...within('interface lo', ...router.loopbacks.map((each) => `ip address ${withMask(each)}`)),
  ...indexOf(network)
    .attachmentsOf(router.name)
    .flatMap((own) =>
      within(
        `interface ${deviceOf(own.end)}`,
        `description ${descriptionOf(own)}`,
        ...own.end.addresses.map((each) => `ip address ${withMask(each)}`),
      ),
    ),
];

function ripLines(setup: Setup): Line[] {
  const { router, ends, loopbacks } = setup;
  const version = sendOf(router.rip) === 1 ? 1 : 2;
  const implied = [...DEFAULTS, ...versionCommands({ version })];
  const subnets = [...loopbacks, ...ends.flatMap(({ addresses }) => addresses)].map(({ subnet }) => subnet);
  return [
    ...nonStubEnds(setup).flatMap(interfaceLines),
    ...inRip(`version ${version}`),
    ...routerLines(setup),
    ...redistribution(setup, 'static', subnets),
    ...redistribution(setup, 'connected', subnets),
    ...policyLines(setup),
    ...ends.flatMap((own) => sendingLines(own, deviceOf(own.end))),
    // As in a lab these come last, or ripd would send before its filters are there.
    ...inRip(...subnets.map((each) => `network ${each}`)),
  ].filter(([, command = '']) => !implied.includes(command));
}

/** The route map is written only where a plain `redistribute`, or none, will not do. */
function redistribution(setup: Setup, kind: 'static' | 'connected', inRipAlready: readonly string[]): Line[] {
  const how = redistributionOf(setup.router.rip, kind);
  if (how?.tag === 0 && how.metric === 1) return inRip(`redistribute ${kind}`);
  if (how?.tag === 0 && kind === 'static') return inRip(`redistribute static metric ${how.metric}`);
  const isNeeded = how ?? ownPrefixes(setup, kind).some((each) => !inRipAlready.includes(each) && mayHear(setup, each));
  return isNeeded ? redistributionLines(setup, kind) : [];
}

function ownPrefixes({ network, router }: Setup, kind: 'static' | 'connected'): string[] {
  const { name, loopbacks, static: statics = [] } = router;
  if (kind === 'static')
    return statics.flatMap(({ to, distance = DISTANCES.static }) => (distance > DISTANCES.rip ? [] : to));
  const ends = indexOf(network).attachmentsOf(name);
  return [...loopbacks.map(({ subnet }) => subnet), ...ends.flatMap(({ end }) => subnetsOf(end))];
}

/** Whether another router has this prefix, and may advertise it. */
function mayHear({ network, router }: Setup, prefix: string): boolean {
  const index = indexOf(network);
  const originates = ({ rip, static: statics = [] }: Router): boolean =>
    (prefix === '0.0.0.0/0' && rip['default-originate'] === true) ||
    (redistributionOf(rip, 'static') !== undefined && statics.some(({ to }) => to === prefix));
  return [
    ...index.attachmentsIn(prefix).map(({ end }) => end.node),
    ...index.routersWithLoopback(prefix),
    ...network.routers.filter(originates).map(({ name }) => name),
  ].some((name) => name !== router.name && index.runsRip(name));
}
