// Who can tell whom of a route, in a network as it stands.

import { classfulNetwork, contains, address, lengthOf, type Prefix, prefix } from '../../router-image/rip/address.ts';
import type { End, Link, Network, Router } from '../topology/model.ts';
import { canSend, hasCarrier, indexOf, runsRip, settingsAt } from '../topology/network.ts';
import type { EndSettings } from '../topology/schema/rip.ts';

/** A router's end of a working link, on which it runs RIP. */
export interface Speaker {
  router: Router;
  link: Link;
  end: End;
  settings: EndSettings;
  /** What it sends in place of the prefixes inside them. */
  summaries: Prefix[];
  audience: Speaker[];
}

export function speakersOf(network: Network): Map<Router, Speaker[]> {
  const onLink = new Map(network.links.map((link): [Link, Speaker[]] => [link, []]));
  const byRouter = new Map(network.routers.filter(runsRip).map((router) => [router, ownSpeakers(network, router)]));
  for (const speaker of [...byRouter.values()].flat()) onLink.get(speaker.link)?.push(speaker);
  for (const speakers of onLink.values()) {
    for (const speaker of speakers) speaker.audience = speakers.filter((other) => hears(other, speaker));
  }
  return byRouter;
}

const hears = (listener: Speaker, speaker: Speaker): boolean =>
  listener !== speaker && !speaker.settings.passive && canSend(speaker);

function ownSpeakers(network: Network, router: Router): Speaker[] {
  const speakers = indexOf(network)
    .attachmentsOf(router.name)
    .filter(hasCarrier)
    .flatMap(({ link, end }): Speaker[] => {
      const settings = settingsAt(router, end);
      return settings ? [{ router, link, end, settings, summaries: [], audience: [] }] : [];
    });
  const subnets = speakers.map(({ link, end }) => ({ subnet: link.subnet, address: end.address }));
  const subnetted = [...subnets, ...(router.loopback ? [router.loopback] : [])].flatMap((each) => {
    const whole = classfulNetwork(address(each.address));
    return lengthOf(prefix(each.subnet)) > lengthOf(whole) ? [whole] : [];
  });
  for (const speaker of speakers) {
    if (!speaker.settings['auto-summary'] || speaker.settings.passive) continue;
    speaker.summaries = [...new Set(subnetted)].filter((whole) => !contains(whole, address(speaker.end.address)));
  }
  return speakers;
}
