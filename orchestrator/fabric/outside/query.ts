// Asks a daemon for routes by name, as a diagnostic tool does. Split horizon does not apply to the answer (RFC 2453
// §3.9.1), so it shows metrics that no update does.

import { text } from 'node:stream/consumers';
import { lengthOf, maskOf, networkOf, prefix as toPrefix, UNSPECIFIED } from '#ip/address.ts';
import type { QueriedRoute } from '#lab/lab.ts';
import { exchange } from '#linux/exchange.ts';
import { POISONED } from '#oracle/datagram.ts';
import { encodePacket, FAMILY_IP, MAX_ENTRIES, RIP_PORT } from '#rip/packet.ts';
import { addressFacing } from '#topology/addresses.ts';
import type { Network } from '#topology/model.ts';
import { canSend, indexOf } from '#topology/network.ts';
import { receiveOf } from '#topology/settings.ts';
import type { FabricNode } from '../node.ts';
import { routesIn, speakersAt } from './wire.ts';

export const QUERY_PORT = 5200;

/** It asks from a neighbour, on a link with no authentication: a signed request would upset that one's sequence numbers. */
export async function query(
  network: Network,
  nodeOf: (name: string) => FabricNode,
  router: string,
  prefixes: readonly string[],
): Promise<QueriedRoute[]> {
  const [way] = speakersAt(network, router)
    .filter((speaker) => canSend(speaker) && !speaker.settings.auth && receiveOf(speaker.settings) !== 'none')
    .flatMap((speaker) =>
      speaker.onLink.flatMap((far) => {
        const works =
          far.end !== speaker.end && canSend(far) && indexOf(network).stateOf(far.end.node).halted !== 'crashed';
        return works && addressFacing(far.end, speaker.address) ? { speaker, from: far.end.node } : [];
      }),
    );
  if (!way) return [];
  const { speaker, from } = way;
  const { policy, settings } = speaker;
  const version = receiveOf(settings) === 1 ? 1 : 2;
  const entries = prefixes.map(toPrefix).map((each) => ({
    family: FAMILY_IP,
    tag: 0,
    address: networkOf(each),
    mask: version === 1 ? UNSPECIFIED : maskOf(lengthOf(each)),
    nextHop: UNSPECIFIED,
    metric: policy.infinity,
  }));
  const requests: string[] = [];
  while (entries.length > 0)
    requests.push(
      encodePacket({ command: 'request', version, entries: entries.splice(0, MAX_ENTRIES) }).toString('hex'),
    );
  const child = nodeOf(from).spawn([process.execPath, process.argv[1] ?? '', 'query', speaker.address]);
  child.stdin.end(requests.join(' '));
  return (await text(child.stdout))
    .split(' ')
    .flatMap((answer) => routesIn(Buffer.from(answer, 'hex'), speaker.address, speaker))
    .filter(({ prefix, metric }) => prefixes.includes(prefix) && metric < POISONED);
}

/** Runs in the neighbour's namespace: sends the datagrams given in hex on stdin, and prints the answers. */
export async function sendQueries(address: string): Promise<void> {
  for (const request of (await text(process.stdin)).split(' ')) {
    const answer = await exchange(QUERY_PORT, { address, port: RIP_PORT }, Buffer.from(request, 'hex'));
    if (!answer) return;
    process.stdout.write(`${answer.toString('hex')} `);
  }
}
