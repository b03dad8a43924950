// RFC 2091. The right link is the circuit, and the left is an ordinary one.

import { isSameData } from '#support/collections.ts';
import { type Bench, TRIGGER_TIME } from '../bench.ts';
import { type Check, SHORT_LIVED } from '../check.ts';
import { Circuit } from '../circuit.ts';
import { establish, expires, lasts, learns, network, neverUsed, poisons, ROUTE } from '../expectations.ts';
import { COMMAND, entry, INFINITY, NO_ADDRESS, type UpdateHeader } from '../packet.ts';
import type { Packet } from '../transcript.ts';

const ON_DEMAND = { right: { 'demand-circuit': true }, isCold: true };
/** The RFC retransmits every 5 s. */
const RETRANSMISSION_TIME = 15_000;

/** Runs a check once both ends have exchanged their tables. */
const onOpenCircuit =
  (run: (bench: Bench, circuit: Circuit) => Promise<void>) =>
  async (bench: Bench): Promise<void> => {
    const circuit = new Circuit(bench);
    await circuit.open();
    await run(bench, circuit);
  };

async function learnOverCircuit(bench: Bench, circuit: Circuit, metric: number): Promise<void> {
  await circuit.offer(entry(ROUTE, metric));
  await learns(bench, ROUTE, { from: bench.c, metric: metric + 1, coveredBy: 'demand-learn' });
}

/** Offers a route on the left, and returns the Update Response that passes it on. */
async function passedOn(bench: Bench, prefix: string): Promise<Packet> {
  await bench.a.offer(prefix, 1);
  const find = (): Packet | undefined =>
    bench.transcript.advertised(prefix, 'right').find(({ metric, packet }) => metric === 2 && packet.message.update)
      ?.packet;
  return bench.expect(`an Update Response with ${prefix} at metric 2`, find, { coveredBy: 'demand-change' });
}

const discardsHeader = (header: Partial<UpdateHeader>): Check['run'] =>
  onOpenCircuit(async (bench, circuit) => {
    const { message, time } = await circuit.respond([entry(network(2), 1)], header);
    await learnOverCircuit(bench, circuit, 1);
    neverUsed(bench, [network(2)]);
    bench.inspect(
      'no acknowledgement',
      circuit.heard(COMMAND.updateAcknowledge, time),
      (each) => each.message.update?.sequence === message.update?.sequence,
    );
  });

/** Lets the daemon start beside a peer that says nothing. */
async function besideSilentPeer(bench: Bench): Promise<Circuit> {
  const circuit = new Circuit(bench);
  circuit.cooperates = false;
  await circuit.start();
  return circuit;
}

const firstFlush = (bench: Bench, circuit: Circuit, since = 0, coveredBy?: string): Promise<Packet> =>
  bench.expect(
    'an Update Response with the flush flag',
    () => circuit.heard(COMMAND.updateResponse, since).find(({ message }) => message.update?.flush === 1),
    { limit: RETRANSMISSION_TIME, coveredBy },
  );

