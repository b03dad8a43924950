// Applies faults to a real lab. Slow preparation comes first, so that the stopwatch starts just before the fault.

import { ipCommand } from '#linux/ip-commands.ts';
import { hidePasswords } from '#rip/packet.ts';
import { deviceOf } from '#topology/addresses.ts';
import { linkFromJson } from '#topology/link-json.ts';
import type { Link, Network } from '#topology/model.ts';
import { type Attachment, canSend, indexOf } from '#topology/network.ts';
import type { Fault, Injection, LinkFault, RouterFault } from '#topology/steps.ts';
import type { Deliveries } from './deliveries.ts';
import { prepareInjection } from './injector.ts';
import type { FabricNode } from './node.ts';
import type { FabricRouter } from './router.ts';
import { configureEnd, flushLearnedRoutes, staticRouteChanges, type Wiring } from './wiring.ts';

/** What a fault needs of the fabric. */
export interface FaultTarget {
  readonly network: Network;
  readonly wiring: Wiring;
  node(name: string): FabricNode;
  router(name: string): FabricRouter;
  launch(name: string, network: Network): Promise<void>;
  reconfigure(name: string, network?: Network): Promise<void>;
  reshape(attachment: Attachment, before: Network): Promise<void>;
}

type Trigger = () => Promise<unknown>;

export function prepareFault(
  fabric: FaultTarget,
  fault: Fault,
  after: Network,
  deliveries: Deliveries,
): Promise<Trigger> {
  if ('targets' in fault) return prepareLinkFault(fabric, fault, after);
  if ('routers' in fault) return prepareRouterFault(fabric, fault, after);
  if (fault.verb === 'set')
    return Promise.resolve(() => Promise.all(fault.names.map((name) => fabric.reconfigure(name))));
  if (fault.verb === 'inject') return prepareInject(fabric, fault, deliveries);
  if ('statics' in fault) return prepareStaticChange(fabric, fault.router, after);
  return (fault.verb === 'add-network' ? prepareAddition : prepareRemoval)(fabric, linkFromJson(fault.stub), after);
}

async function prepareStaticChange(fabric: FaultTarget, router: string, after: Network): Promise<Trigger> {
  const { early, late } = staticRouteChanges(fabric.network, after, router);
  const change = await fabric.node(router).prepareIp([...early, ...late]);
  return () => change().then(() => fabric.reconfigure(router));
}

async function prepareLinkFault(fabric: FaultTarget, fault: LinkFault, after: Network): Promise<Trigger> {
  const before = fabric.network;
  const ends = fault.targets.flatMap((target) => indexOf(after).attachmentsAt(target));
  const nodes = [...new Set(ends.map(({ end }) => end.node))];
  switch (fault.verb) {
    case 'down':
    case 'up': {
      const state = fault.verb;
      // The far end of a cable loses and gains its static routes too.
      const affected = new Set(
        ends.flatMap(({ link, end }) => (link.ends.length === 2 ? link.ends : [end]).map(({ node }) => node)),
      );
      return combineTriggers(
        [...affected].map((node) => {
          const { early, late } = staticRouteChanges(before, after, node);
          const own = ends
            .filter(({ end }) => end.node === node)
            .map(({ end }) => ipCommand.setLink(deviceOf(end), state));
          return fabric.node(node).prepareIp([...early, ...own, ...late]);
        }),
      );
    }
    case 'cost':
      return () => Promise.all(nodes.map((node) => fabric.reconfigure(node)));
    default:
      return async () => {
        await Promise.all(
          [...new Map(ends.map((each) => [each.end, each])).values()].map((each) => fabric.reshape(each, before)),
        );
        const wasMute = ({ link, end }: Attachment): boolean =>
          indexOf(before)
            .attachmentsAt({ link: link.id, end: end.node })
            .some((each) => !canSend(each));
        await flushArpCaches(fabric, ends.filter(canSend).filter(wasMute));
      };
  }
}

/** Where a link carries frames again, ARP would otherwise take up to a second to try it. */
async function flushArpCaches(fabric: FaultTarget, healed: readonly Attachment[]): Promise<void> {
  const ends = new Set(healed.flatMap(({ link }) => link.ends));
  await Promise.all([...ends].map((end) => fabric.node(end.node).ip([ipCommand.flushNeighbours(deviceOf(end))])));
}

function prepareRouterFault(fabric: FaultTarget, { verb, routers }: RouterFault, after: Network): Promise<Trigger> {
  return combineTriggers(
    [...new Set(routers)].map(async (name): Promise<Trigger> => {
      const [router, node] = [fabric.router(name), fabric.node(name)];
      const hasCrashed = indexOf(fabric.network).stateOf(name).halted === 'crashed';
      if (verb === 'stop') return () => router.stop();
      if (verb === 'crash') {
        const stopForwarding = await node.prepareIp(
          hasCrashed ? [] : [ipCommand.startDroppingAll(), ...flushLearnedRoutes(after, name)],
        );
        return () => router.kill().then(stopForwarding);
      }
      const resumeForwarding = await node.prepareIp(hasCrashed ? [ipCommand.stopDroppingAll()] : []);
      if (!router.isAlive && indexOf(after).runsRip(name)) await fabric.launch(name, after);
      return () => resumeForwarding().then(() => router.start());
    }),
  );
}

async function prepareInject(
  fabric: FaultTarget,
  { from, link, payload }: Injection,
  deliveries: Deliveries,
): Promise<Trigger> {
  const source = indexOf(fabric.network).attachmentOn(link, from)?.end.addresses[0].address ?? '';
  const send = await prepareInjection(fabric.node(from), source);
  return () => {
    deliveries.expect(source, hidePasswords(Buffer.from(payload, 'hex')).toString('hex'));
    return send(payload);
  };
}

async function prepareAddition(fabric: FaultTarget, stub: Link, after: Network): Promise<Trigger> {
  await fabric.wiring.makeLinks([stub]);
  await Promise.all(stub.ends.map(({ node }) => fabric.reconfigure(node, after)));
  return combineTriggers(
    stub.ends.map((end) =>
      fabric
        .node(end.node)
        .prepareIp([...configureEnd(end), ...staticRouteChanges(fabric.network, after, end.node).late]),
    ),
  );
}

async function prepareRemoval(fabric: FaultTarget, stub: Link, after: Network): Promise<Trigger> {
  const remove = await combineTriggers(
    stub.ends.map((end) =>
      fabric
        .node(end.node)
        .prepareIp([...staticRouteChanges(fabric.network, after, end.node).early, ipCommand.deleteLink(deviceOf(end))]),
    ),
  );
  return async () => {
    await remove();
    for (const { node } of stub.ends) {
      // The daemon must see the link go while it still runs RIP there, or it would not poison the network.
      await fabric.router(node).follow(after);
      await fabric.reconfigure(node);
    }
  };
}

async function combineTriggers(preparations: Promise<Trigger>[]): Promise<Trigger> {
  const triggers = await Promise.all(preparations);
  return () => Promise.all(triggers.map((trigger) => trigger()));
}
