// RFC 2453 §3.9.1.

import { enumerate } from '#support/wording.ts';
import { type Bench, TRIGGER_TIME } from '../bench.ts';
import type { Check } from '../check.ts';
import { describePacket } from '../describe.ts';
import { catchUp, firstUpdates, GRACE, neverUsed, ROUTE, WARM_UP } from '../expectations.ts';
import { QUERY_PORT } from '../neighbour.ts';
import { asksForWholeTable, COMMAND, entry, INFINITY, isResponse, PORT, WHOLE_TABLE } from '../packet.ts';
import type { Packet } from '../transcript.ts';

/** Its responses to the sender of this request, at that port. */
const answersTo = ({ transcript }: Bench, { side, time, source, sourcePort }: Packet): Packet[] =>
  transcript
    .heard(side, time)
    .filter((each) => isResponse(each.message) && each.destination === source && each.destinationPort === sourcePort);

export async function answered(bench: Bench, request: Packet, coveredBy?: string): Promise<Packet[]> {
  const wanted = `a response to ${request.source} port ${request.sourcePort}`;
  await bench.expect(wanted, () => answersTo(bench, request)[0], { limit: 2 * TRIGGER_TIME, coveredBy });
  await bench.sleep(GRACE);
  return answersTo(bench, request);
}

/** Waits until the daemon has had its chance to answer. */
export async function lateAnswers(bench: Bench, request: Packet): Promise<Packet[]> {
  await catchUp(bench);
  await bench.until(() => answersTo(bench, request)[0], request.time + TRIGGER_TIME - bench.now());
  return answersTo(bench, request);
}

async function sendsWholeTable(bench: Bench, port: number): Promise<void> {
  const answers = await answered(bench, await bench.c.request([WHOLE_TABLE], { port }));
  if (bench.transcript.entryIn(WARM_UP, answers)?.metric !== 2)
    bench.inspect(`an answer with ${WARM_UP} at metric 2`, answers, () => true);
}

async function looksUp(
  bench: Bench,
  request: Packet,
  metrics: ReadonlyMap<string, number>,
  coveredBy?: string,
): Promise<void> {
  const wanted = enumerate([...metrics].map(([prefix, metric]) => `${prefix} at metric ${metric}`));
  const answers = await answered(bench, request, coveredBy);
  const isRight =
    answers.flatMap(({ message }) => message.entries).length === metrics.size &&
    [...metrics].every(([prefix, metric]) => bench.transcript.entryIn(prefix, answers)?.metric === metric);
  bench.inspect(`an answer with just ${wanted}`, answers, () => !isRight);
}

export const REQUESTS: Check[] = [
  {
    id: 'request-at-start',
    rfc: 2453,
    section: '3.9.1',
    level: 'SHOULD',
    rule: 'When it starts, it asks for the whole table on every link.',
    isCold: true,
    async run(bench) {
      await firstUpdates(bench);
      for (const side of ['left', 'right'] as const) {
        const requests = (): Packet[] =>
          bench.transcript.heard(side).filter(({ message }) => message.command === COMMAND.request);
        await bench.expect(
          `a request with one entry, of family 0 and metric 16, on the ${side}`,
          () => requests().find(({ message }) => asksForWholeTable(message)),
          {
            came: () => requests().map((each) => `it sent ${describePacket(each)}`)[0] ?? 'none came',
            limit: TRIGGER_TIME,
          },
        );
      }
    },
  },
  {
    id: 'request-whole-table',
    rfc: 2453,
    section: '3.9.1',
    level: 'MUST',
    rule: "It answers a router's request for the whole table, by unicast.",
    run: (bench) => sendsWholeTable(bench, PORT),
  },
  {
    id: 'request-other-port',
    rfc: 2453,
    section: '3.9.1',
    level: 'MUST',
    rule: 'It answers a request from another port to that port.',
    run: (bench) => sendsWholeTable(bench, QUERY_PORT),
  },
  {
    id: 'request-split-horizon',
    rfc: 2453,
    section: '3.9.1',
    level: 'MUST',
    rule: 'Split horizon applies to its answer with the whole table.',
    async run(bench) {
      const answers = await answered(bench, await bench.a.request([WHOLE_TABLE]), 'request-whole-table');
      bench.inspect(
        `no usable route to ${WARM_UP}, which it learned on that link`,
        answers,
        (each) => (bench.transcript.entryFor(WARM_UP, each)?.metric ?? INFINITY) < INFINITY,
      );
    },
  },
  {
    id: 'request-entries',
    rfc: 2453,
    section: '3.9.1',
    level: 'MUST',
    rule: 'It fills in the metric of each route that is asked for, and 16 where it has none.',
    async run(bench) {
      const request = await bench.c.request([entry(WARM_UP, 5), entry(ROUTE, 5)], { port: QUERY_PORT });
      await looksUp(
        bench,
        request,
        new Map([
          [WARM_UP, 2],
          [ROUTE, INFINITY],
        ]),
      );
    },
  },
  {
    id: 'request-entries-as-is',
    rfc: 2453,
    section: '3.9.1',
    level: 'MUST',
    rule: 'Split horizon does not apply to routes that are asked for by name.',
    async run(bench) {
      const request = await bench.a.request([entry(WARM_UP, 5)], { port: QUERY_PORT });
      await looksUp(bench, request, new Map([[WARM_UP, 2]]), 'request-entries');
    },
  },
  {
    id: 'request-empty',
    rfc: 2453,
    section: '3.9.1',
    level: 'MUST',
    rule: 'It does not answer a request with no entries.',
    async run(bench) {
      bench.inspect('no answer', await lateAnswers(bench, await bench.a.request([])), () => true);
    },
  },
  {
    id: 'request-not-a-route',
    rfc: 2453,
    section: '3.9.1',
    level: 'MUST',
    rule: 'It learns nothing from the entries of a request.',
    async run(bench) {
      await bench.a.request([entry(ROUTE, 1)]);
      await catchUp(bench);
      neverUsed(bench, [ROUTE], { mayPoison: true });
    },
  },
];
