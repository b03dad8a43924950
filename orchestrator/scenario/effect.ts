// Whether a fault changes anything.

import { isDeepStrictEqual } from 'node:util';
import { withoutExpired } from '#oracle/expiry.ts';
import { enumerate, formatDuration } from '#support/wording.ts';
import type { Network } from '#topology/model.ts';
import {
  type Attachment,
  attachments,
  canSend,
  hasCarrier,
  indexOf,
  isDeadCable,
  qualityOf,
} from '#topology/network.ts';
import type { Quality } from '#topology/quality.ts';
import { NO_DAEMON } from '#topology/quirks.ts';
import { bfdOf } from '#topology/settings.ts';
import type { Fault } from '#topology/steps.ts';
import { routerBehaviour } from './behaviour.ts';

/** `latent`: the fault will matter only after a later step, like a `cut` of a link that is down. */
export type Effect = 'none' | 'latent' | 'immediate';

export function effectOf(fault: Fault, before: Network, after: Network, time: number): Effect {
  const differs = (view: (network: Network) => unknown): boolean => !isDeepStrictEqual(view(before), view(after));
  if ('stub' in fault || 'statics' in fault) return 'immediate';
  if (fault.verb === 'inject') {
    const heard = ({ faults }: Network): unknown => [faults.injected ?? [], faults.displaced ?? []];
    return differs((network) => heard(withoutExpired(network, time))) ? 'immediate' : 'none';
  }
  if ('routers' in fault)
    return differs((network) => fault.routers.map((name) => haltOf(network, name))) ? 'immediate' : 'none';
  if (fault.verb === 'set') {
    const changed = (inUseOnly: boolean): string[] =>
      fault.names.filter((name) => differs((network) => routerBehaviour(network, name, inUseOnly)));
    if (changed(true).some((name) => indexOf(after).runsRip(name))) return 'immediate';
    return changed(false).length > 0 ? 'latent' : 'none';
  }
  const ends = (network: Network): Attachment[] =>
    fault.targets.flatMap(({ link }) => indexOf(network).attachmentsAt({ link }));
  if (differs((network) => ends(network).map((each) => hasCarrier(each) && behaviourOf(network, each))))
    return 'immediate';
  const isIdle = ends(after).some((each) => !canSend(each) || isDeadCable(after, each));
  return isIdle && differs((network) => ends(network).map(({ state, end }) => [state, end.cost])) ? 'latent' : 'none';
}

function haltOf(network: Network, name: string): string | undefined {
  const { halted } = indexOf(network).stateOf(name);
  return halted === 'stopped' && indexOf(network).router(name).daemon === NO_DAEMON ? undefined : halted;
}

function behaviourOf(network: Network, attachment: Attachment): Quality & { cost: number } {
  const {
    loss = 0,
    delay = 0,
    rate = Infinity,
  } = isDeadCable(network, attachment) ? { loss: 100 } : qualityOf(attachment);
  return { cost: attachment.end.cost, ...(loss === 100 ? { loss } : { loss, delay, rate }) };
}

export function faultWarnings(fault: Fault, before: Network, after: Network, time: number): string[] {
  // An injection that every router rightly ignores is a test of just that.
  if (fault.verb === 'inject') return [];
  const restored =
    fault.verb === 'up' ? fault.targets.flatMap(({ link }) => indexOf(after).attachmentsAt({ link })) : [];
  const stillDown = restored.filter(({ state, onLink }) => state.down && onLink.length === 2);
  const stillCut = new Set(restored.filter(({ state }) => state.cut).map(({ link }) => link.name));
  const effect = effectOf(fault, before, after, time);
  return [
    ...(effect === 'none' ? ['this changes nothing'] : []),
    ...(effect === 'latent' && stillDown.length === 0 ? [`this changes nothing yet: ${whyLatent(fault, after)}`] : []),
    ...stillDown.map(({ link, end }) => `${link.name} is still down at ${end.node}`),
    ...[...stillCut].map((name) => `${name} is still cut; only heal ends that`),
  ];
}

function whyLatent(fault: Fault, network: Network): string {
  if (fault.verb === 'set') {
    const running = fault.names.filter((name) => indexOf(network).runsRip(name));
    return running.length > 0
      ? `there is nothing to redistribute at ${enumerate(running)}`
      : `no daemon runs at ${enumerate(fault.names)}`;
  }
  const links =
    'targets' in fault ? fault.targets.map(({ link }) => indexOf(network).links.get(link)?.name ?? link) : [];
  return `${enumerate([...new Set(links)])} already ${new Set(links).size > 1 ? 'carry' : 'carries'} nothing there`;
}

/** For a step after which BFD has a failure to notice, at a speed that it cannot follow. */
export function speedWarnings({ verb }: Fault, network: Network, speed: number): string[] {
  if (speed <= 1 || (verb !== 'cut' && verb !== 'crash')) return [];
  const slowed = [...network.routers, ...attachments(network).map(({ end }) => end)].flatMap(({ rip }) => {
    const [given, real] = rip ? [bfdOf(rip), bfdOf(rip, speed)] : [];
    return given && real && real.interval > given.interval / speed ? real.interval : [];
  });
  if (slowed.length === 0) return [];
  const interval = Math.max(...slowed);
  return [
    `BFD keeps an interval of ${formatDuration(interval)} in real time, or it would fail falsely. At speed ${speed} that counts as ${formatDuration(interval * speed)}, so time its repairs at speed 1`,
  ];
}
