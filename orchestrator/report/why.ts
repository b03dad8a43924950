// An explanation as lines of text and as JSON. The command and the page both show these.

import { type Crossing, totalOf } from '#oracle/why/crossing.ts';
import type { Culprit, Obstacle } from '#oracle/why/obstacle.ts';
import { arrives, obstaclesTo } from '#oracle/why/offers.ts';
import type { Explanation, Lack, Ping, Trail } from '#oracle/why/why.ts';
import { describeWalk } from '#scenario/describe-walk.ts';
import { describePrefix, describeRightRoute } from '#scenario/describe.ts';
import { count, enumerate } from '#support/wording.ts';
import { automaticLoopbackHint } from '#topology/loopbacks.ts';
import type { Network } from '#topology/model.ts';
import { indexOf } from '#topology/network.ts';

export interface WhyLine {
  depth: 0 | 1 | 2;
  text: string;
  /** Set on a line that gives a fix. */
  at?: Culprit;
}

const OTHERS_SHOWN = 6;
const FURTHER_OBSTACLES_SHOWN = 3;

const heading = (text: string): WhyLine => ({ depth: 0, text });
const detail = (text: string): WhyLine => ({ depth: 1, text });

export function whyLines(network: Network, explanation: Explanation): WhyLine[] {
  const { node, prefix, route, trail, lack, fallback, pings, atGateway, ambiguity } = explanation;
  const target = describePrefix(network, prefix);
  const isHost = !indexOf(network).routers.has(node);
  const instead =
    fallback && `Packets follow its route to ${fallback.prefix}: ${describeRightRoute(network, node, fallback.route)}.`;
  return [
    heading(
      route
        ? `${node} has a route to ${target}: ${describeRightRoute(network, node, route)}.`
        : isHost && fallback
          ? `${node} is a host, and sends packets for ${target} ${fallback.route.source === 'connected' ? 'straight onto its link' : 'to its gateway'}.`
          : `${node} has no route to ${target}.`,
    ),
    ...(trail && route?.source === 'rip' ? sumLines(network, trail) : []),
    ...otherLines(explanation),
    ...(route && lack ? [detail('It floats, and is in use because RIP brings none.')] : []),
    ...(lack ? lackLines(network, lack) : []),
    ...(instead && !isHost ? [detail(instead)] : []),
    ...(ambiguity ? [detail(`This is one of several right outcomes: ${ambiguity}.`)] : []),
    ...pings.flatMap((ping, at) => pingLines(network, explanation, ping, at > 0)),
    ...(atGateway ? whyLines(network, atGateway) : []),
  ];
}

function describeOrigin(network: Network, { router, prefix, route }: Trail['origin'], isMember: boolean): string {
  const label = indexOf(network).attachmentIn(prefix, router)?.end.interface ?? 'a loopback';
  const what = isMember ? prefix : 'it';
  return {
    connected: `${router} has ${what} on ${label}`,
    static: `${router} has a static route to ${what}`,
    default: `${router} originates ${what}`,
    summary: `${router} has ${what} as a summary`,
    rip: `${router} has ${what} from an injected update`,
  }[route.source];
}

function sumLines(network: Network, { origin, crossings }: Trail): WhyLine[] {
  const isMember = crossings.some(({ turn }) => turn);
  return [
    detail(`${describeOrigin(network, origin, isMember)}: metric ${origin.route.metric}.`),
    ...crossings.map((each) => {
      const { from, to, turn, arrivesAs } = each;
      return detail(
        `${to.end.node} hears ${turn ? `${arrivesAs} in its place` : 'it'} from ${from.end.node} on ${to.end.interface}: ${describeSum(each)}.`,
      );
    }),
  ];
}

function describeSum(crossing: Crossing): string {
  const { metric, offsetOut, cost, offsetIn } = crossing.sum;
  const terms = [metric, offsetOut > 0 && `offset ${offsetOut}`, `cost ${cost}`, offsetIn > 0 && `offset ${offsetIn}`];
  return `${terms.filter(Boolean).join(' + ')} = ${totalOf(crossing)}`;
}

function verdictOn({ prefix, route }: Explanation, other: Crossing): string {
  const [obstacle] = obstaclesTo(prefix, other);
  if (obstacle) return `nothing, because ${obstacle.text}`;
  const verdict =
    route?.source !== 'rip'
      ? route?.source === 'static'
        ? 'but a static route wins over RIP'
        : `but its own ${String(route?.source)} wins`
      : totalOf(other) === route.metric
        ? 'which is as good'
        : 'which is worse';
  return `${describeSum(other)}, ${verdict}`;
}

function otherLines(explanation: Explanation): WhyLine[] {
  const { node, prefix, route, others } = explanation;
  const more = others.length - OTHERS_SHOWN;
  const overruled = route?.source === 'static' ? others.find((each) => arrives(prefix, each)) : undefined;
  const fix = 'To use the route from RIP, remove the static one, or give it a "distance" above 120.';
  return [
    ...others
      .slice(0, OTHERS_SHOWN)
      .flatMap((each) => [
        detail(`From ${each.from.end.node} on ${each.to.end.interface} it gets ${verdictOn(explanation, each)}.`),
        ...(each === overruled ? [{ depth: 2, text: fix, at: { node, staticTo: prefix } } as const] : []),
      ]),
    ...(more > 0 ? [detail(`It has ${count(more, 'more neighbour')} with no better offer.`)] : []),
  ];
}

