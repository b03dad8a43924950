// The scripted end of a demand circuit (RFC 2091), on the right link.

import { ignore } from '#support/errors.ts';
import { type Bench, START_TIME } from './bench.ts';
import { Finding } from './finding.ts';
import type { Deviation } from './neighbour.ts';
import { COMMAND, type Entry, type UpdateHeader, WHOLE_TABLE } from './packet.ts';
import type { Packet } from './transcript.ts';

const REQUEST_HEADER = { version: 1, flush: 0, sequence: 0 };

/** As RFC 2091 §4.1 has it. */
const REQUEST_INTERVAL = 5000;

export class Circuit {
  /** Whether it acknowledges each Update Response, and answers each Update Request. */
  cooperates = true;
  private sequence = 100;
  private readonly routes: Entry[] = [];

  constructor(private readonly bench: Bench) {
    bench.onPacket = ({ side, message: { command, update } }) => {
      if (side !== 'right' || !this.cooperates) return;
      // Whatever stops these from being sent ends the check too.
      if (command === COMMAND.updateResponse)
        bench.c.send([], { command: COMMAND.updateAcknowledge, update, isAside: true }).catch(ignore);
      else if (command === COMMAND.updateRequest)
        this.respond(this.routes, { flush: 1 }, { isAside: true }).catch(ignore);
    };
  }

  /** The daemon's packets of this command. */
  heard(command: number, since = 0): Packet[] {
    return this.bench.transcript.heard('right', since).filter(({ message }) => message.command === command);
  }

  /** Waits for the daemon's first packet on the circuit. */
  async start(): Promise<void> {
    const { bench } = this;
    await bench.expect(
      'an Update Request or an Update Response',
      () => bench.transcript.heard('right').find(({ message }) => message.update),
      {
        limit: START_TIME,
        coveredBy: 'demand-first-request',
      },
    );
  }

  /** Exchanges both tables, and waits until the circuit is idle. */
  async open(): Promise<void> {
    const { bench } = this;
    await this.start();
    await this.respond([], { flush: 1 }, { isAside: true });
    const since = bench.now();
    // Cisco sends this entry, which the RFC does not have, and some daemons insist on it.
    const request = (): Promise<Packet> => this.request([WHOLE_TABLE], { isAside: true });
    const table = (): unknown => bench.transcript.advertised(bench.plan.segments.left.subnet, 'right', since)[0];
    if (!(await bench.repeating(request, REQUEST_INTERVAL, table, START_TIME)))
      throw new Finding('its table, in answer to an Update Request', 'it never came', 'demand-answer');
    await bench.sleep(2000);
  }

  request(entries: readonly Entry[], deviation?: Deviation): Promise<Packet> {
    return this.bench.c.send(entries, { command: COMMAND.updateRequest, update: REQUEST_HEADER, ...deviation });
  }

  /** The route is also in any later answer to an Update Request. */
  offer(route: Entry): Promise<Packet> {
    this.routes.push(route);
    return this.respond([route]);
  }

  respond(entries: readonly Entry[], header: Partial<UpdateHeader> = {}, deviation?: Deviation): Promise<Packet> {
    const update = { version: 1, flush: 0, sequence: ++this.sequence, ...header };
    return this.bench.c.send(entries, { command: COMMAND.updateResponse, update, ...deviation });
  }
}
