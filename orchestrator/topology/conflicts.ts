// Finds conflicts between settings that are each valid alone.

import { address, isHostIn, parseAddress, prefix } from '#ip/address.ts';
import { MAX_INFINITY, maxSecretBytes, MIN_PERIOD } from '#rip/config.ts';
import { formatDuration, quote, suggest } from '#support/wording.ts';
import { subnetsOf } from './addresses.ts';
import type { End, Link, Network, Router } from './model.ts';
import { indexOf, settingsAt } from './network.ts';
import type { Diagnostic } from './problem.ts';
import { NO_DAEMON } from './quirks.ts';
import type { RouterSettings } from './schema/rip.ts';
import { infinityOf, keyringOf, redistributionOf, sendOf, timersOf } from './settings.ts';

export interface Conflict extends Diagnostic {
  key: keyof RouterSettings | 'cost';
  /** Set if it arises on one of the router's links. */
  link?: Link;
}

export function conflictsOf(network: Network, router: Router): Conflict[] {
  const attachments = indexOf(network).attachmentsOf(router.name);
  const offLink = (settings: RouterSettings | false, ends: readonly End[]): Conflict[] =>
    ((settings && settings.neighbors) || [])
      .filter((each) => !ends.flatMap(subnetsOf).some((subnet) => isHostIn(prefix(subnet), address(each))))
      .map((each) => ({
        key: 'neighbors',
        cause: `${each} is not on ${ends.length === 1 ? 'this link' : 'a link'} of ${router.name}`,
        fix: 'A neighbour is an address on a shared link.',
      }));

  const conflicts = [
    ...timerConflicts(router.rip),
    ...authConflicts(router.rip),
    ...offLink(
      router.rip,
      attachments.map(({ end }) => end),
    ),
    ...metricConflicts(router.rip),
    ...senderConflicts(network, router.rip),
  ];
  for (const { link, end } of attachments) {
    conflicts.push(...costConflicts(end.cost, router).map((each) => ({ ...each, link })));
    const settings = settingsAt(router, end);
    if (!settings) continue;
    const own = [
      ...authConflicts(settings),
      ...offLink(end.rip, [end]),
      ...demandConflicts(settings, link),
      ...bfdConflicts(settings),
      ...metricConflicts(settings),
      ...senderConflicts(network, settings),
      ...infinityConflicts(network, router, link),
    ];
    conflicts.push(
      ...own
        .filter(({ cause }) => !conflicts.some((known) => known.cause === cause))
        .map((each) => ({ ...each, link })),
    );
  }
  return conflicts;
}

const fixInfinity = (metric: number): string =>
  `give the routers "rip: { infinity: ${Math.min(MAX_INFINITY, 2 ** Math.ceil(Math.log2(2 * metric + 1)))} }"`;

export function costConflicts(cost: number, { rip }: Router): Conflict[] {
  const infinity = infinityOf(rip);
  const cause = `a cost of ${cost} is too high where ${infinity} means unreachable`;
  return cost < infinity
    ? []
    : [{ key: 'cost', cause, fix: `Write a number from 1 to ${infinity - 1}, or ${fixInfinity(cost)}.` }];
}

function metricConflicts(settings: RouterSettings): Conflict[] {
  const infinity = infinityOf(settings);
  const offsets = [settings.offset?.in, settings.offset?.out].flatMap((each = 0) =>
    typeof each === 'number' ? each : Object.values(each),
  );
  const metrics = (['static', 'connected'] as const).map((kind) => redistributionOf(settings, kind)?.metric ?? 1);
  const tooHigh = (key: Conflict['key'], what: string, values: number[], most: number): Conflict[] =>
    values
      .filter((value) => value > most)
      .map((value) => ({
        key,
        cause: `${what} of ${value} is too high where ${infinity} means unreachable`,
        fix: `Write a number up to ${most}, or ${fixInfinity(value)}.`,
      }));
  return [
    ...tooHigh('offset', 'an offset', offsets, infinity),
    ...tooHigh('redistribute', 'a metric', metrics, infinity - 1),
  ];
}

/** The neighbour with the larger infinity would take the other's poisoned routes for good ones. */
function infinityConflicts(network: Network, router: Router, link: Link): Conflict[] {
  const { routers } = indexOf(network);
  const first = link.ends.find(({ node, rip }) => rip && routers.has(node) && routers.get(node)?.daemon !== NO_DAEMON);
  const other = routers.get(first?.node ?? '') ?? router;
  const [own, its] = [infinityOf(router.rip), infinityOf(other.rip)];
  const cause = `${router.name} has an infinity of ${own}, but its neighbour ${other.name} has ${its}`;
  return own === its || router.daemon === NO_DAEMON
    ? []
    : [{ key: 'infinity', cause, fix: 'Give both the same, as under "defaults".' }];
}