const obstacleLines = (lead: string, { text, fix, at }: Obstacle, hint = ''): WhyLine[] => [
  detail(`${lead} ${text}.`),
  { depth: 2, text: fix + hint, at },
];

function lackLines(network: Network, lack: Lack): WhyLine[] {
  const { node, ofDefault } = lack;
  return [
    ...wayLines(network, lack),
    ...(ofDefault ? [heading(`${node} has no default route either.`), ...wayLines(network, ofDefault)] : []),
  ];
}

function wayLines(network: Network, { prefix, ways }: Lack): WhyLine[] {
  return ways.flatMap(({ trail, obstacles: [first, ...further] }, at) => {
    if (!first) return [];
    const reached = trail?.crossings.map(({ to }) => to.end.node) ?? [];
    const last = reached.at(-1) ?? trail?.origin.router;
    const start = trail && describeOrigin(network, trail.origin, trail.origin.prefix !== prefix);
    const way = reached.length > 0 ? `, and it reaches ${enumerate(reached, 'and', 8)}` : '';
    const stop = last === undefined ? 'The cause:' : `It stops at ${last}:`;
    const hint = ['summary', 'discontiguous', 'no-mask'].includes(first.cause)
      ? automaticLoopbackHint(network, [prefix])
      : '';
    if (at > 0) return obstacleLines(last === undefined ? 'Also,' : `On another way it stops at ${last}:`, first);
    return [
      ...(start === undefined ? [] : [detail(`${start}${way}.`)]),
      ...obstacleLines(stop, first, hint),
      ...further.slice(0, FURTHER_OBSTACLES_SHOWN).flatMap((each) => obstacleLines('It would stop again:', each)),
    ];
  });
}

function pingLines(network: Network, explanation: Explanation, ping: Ping, isSecond: boolean): WhyLine[] {
  const { target, source, answered, lost, lack, astray } = ping;
  const subject = `${isSecond ? 'Another' : 'A'} ping ${source === undefined ? '' : `from ${source} `}to ${target}`;
  if (!lost) return [heading(`${subject} goes ${answered?.nodes.join(' > ') ?? ''}, and its answer comes back.`)];
  const isTold =
    lack?.node === explanation.node && lack.prefix === explanation.prefix && explanation.lack !== undefined;
  if (isTold && lost.nodes.length === 1 && lost.ending === 'no-route') return [];
  const some = answered ? ', on some of the equal paths' : '';
  const fate = lost.direction === 'there' ? `is lost${some}` : `arrives, but its answer is lost${some}`;
  const firstCause = (some: Lack | undefined): string | undefined => some?.ways[0]?.obstacles[0]?.text;
  const isNew = lack?.prefix !== explanation.prefix || firstCause(lack) !== firstCause(explanation.lack);
  const causes = lack && isNew ? lackLines(network, lack) : [];
  return [
    heading(`${subject} ${fate}: ${describeWalk(network, lost)}.`),
    ...(astray ? obstacleLines('The cause:', astray) : []),
    ...(lack && causes.length > 0
      ? [heading(`${lack.node} has no route to ${describePrefix(network, lack.prefix)}.`), ...causes]
      : []),
  ];
}

/** `lineOf` gives a culprit's line in the file, if that is known. */
export function whyJson(
  network: Network,
  explanation: Explanation,
  lineOf: (at: Culprit) => number | undefined,
): object {
  const { node, prefix, route, trail, others, lack, fallback, pings, atGateway, ambiguity } = explanation;
  const obstacleJson = ({ cause, text, fix, at }: Obstacle): object => ({
    cause,
    text,
    fix,
    router: at.node,
    link: indexOf(network).links.get(at.link ?? '')?.name,
    line: lineOf(at),
  });
  const crossingJson = (each: Crossing): object => ({
    from: each.from.end.node,
    to: each.to.end.node,
    interface: each.to.end.interface,
    prefix: each.arrivesAs,
    ...each.sum,
    total: totalOf(each),
  });
  const causesOf = (some: Lack | undefined): object[] => some?.ways[0]?.obstacles.map(obstacleJson) ?? [];
  const shown = trail ?? lack?.ways[0]?.trail;
  return {
    router: node,
    prefix,
    route: route ? { source: route.source, metric: route.metric, nextHops: route.nextHops } : null,
    origin: shown
      ? { router: shown.origin.router, prefix: shown.origin.prefix, source: shown.origin.route.source }
      : null,
    path: shown?.crossings.map(crossingJson) ?? [],
    causes: causesOf(atGateway?.lack ?? lack),
    others: others.map((each) => ({ ...crossingJson(each), causes: obstaclesTo(prefix, each).map(obstacleJson) })),
    follows: fallback?.prefix ?? null,
    exact: ambiguity === undefined,
    pings: pings.map(({ source, target, answered, lost, lack: missing, astray }) => ({
      source,
      target,
      ok: !lost,
      lost: lost?.direction ?? null,
      nodes: (lost ?? answered)?.nodes ?? [],
      causes: astray ? [obstacleJson(astray)] : causesOf(missing),
    })),
    text: whyLines(network, explanation).map(({ text }) => text),
  };
}
