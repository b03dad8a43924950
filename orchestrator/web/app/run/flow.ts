// Where packets for one destination go at one moment, as the map shows it.

import { isBlackHole, lacksRoute } from '#oracle/black-holes.ts';
import { type Destination, Forwarding } from '#oracle/forwarding.ts';
import type { RecordedEvent } from '#record/format.ts';
import { describeRoute } from '#scenario/describe.ts';
import type { WhyLine } from '#report/why.ts';
import type { Judge } from '#scenario/judge.ts';
import type { Tables } from '#scenario/tables.ts';
import { count, enumerate } from '#support/wording.ts';
import { subnetsOn } from '#topology/addresses.ts';
import type { Link, Network } from '#topology/model.ts';
import { type Attachment, hasCarrier, indexOf } from '#topology/network.ts';
import { describeQuality } from '#topology/quality.ts';
import { classes } from '../frame.tsx';
import type { Arrow, LinkLook, Looks, NodeLook } from '../map/looks.ts';

export interface View {
  network: Network;
  tables: Tables;
  judge: Judge | undefined;
  /** The router whose whole right table the judge has. It lags behind `router` until the worker answers. */
  judgedRouter: string | undefined;
  /** Of that router and the destination. */
  why: readonly WhyLine[] | undefined;
  destination: Destination;
  /** The routers that have had a route to the destination. */
  hadRoute: ReadonlySet<string>;
  router: string;
  scene: readonly RecordedEvent[];
}

export interface Flow extends Looks {
  /** Summaries of the forwarding state, the worst first. */
  findings: { style: string; text: string }[];
}

export function flowOf({ network, tables, judge, destination, hadRoute, router: chosen, scene }: View): Flow {
  const index = indexOf(network);
  const { prefix } = destination;
  const forwarding = new Forwarding(network, tables.fibs);
  const loops = forwarding.loopsTo(destination);
  const loopOf = new Map(loops.flatMap((loop) => loop.map((name) => [name, loop] as const)));
  const nodes = new Map<string, NodeLook>();
  const arrows: Arrow[] = [];
  const [holes, wrong]: [string[], string[]] = [[], []];

  for (const name of index.nodeNames) {
    const { halted } = index.stateOf(name);
    const decision = forwarding.decide(name, destination);
    const hops = decision.kind === 'forward' && halted !== 'crashed' ? decision.nextHops : [];
    for (const hop of hops) {
      const { link, end } = index.attachmentAt(hop) ?? {};
      const isLoop = loopOf.get(name)?.includes(end?.node ?? '');
      if (link)
        arrows.push({
          from: name,
          link: link.name,
          to: end?.node,
          style: !forwarding.carries(name, hop) ? 'lost' : isLoop ? 'loop' : 'sound',
        });
    }
    if (!index.routers.has(name)) continue;

    const route = tables.ribs.get(name)?.get(prefix);
    const hasLostRoute = hadRoute.has(name) && lacksRoute(forwarding, name, destination, () => judge?.right.get(name));
    const isHole = isBlackHole(forwarding, name, destination, hasLostRoute);
    const isWrong = judge?.isRight(tables, name, prefix) === false;
    const isOrigin = decision.kind === 'arrived' || decision.kind === 'on-link';
    if (isHole) holes.push(name);
    if (isWrong) wrong.push(name);
    const metric = route ? `metric ${route.metric ?? '?'}` : hops.length > 0 || isOrigin ? '' : 'no route';
    const flag = halted ?? (loopOf.has(name) ? 'loop' : isHole ? 'black hole' : undefined);
    nodes.set(name, {
      style: classes(flag?.replace(' ', '-'), isOrigin && 'origin', name === chosen && 'chosen', isWrong && 'wrong'),
      flag,
      note: halted ? '' : `${metric}${isWrong ? ' ≠' : ''}`,
      title: [flag, !halted && describeRoute(network, route), isWrong && 'not right'].filter(Boolean).join(', '),
    });
  }

  const messages = scene.flatMap((event): Arrow[] => {
    if (event.type !== 'sent' && event.type !== 'received') return [];
    const link = index.attachmentsOf(event.router).find(({ end }) => end.interface === event.interface)?.link;
    return link && !link.stub ? [{ from: event.router, link: link.name, style: event.type }] : [];
  });
  const findings = [
    ...loops.slice(0, 3).map((loop) => ({ style: 'loop', text: `a loop through ${describeRouters(loop)}` })),
    ...(holes.length > 0 ? [{ style: 'black-hole', text: `a black hole at ${describeRouters(holes)}` }] : []),
    ...(wrong.length > 0 ? [{ style: 'wrong', text: `≠ not right at ${describeRouters(wrong)}` }] : []),
    ...(judge && wrong.length === 0 ? [{ style: 'right', text: '✓ right at every router' }] : []),
  ];
  const links = new Map(
    network.links.map((link) => [
      link.name,
      lookOf(link, index.attachmentsAt({ link: link.id }), subnetsOn(link).includes(prefix)),
    ]),
  );
  return {
    nodes,
    links,
    arrows,
    messages: [...new Map(messages.map((message) => [message.link, message])).values()],
    findings,
  };
}

const describeRouters = (routers: readonly string[]): string =>
  routers.length > 4 ? count(routers.length, 'router') : enumerate(routers);

function lookOf(link: Link, ends: readonly Attachment[], isDestination: boolean): LinkLook {
  const where = (word: string, nodes: string[]): string | false =>
    nodes.length > 0 &&
    (nodes.length === link.ends.length ? word.replace(/ .*/, '') : `${word} ${enumerate(nodes, 'and', 3)}`);
  const down = ends.filter((each) => !hasCarrier(each)).map(({ end }) => end.node);
  const cut = ends.filter(({ state }) => state.cut).map(({ end }) => end.node);
  const quality = describeQuality({ ...link.quality, ...ends.find(({ state }) => state.impairment)?.state.impairment });
  const note = [where('down at', down), where('cut from', cut), quality].filter(Boolean).join(', ');
  return {
    style: classes(isDestination && 'origin', down.length + cut.length > 0 && 'failed'),
    brokenAt: [...down, ...cut],
    note,
    title: note,
  };
}
