// How a fault changes a network. The network that is given stays as it is, and comes back if a link is already so.

import type { End, Fault, LinkFault, Network, Router, RouterFault } from './model.ts';
import { indexOf } from './network.ts';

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
    default: {
      const change = (router: Router): Router =>
        fault.routers.includes(router.name) ? { ...router, halted: haltedAfter(router, fault) } : router;
      return { ...network, routers: network.routers.map(change) };
    }
  }
}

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
