// Which RIP interfaces can advertise routes to which neighbours, in the network's current state.

import {
  address,
  classfulNetwork,
  contains,
  isHostIn,
  lastAddressOf,
  lengthOf,
  type Prefix,
  prefix,
} from '#ip/address.ts';
import { groupBy } from '#support/collections.ts';
import { hasAddress, isInRipNetwork, onePerSubnet, ripAddressesOf, subnetsOf } from '#topology/addresses.ts';
import type { InterfaceAddress, Link, Network, Router } from '#topology/model.ts';
import {
  type Attachment,
  canSend,
  hasCarrier,
  indexOf,
  ripRouters,
  senderAddresses,
  settingsAt,
} from '#topology/network.ts';
import { choosesPaths, type Quirks } from '#topology/quirks.ts';
import type { EndSettings, RouterSettings } from '#topology/schema/rip.ts';
import { keyringOf, maxPathsOf, receiveOf, sendOf } from '#topology/settings.ts';
import { Policy } from './policy.ts';

/** One of a router's addresses on a working link, on which it runs RIP. */
export interface Speaker extends Attachment, InterfaceAddress {
  router: Router;
  /** The router's place among those that run RIP. */
  position: number;
  /** How many equal paths it must use. */
  maxPaths: number;
  settings: RouterSettings;
  policy: Policy;
  quirks: Quirks;
  /** Set if it has `allow-from` or `deny-from`. */
  listensTo?: (sender: string) => boolean;
  /** With `send: both`, version 1 comes from a second speaker that does not listen. This is the first. */
  twin?: Speaker;
  listeners: Speaker[];
  /** On a LAN: its listeners, and itself if it understands its own dialect. Ends of one dialect share this list. */
  audience?: readonly Speaker[];
}

export function speakersOf(network: Network): Map<Router, Speaker[]> {
  const onLink = new Map(network.links.map((link): [Link, Speaker[]] => [link, []]));
  const byRouter = new Map(ripRouters(network).map((router, at) => [router, ownSpeakers(network, router, at)]));
  for (const speaker of [...byRouter.values()].flat()) onLink.get(speaker.link)?.push(speaker);
  for (const [{ misaddressed }, speakers] of onLink) {
    if (
      misaddressed ||
      speakers.length <= 2 ||
      speakers.some(
        (each) => each.listensTo ?? each.twin ?? (needsReply(each) || (keepsBfdSessions(each) && !canSend(each))),
      )
    ) {
      for (const speaker of speakers)
        speaker.listeners = speakers.filter(
          (other) => receivesFrom(other, speaker) && !hasFailedBfd(network, other, speaker),
        );
    } else for (const lan of groupBy(speakers, ({ subnet }) => subnet).values()) findLanListeners(lan);
  }
  return byRouter;
}

/** Equal for ends that send, and accept, the same kinds of packet. */
export const dialectOf = (settings: EndSettings): string =>
  JSON.stringify([sendOf(settings), receiveOf(settings), keyringOf(settings), !settings['demand-circuit']]);

/** On a LAN, who understands a dialect is worked out once, and not again for each end that speaks it. */
function findLanListeners(speakers: readonly Speaker[]): void {
  for (const alike of groupBy(speakers, ({ settings }) => dialectOf(settings)).values()) {
    let understanding: Speaker[] | undefined;
    for (const speaker of alike) {
      if (speaker.settings.passive) {
        speaker.listeners = speakers.filter((other) => receivesFrom(other, speaker));
      } else if (canSend(speaker) && sendOf(speaker.settings) !== 'none') {
        understanding ??= speakers.filter(({ settings }) => !incompatibility(speaker.settings, settings));
        speaker.audience = understanding;
        speaker.listeners = understanding.filter((other) => other !== speaker);
      }
    }
  }
}

function receivesFrom(listener: Speaker, speaker: Speaker): boolean {
  if (listener.end === speaker.end || listener.listensTo?.(speaker.address) === false) return false;
  return understands(listener, speaker) && (!needsReply(speaker) || understands(speaker, listener));
}

/** A demand circuit's updates follow only once its flush is acknowledged. OSPF and Babel also need both directions. */
const needsReply = (speaker: Speaker): boolean =>
  speaker.settings['demand-circuit'] === true || isOtherProtocol(speaker);

/** FRR and BIRD forget a session that has failed, and take the neighbour's next update. Ours waits for the session. */
export const keepsBfdSessions = ({ router, settings }: Speaker): boolean =>
  router.daemon === undefined && Boolean(settings.bfd);

export const bfdPairOf = (a: Speaker, b: Speaker): string => [a.address, b.address].sort().join(' ');

/** Whether a listener that still hears the speaker has given it up, because its own packets no longer arrive. */
export function hasFailedBfd({ faults: { bfdUpAt } }: Network, listener: Speaker, speaker: Speaker): boolean {
  if (canSend(listener) || !keepsBfdSessions(listener) || !keepsBfdSessions(speaker)) return false;
  return bfdUpAt === undefined || bfdPairOf(listener, speaker) in bfdUpAt;
}

const isOtherProtocol = ({ quirks }: Pick<Speaker, 'quirks'>): boolean => quirks.external?.protocol === 'other';

export const understands = (listener: Speaker, speaker: Speaker): boolean =>
  canSend(speaker) &&
  isNeighbour(listener, speaker.address) &&
  sendsTo(speaker, listener) &&
  !incompatibility(speaker.settings, listener.settings);

