// Random networks for `ripbed export`. Most have some setting that a system lacks altogether, so those are taken out.

import fc from 'fast-check';
import { parse, stringify } from 'yaml';
import { randomTopology } from './random-topology.ts';

const without = (object, ...keys) => keys.forEach((key) => delete object?.[key]);

function fitAny(rip) {
  without(rip, 'updates');
  without(rip.timers, 'triggered');
  if (rip.profile === 'fast') delete rip.profile;
}

function fitWithoutHmac(rip) {
  without(rip, 'infinity');
  if (rip.auth?.mode.startsWith('hmac')) rip.auth.mode = 'md5';
  rip.auth?.keys.sort((a, b) => a.id - b.id);
}

function fitPeer(rip) {
  without(rip, 'profile', 'auto-summary', 'summary');
  without(rip.timers, 'holddown');
  // Version 1 cannot carry these networks' subnets.
  if (rip.version === 1 || [1, 'both'].includes(rip.send)) without(rip, 'version', 'send');
}

const FITS = {
  cisco(rip, isEnd) {
    fitWithoutHmac(rip);
    without(rip, 'bfd');
    if (isEnd) without(rip, 'auto-summary');
    if (rip['split-horizon'] === 'poison') delete rip['split-horizon'];
    rip.summary &&= rip.summary.filter((each) => !/^0\.|\/12$|^192/.test(each));
  },
  frr(rip, isEnd) {
    fitPeer(rip);
    fitWithoutHmac(rip);
    // The importer leaves BFD out.
    without(rip, 'demand-circuit', 'bfd');
    if (isEnd) without(rip, 'offset');
    if (rip['max-paths'] > 1) delete rip['max-paths'];
    if (rip.auth?.mode === 'password') rip.auth.keys.length = 1;
  },
  bird(rip, isEnd) {
    fitPeer(rip);
    without(rip, 'neighbors', 'receive');
    if (isEnd) without(rip, 'offset', 'filter');
  },
};

/** Topology files with no scenario. The system may still refuse one, for how its settings and addresses combine. */
export const exportable = (to) =>
  // On IOS and FRR a cost nearly always changes the tables, so half the networks have none.
  fc.tuple(randomTopology(), fc.constantFrom(1, 15)).map(([text, mostCost]) => {
    const { routers, hosts, links } = parse(text);
    const fit = ({ rip }, isEnd) => rip && (fitAny(rip), FITS[to](rip, isEnd));
    for (const [at, router] of Object.values(routers).entries()) {
      fit(router, false);
      // Without Cisco's profile it has an automatic loopback, and can have no route to that.
      router.static &&= router.static.filter((route) => route.to !== `10.255.0.${at + 1}/32`);
    }
    for (const link of links) {
      if (to !== 'bird') link.cost = Math.min(link.cost ?? 1, mostCost);
      for (const end of Object.values(link.ends)) fit(end, true);
    }
    return stringify({ routers, hosts, links }, { collectionStyle: 'flow', lineWidth: 160 });
  });
