// Connects the adjacencies of `profile: fast` to an interface and to the table.

import { UNSPECIFIED } from '#ip/address.ts';
import type { SignallingPort } from './fast/adjacencies.ts';
import { RIP_PORT } from './packet.ts';
import type { Port, PortContext } from './port.ts';

export const signallingPort = (
  port: Port & Pick<SignallingPort, 'sendTableAgain'>,
  context: PortContext,
): SignallingPort => ({
  link: port.link,
  router: () => port.settings.router,
  maxEntries: () => port.queue.maxEntries(),
  maySendTo: (neighbour) => port.maySendTo(neighbour),
  announce(prefixes) {
    const announced = [...port.settings.advertiser.announce(prefixes).values()];
    // A signal has no room for a next hop, so an update must follow it.
    for (const { prefix, nextHop } of announced) if (nextHop !== UNSPECIFIED) port.markChanged(prefix);
    return announced;
  },
  sendSignal(to, signal, entries, now) {
    const command = signal === 'reply' ? 'response' : 'request';
    port.queue.sendPacket({ command, version: 2, entries }, signal, [{ to, port: RIP_PORT }], now);
  },
  sendTableAgain: (now) => port.sendTableAgain(now),
  learn: (source, packet, now) => context.learn(port, source, packet, now),
  dropPaths: (isLost, now) => context.table.dropPaths(isLost, now),
  forgetOffers: (isLost) => context.table.routes.forEach((route) => context.fast?.dual.offers.forget(route, isLost)),
  onNeighboursChanged() {
    if (context.fast) context.fast.hasUnsavedState = true;
  },
});