/** RFC 2453 §3.9.2: an update must come from the interface's own subnet. */
export const isNeighbour = ({ policy }: Speaker, sender: string): boolean => isHostIn(policy.subnet, address(sender));

export function sendsTo(speaker: Speaker, listener: Speaker): boolean {
  const { settings } = speaker;
  if (sendOf(settings) === 'none') return false;
  if (settings.neighbors?.some((each) => hasAddress(listener.end, each) && isNeighbour(speaker, each))) return true;
  return !settings.passive && hearsUpdatesToAll(listener, speaker);
}

/** Where masks differ, so do the broadcast addresses, and a kernel takes only its own and 255.255.255.255. */
export function hearsUpdatesToAll({ end }: Speaker, { settings, policy, ...speaker }: Speaker): boolean {
  const broadcast = lastAddressOf(policy.subnet);
  const isMulticast = sendOf(settings) === 2 || sendOf(settings) === 'both';
  const isLimited =
    isHostIn(policy.subnet, broadcast) ||
    (settings.profile === 'cisco' && speaker.address === speaker.end.addresses[0].address);
  return isMulticast || isLimited || end.addresses.some(({ subnet }) => lastAddressOf(prefix(subnet)) === broadcast);
}

/** Why a listener would drop what a speaker sends, if it would. */
export function incompatibility(
  speaker: EndSettings,
  listener: EndSettings,
): 'version' | 'authentication' | 'demand-circuit' | undefined {
  const receives = receiveOf(listener);
  if (receives !== 'both' && receives !== (sendOf(speaker) === 1 ? 1 : 2)) return 'version';
  const [signs, verifies] = [keyringOf(speaker), keyringOf(listener)];
  const key = signs?.keys[0];
  const knowsKey = verifies?.keys.some(
    ({ id, secret }) => secret === key?.secret && (id === key.id || verifies.mode === 'password'),
  );
  if (signs?.mode !== verifies?.mode || knowsKey === false) return 'authentication';
  return !speaker['demand-circuit'] === !listener['demand-circuit'] ? undefined : 'demand-circuit';
}

function ownSpeakers(network: Network, router: Router, position: number): Speaker[] {
  const working = indexOf(network).attachmentsOf(router.name).filter(hasCarrier);
  const quirks = indexOf(network).quirksOf(router.name);
  const maxPaths = choosesPaths(quirks) ? 1 : maxPathsOf(router.rip);
  const inside = subnetted([...working.flatMap(({ end }) => onePerSubnet(end)), ...router.loopbacks]);
  const advertisedInside = subnetted([
    ...working.flatMap(({ end }) => ripAddressesOf(router, end)),
    ...router.loopbacks.filter((each) => isInRipNetwork(router, each)),
  ]);

  return working.flatMap((attachment) => {
    const given = settingsAt(router, attachment.end);
    if (!given) return [];
    const listensTo = senderFilter(network, given);
    return ripAddressesOf(router, attachment.end).flatMap((own) => {
      const speakerWith = (settings: RouterSettings, twin?: Speaker): Speaker => {
        const summaries = summariesOf(settings, own, advertisedInside);
        // RIP's limit of 15 hops is its own.
        const policy = new Policy(
          isOtherProtocol({ quirks }) ? { ...settings, infinity: Infinity } : settings,
          prefix(own.subnet),
          subnetsOf(attachment.end).map(prefix),
          summaries,
          inside,
        );
        // Spelt out, so that all speakers have one shape. The oracle reads them millions of times.
        const { link, end, state, onLink } = attachment;
        return {
          link,
          end,
          state,
          onLink,
          address: own.address,
          subnet: own.subnet,
          router,
          position,
          maxPaths,
          settings,
          policy,
          quirks,
          listensTo,
          twin,
          listeners: [],
          audience: undefined,
        };
      };
      const speaker = speakerWith(given);
      if (sendOf(given) !== 'both') return [speaker];
      return [speaker, speakerWith({ ...given, send: 1, receive: 'none' }, speaker)];
    });
  });
}

/** The classful networks of which these are subnets. */
const subnetted = (addresses: readonly InterfaceAddress[]): Set<Prefix> =>
  new Set(
    addresses.flatMap((own) => {
      const classful = classfulNetwork(address(own.address));
      return lengthOf(prefix(own.subnet)) > lengthOf(classful) ? [classful] : [];
    }),
  );

function summariesOf(settings: RouterSettings, own: InterfaceAddress, inside: ReadonlySet<Prefix>): Prefix[] {
  const hasNeighbours = settings.neighbors?.some(
    (each) => each !== own.address && contains(prefix(own.subnet), address(each)),
  );
  if (sendOf(settings) === 'none' || sendOf(settings) === 1 || (settings.passive && !hasNeighbours)) return [];
  const borders = settings['auto-summary'] ? [...inside].filter((each) => !contains(each, address(own.address))) : [];
  return [...(settings.summary ?? []).map(prefix), ...borders];
}

function senderFilter(network: Network, { filter }: EndSettings): Speaker['listensTo'] {
  const [allowed, denied] = [filter?.in?.['allow-from'], filter?.in?.['deny-from']].map(
    (each) => each && new Set(senderAddresses(network, each)),
  );
  return allowed || denied ? (sender) => !denied?.has(sender) && allowed?.has(sender) !== false : undefined;
}
