// How a fault changes a network. The network that is given stays as it is, and comes back if a link is already so.

import type { Action, End, Fault, LinkFault, Network, Reconfiguration, Router, RouterFault } from './model.ts';
import { indexOf, qualityOf } from './network.ts';
import { mergeSettings } from './settings.ts';

export const isFault = <Some extends Action>(action: Some): action is Some & Fault =>
  !['converge', 'wait', 'at', 'send', 'expect'].includes(action.verb);

export function applyFault(network: Network, fault: Fault): Network {
  if ('targets' in fault) {
    const changes = (end: End): boolean => JSON.stringify({ ...end, ...changeOf(end, fault) }) !== JSON.stringify(end);
    const ends = new Set(fault.targets.flatMap((target) => indexOf(network).endsOf(target)).filter(changes));
    if (ends.size === 0) return network;
    const links = network.links.map((link) =>
      link.ends.some((end) => ends.has(end))
        ? { ...link, ends: link.ends.map((end) => (ends.has(end) ? { ...end, ...changeOf(end, fault) } : end)) }
        : link,
    );
    return { ...network, links };
  }
  switch (fault.verb) {
    case 'add-network':
      return { ...network, links: [...network.links, fault.stub] };
    case 'remove-network':
      return { ...network, links: network.links.filter(({ subnet }) => subnet !== fault.stub.subnet) };
    case 'inject':
      return network;
    case 'set':
      return reconfigure(network, fault);
    default: {
      const change = (router: Router): Router =>
        fault.routers.includes(router.name)
          ? {
              ...router,
              halted: haltedAfter(router, fault),
              ...(fault.verb === 'stop' && mayGoUnheard(network, router) && { hasLooseEnds: true }),
            }
          : router;
      return { ...network, routers: network.routers.map(change) };
    }
  }
}

function reconfigure(network: Network, { names, link: subnet, rip }: Reconfiguration): Network {
  const changeRouter = (router: Router): Router =>
    names.includes(router.name)
      ? { ...router, rip: subnet === undefined ? mergeSettings(router.rip, rip) : router.rip, hasLooseEnds: true }
      : router;
  const changeEnd = (end: End): End =>
    names.includes(end.node) ? { ...end, rip: mergeSettings(end.rip || {}, rip) } : end;
  const links = network.links.map((link) =>
    link.subnet === subnet ? { ...link, ends: link.ends.map(changeEnd) } : link,
  );
  return { ...network, routers: network.routers.map(changeRouter), links };
}

const mayGoUnheard = (network: Network, { name }: Router): boolean =>
  indexOf(network)
    .attachmentsOf(name)
    .some((each) => qualityOf(each).loss);

function changeOf(end: End, fault: LinkFault): Partial<End> {
  switch (fault.verb) {
    case 'down':
    case 'up':
      return { down: fault.verb === 'down' || undefined };
    case 'cut':
      return { cut: true };
    case 'heal':
      return { cut: undefined, impairment: undefined };
    case 'impair':
      return { impairment: { ...end.impairment, ...fault.quality } };
    case 'cost':
      return { cost: fault.cost };
  }
}

function haltedAfter({ halted }: Router, { verb }: RouterFault): Router['halted'] {
  if (verb === 'start') return undefined;
  return verb === 'crash' ? 'crashed' : (halted ?? 'stopped');
}