export const DEMAND_CIRCUITS: Check[] = [
  {
    id: 'demand-first-request',
    rfc: 2091,
    section: '4.1',
    level: 'MUST',
    rule: 'When it starts, it sends an Update Request, with update version 1.',
    ...ON_DEMAND,
    async run(bench) {
      const circuit = await besideSilentPeer(bench);
      const request = await bench.expect('an Update Request', () => circuit.heard(COMMAND.updateRequest)[0], {
        limit: RETRANSMISSION_TIME,
      });
      bench.inspect(
        'update version 1, and zero in the rest of that header',
        [request],
        ({ message: { update } }) => update?.version !== 1 || update.flush + update.sequence > 0,
      );
    },
  },
  {
    id: 'demand-request-repeated',
    rfc: 2091,
    section: '4.1',
    level: 'MUST',
    rule: 'It repeats its Update Request until a flush comes.',
    ...ON_DEMAND,
    async run(bench) {
      const circuit = await besideSilentPeer(bench);
      await bench.expect('a second Update Request', () => circuit.heard(COMMAND.updateRequest)[1], {
        limit: RETRANSMISSION_TIME,
      });
    },
  },
  {
    id: 'demand-first-flush',
    rfc: 2091,
    section: '4.2',
    level: 'MUST',
    rule: 'When it starts, it sends an Update Response with the flush flag.',
    ...ON_DEMAND,
    async run(bench) {
      await firstFlush(bench, await besideSilentPeer(bench));
    },
  },
  {
    id: 'demand-first-flush-empty',
    rfc: 2091,
    section: '4.2',
    level: 'SHOULD',
    rule: 'That first flush has no routes, and no other Update Response follows until it is acknowledged.',
    ...ON_DEMAND,
    async run(bench) {
      const circuit = await besideSilentPeer(bench);
      await firstFlush(bench, circuit, 0, 'demand-first-flush');
      await bench.sleep(TRIGGER_TIME);
      bench.inspect(
        'only an empty flush',
        circuit.heard(COMMAND.updateResponse),
        ({ message }) => message.entries.length > 0,
      );
    },
  },
  {
    id: 'demand-answer',
    rfc: 2091,
    section: '4.2',
    level: 'MUST',
    rule: 'It answers an Update Request with a flush, and then with its table.',
    ...ON_DEMAND,
    run: onOpenCircuit(async (bench, circuit) => {
      const { time } = await circuit.request([]);
      await firstFlush(bench, circuit, time);
      await bench.expect('its table', () => bench.transcript.advertised(bench.a.segment.subnet, 'right', time)[0]);
    }),
  },
  {
    id: 'demand-acknowledge',
    rfc: 2091,
    section: '4.3',
    level: 'MUST',
    rule: 'It acknowledges each Update Response, with the same sequence number and flush flag.',
    ...ON_DEMAND,
    run: onOpenCircuit(async (bench, circuit) => {
      for (const flush of [1, 0]) {
        const { message, time } = await circuit.respond([entry(ROUTE, 1)], { flush });
        const ack = await bench.expect(
          'an Update Acknowledge',
          () => circuit.heard(COMMAND.updateAcknowledge, time)[0],
        );
        bench.inspect(
          'the same header in the acknowledgement',
          [ack],
          (each) => !isSameData(each.message.update, message.update),
        );
      }
    }),
  },
  {
    id: 'demand-learn',
    rfc: 2091,
    section: '3',
    level: 'MUST',
    rule: 'It takes the routes of an Update Response.',
    ...ON_DEMAND,
    run: onOpenCircuit((bench, circuit) => learnOverCircuit(bench, circuit, 1)),
  },
  {
    id: 'demand-change',
    rfc: 2091,
    section: '4.2',
    level: 'MUST',
    rule: 'It sends each change in an Update Response with the next sequence number.',
    ...ON_DEMAND,
    run: onOpenCircuit(async (bench) => {
      const next = (((await passedOn(bench, ROUTE)).message.update?.sequence ?? 0) + 1) % 2 ** 16;
      bench.inspect(
        `sequence number ${next}`,
        [await passedOn(bench, network(2))],
        ({ message }) => message.update?.sequence !== next,
      );
    }),
  },
  {
    id: 'demand-retransmit',
    rfc: 2091,
    section: '6.3',
    level: 'MUST',
    rule: 'It repeats an Update Response, with the same sequence number, until it is acknowledged.',
    ...ON_DEMAND,
    run: onOpenCircuit(async (bench, circuit) => {
      circuit.cooperates = false;
      const first = await passedOn(bench, ROUTE);
      const again = await bench.expect(
        'the same Update Response again',
        () => bench.transcript.advertised(ROUTE, 'right')[1]?.packet,
        { limit: RETRANSMISSION_TIME },
      );
      bench.inspect(
        'the same sequence number',
        [again],
        ({ message }) => message.update?.sequence !== first.message.update?.sequence,
      );
    }),
  },
  {
    id: 'demand-quiet',
    rfc: 2091,
    section: '3.4',
    level: 'MUST',
    rule: 'It sends no regular updates on the circuit.',
    ...ON_DEMAND,
    run: onOpenCircuit(async (bench) => {
      await bench.sleep(TRIGGER_TIME);
      const since = bench.now();
      await bench.until(() => bench.transcript.updates('right', since)[0]);
      bench.inspect('silence while nothing changes', bench.transcript.updates('right', since), () => true);
    }),
  },
  {
    id: 'demand-permanent',
    rfc: 2091,
    section: '3',
    level: 'MUST',
    rule: 'A route from the circuit does not time out.',
    ...ON_DEMAND,
    timers: SHORT_LIVED,
    run: onOpenCircuit(async (bench, circuit) => {
      await learnOverCircuit(bench, circuit, 1);
      await lasts(bench, ROUTE, { side: 'left', duration: bench.plan.timers.timeout + 2 * bench.tolerance });
    }),
  },
  {
    id: 'demand-flush',
    rfc: 2091,
    section: '6.1',
    level: 'SHOULD',
    rule: "After a flush, the peer's routes time out as ordinary ones do.",
    ...ON_DEMAND,
    timers: SHORT_LIVED,
    run: onOpenCircuit(async (bench, circuit) => {
      await learnOverCircuit(bench, circuit, 1);
      await expires(bench, ROUTE, 'left', (await circuit.respond([], { flush: 1 })).time);
    }),
  },
  {
    id: 'demand-poisoned-reverse',
    rfc: 2091,
    section: '3.3',
    level: 'MUST',
    rule: 'It poisons a route towards the peer that it has it from.',
    ...ON_DEMAND,
    run: onOpenCircuit(async (bench, circuit) => {
      await establish(bench, 5);
      await poisons(bench, ROUTE, (await circuit.offer(entry(ROUTE, 1))).time);
    }),
  },
  {
    id: 'demand-alternative',
    rfc: 2091,
    section: '3.2',
    level: 'SHOULD',
    rule: "It falls back on the peer's worse route, which the peer does not repeat.",
    ...ON_DEMAND,
    run: onOpenCircuit(async (bench, circuit) => {
      await learnOverCircuit(bench, circuit, 5);
      await establish(bench, 1);
      const { time } = await bench.a.offer(ROUTE, INFINITY);
      await bench.until(() => bench.transcript.advertised(ROUTE, 'left', time)[0]);
      await learns(bench, ROUTE, { from: bench.c, metric: 6 });
    }),
  },
  {
    id: 'demand-next-hop',
    rfc: 2091,
    section: '5.3',
    level: 'MUST',
    rule: 'It names no next hop on the circuit.',
    ...ON_DEMAND,
    needsVersion2: true,
    run: onOpenCircuit(async (bench) => {
      await passedOn(bench, ROUTE);
      bench.inspect('a next hop of 0.0.0.0', bench.transcript.updates('right'), ({ message }) =>
        message.entries.some(({ nextHop }) => nextHop !== NO_ADDRESS),
      );
    }),
  },
  {
    id: 'demand-update-version',
    rfc: 2091,
    section: '5.1',
    level: 'MUST',
    rule: 'It discards a packet whose update version is not 1.',
    ...ON_DEMAND,
    run: discardsHeader({ version: 2 }),
  },
  {
    id: 'demand-flush-value',
    rfc: 2091,
    section: '5.1',
    level: 'MUST',
    rule: 'It discards a packet whose flush field is neither 0 nor 1.',
    ...ON_DEMAND,
    run: discardsHeader({ flush: 2 }),
  },
];