function senderConflicts(network: Network, { filter }: RouterSettings): Conflict[] {
  const index = indexOf(network);
  return [...(filter?.in?.['allow-from'] ?? []), ...(filter?.in?.['deny-from'] ?? [])]
    .filter((each) => parseAddress(each) === undefined && !index.hasNode(each))
    .map((each) => ({
      key: 'filter',
      cause: `there is no router or host ${quote(each)}`,
      fix: each.includes('/')
        ? 'Name a neighbour, or give its address with no mask.'
        : suggest(each, index.nodeNames, 'nodes'),
    }));
}

/** In milliseconds. Any closer, and the two times could be rounded to the same at a high speed. */
const JITTER_MARGIN = 0.01;

function timerConflicts(settings: RouterSettings): Conflict[] {
  const { update, jitter, triggered } = timersOf(settings);
  const key = 'timers';
  if (jitter > update - JITTER_MARGIN) {
    const cause = `a jitter of ${formatDuration(jitter)} does not fit in an update time of ${formatDuration(update)}`;
    return [{ key, cause, fix: 'Shorten the jitter, or leave it out to get a sixth of the update time.' }];
  }
  return triggered[0] > triggered[1]
    ? [{ key, cause: 'the triggered times are in the wrong order', fix: 'Put the shorter first, as in [1s, 5s].' }]
    : [];
}

function authConflicts(settings: RouterSettings): Conflict[] {
  const keyring = keyringOf(settings);
  if (!settings.auth || !keyring) return [];
  const { mode, keys } = keyring;
  const bytes = Math.max(...keys.map(({ secret }) => Buffer.byteLength(secret)));
  const checks: [boolean, string, string][] = [
    [keys.length === 0, `${mode} authentication has no key`, 'Give it a secret, or keys.'],
    [
      settings.auth.secret !== undefined && settings.auth.keys !== undefined,
      'this has both a secret and keys',
      'Give one of them.',
    ],
    [
      bytes > maxSecretBytes(mode),
      `a secret of ${bytes} bytes is too long for ${mode}`,
      `Shorten it to ${maxSecretBytes(mode)} bytes.`,
    ],
    [new Set(keys.map(({ id }) => id)).size < keys.length, 'two keys have the same id', 'Give each its own.'],
    [
      sendOf(settings) === 1 || sendOf(settings) === 'both',
      'version 1 cannot be authenticated',
      settings.profile === 'cisco' && settings.version === undefined
        ? 'IOS sends version 1 unless it is told otherwise. Add "version: 2".'
        : 'Send version 2, or set "auth: false" where version 1 is sent.',
    ],
  ];
  return checks.flatMap(([isWrong, cause, fix]) => (isWrong ? [{ key: 'auth', cause, fix }] : []));
}

function demandConflicts(settings: RouterSettings, link: Link): Conflict[] {
  const key = 'demand-circuit';
  if (!settings[key]) return [];
  if (link.ends.length > 2)
    return [
      {
        key,
        cause: `a demand circuit has two ends, and ${link.name} has ${link.ends.length}`,
        fix: 'Set it only on the ends of two-ended links.',
      },
    ];
  if (sendOf(settings) === 'both')
    return [{ key, cause: 'a demand circuit cannot send both versions', fix: 'Send one of them.' }];
  const { timeout } = timersOf(settings);
  const roundTrip = 2 * ((link.quality?.delay ?? 0) + MIN_PERIOD);
  // The circuit would go down and start again without end, as fast as the link allows.
  if (timeout <= roundTrip) {
    const cause = `a timeout of ${formatDuration(timeout)} ends before a demand circuit's acknowledgement can come`;
    return [{ key, cause, fix: `Make the timeout longer than ${formatDuration(roundTrip)}.` }];
  }
  const { updates = 'triggered' } = settings;
  return updates === 'triggered'
    ? []
    : [
        {
          key,
          cause: `a demand circuit cannot have ${updates} updates`,
          fix: 'It sends only changes, so leave "updates" out.',
        },
      ];
}

const bfdConflicts = ({ bfd, updates }: RouterSettings): Conflict[] =>
  bfd && updates === 'manual'
    ? [
        {
          key: 'bfd',
          cause: 'BFD cannot run with manual updates, whose timers stand still',
          fix: 'Leave one of them out.',
        },
      ]
    : [];
