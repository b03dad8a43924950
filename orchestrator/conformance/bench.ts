// One daemon between scripted neighbours, for one check:
//
//   a, b ──── left ──── the daemon ──── right ──── c
//
// A check must give the same result on a busy machine. So it waits for events and not for fixed times, its limits are
// generous, and it measures only by the kernel's time stamps.

import type { Lab, LabEvent } from '#lab/lab.ts';
import { ipPacketOf } from '#lab/pcap.ts';
import type { HostFrame, ScriptedHost } from '#lab/scripted-host.ts';
import { ignore, MachineError } from '#support/errors.ts';
import { formatSeconds } from '#support/wording.ts';
import { describePacket } from './describe.ts';
import { Finding, NotApplicable } from './finding.ts';
import { type Deviation, Neighbour, type Segment, type Transmit } from './neighbour.ts';
import { type Packet, type Side, Transcript, UPDATE_OVER } from './transcript.ts';

export interface BenchPlan {
  router: string;
  segments: Record<Side, Segment>;
  /** In milliseconds. */
  timers: { update: number; timeout: number; garbage: number };
  /** The version of its own updates. */
  sends: 1 | 2;
  basis: string;
}

/** The longest quiet time after a triggered update, and 3 s for a busy machine. */
export const TRIGGER_TIME = 8000;
/** For a program to start, beside a hundred others. */
export const START_TIME = 30_000;
const SEND_TIME = 30_000;

/** The host address with this last byte. */
export const hostIn = (subnet: string, last: number): string => subnet.replace(/0\/24$/, String(last));

export class Bench {
  readonly transcript: Transcript;
  readonly a: Neighbour;
  readonly b: Neighbour;
  readonly c: Neighbour;
  /** What the check has sent, in words. */
  readonly sent: string[] = [];
  /** Whether the daemon has been seen to put routes into the kernel. If not, it is judged by its packets alone. */
  installs = false;
  death: Extract<LabEvent, { type: 'died' }> | undefined;
  onPacket: (packet: Packet) => void = ignore;
  private readonly waiters = new Set<() => void>();

  constructor(
    readonly plan: BenchPlan,
    private readonly lab: Lab,
    private readonly host: ScriptedHost,
    private readonly signal: AbortSignal,
  ) {
    const { left, right } = plan.segments;
    this.transcript = new Transcript({ left: left.subnet, right: right.subnet }, () => lab.now());
    const neighbour = (on: Segment, last: number): Neighbour =>
      new Neighbour(hostIn(on.subnet, last), on, this.transmit);
    [this.a, this.b, this.c] = [neighbour(left, 2), neighbour(left, 3), neighbour(right, 2)];
    signal.addEventListener('abort', () => this.wake());
  }

  /** Time enough for any change to show, even if only in a regular update. */
  get patience(): number {
    return 1.5 * this.plan.timers.update + TRIGGER_TIME;
  }

  /** How far a timer may be off. Some daemons look at theirs only once in each update period. */
  get tolerance(): number {
    return this.plan.timers.update + 2000;
  }

  now(): number {
    return this.lab.now();
  }

  observeFrame(side: Side, frame: HostFrame): void {
    const packet = this.transcript.addFrame(side, frame);
    if (packet?.isDaemons) {
      this.onPacket(packet);
      setTimeout(() => this.wake(), UPDATE_OVER + 1).unref();
    }
    this.wake();
  }

  observe(event: LabEvent): void {
    if (event.type === 'died') this.death = event;
    else if (event.type === 'forwarding') {
      this.transcript.addRoute(event.time, event.prefix, event.nextHops);
      this.installs ||= event.nextHops !== null && event.prefix.startsWith('198.18.');
    } else return;
    this.wake();
  }

  /** Resolves with the first truthy value of `find`, or with undefined once the limit has passed. */
  async until<T>(find: () => T | false | undefined, limit = this.patience): Promise<T | undefined> {
    const deadline = this.now() + limit;
    for (let isLast = false; ;) {
      this.signal.throwIfAborted();
      if (this.death) throw new Finding('the daemon to keep running', `it ${this.death.how}`);
      const found = find();
      if (found || isLast) return found || undefined;
      isLast = this.now() >= deadline;
      // The lab may have seen more than has been read yet.
      await (isLast ? this.host.catchUp() : this.nextEvent(deadline));
    }
  }

  async sleep(milliseconds: number): Promise<void> {
    await this.until(() => false, milliseconds);
  }

  /** Like `until`, but the limit fails the check. */
  async expect<T>(
    wanted: string,
    find: () => T | false | undefined,
    { came = () => 'none came', limit = this.patience, coveredBy }: Expectation = {},
  ): Promise<T> {
    const found = await this.until(find, limit);
    if (found === undefined) throw new Finding(`${wanted} within ${formatSeconds(limit)}`, came(), coveredBy);
    return found;
  }

  /** Like `until`, while sending something again and again. */
  async repeating<T>(
    send: () => Promise<unknown>,
    interval: number,
    find: () => T | false | undefined,
    limit: number,
  ): Promise<T | undefined> {
    for (const deadline = this.now() + limit; this.now() < deadline;) {
      await send();
      const found = await this.until(find, Math.min(interval, deadline - this.now()));
      if (found !== undefined) return found;
    }
    return undefined;
  }

  /** Fails the check at the first of these packets that has a flaw. `flawOf` completes "it sent PACKET, which ...". */
  inspect(wanted: string, packets: readonly Packet[], flawOf: (packet: Packet) => string | boolean | undefined): void {
    for (const packet of packets) {
      const flaw = flawOf(packet);
      if (flaw) throw new Finding(wanted, `it sent ${describePacket(packet)}${flaw === true ? '' : `, which ${flaw}`}`);
    }
  }

  needsKernel(): void {
    if (!this.installs) throw new NotApplicable('it needs next hops, and the daemon puts no route into the kernel');
  }

  freeze(milliseconds: number): Promise<void> {
    return this.host.freeze(this.plan.router, milliseconds);
  }

  /** Returns a time between the two. */
  async crashAndRestart(): Promise<number> {
    const routers = [this.plan.router];
    await this.lab.apply({ verb: 'crash', routers });
    const time = this.now();
    await this.lab.apply({ verb: 'start', routers });
    return time;
  }

  private readonly transmit: Transmit = async (side, datagram, { note, isAside }: Deviation) => {
    const { packets } = this.transcript;
    const from = packets.length;
    await this.host.send(this.plan.segments[side].subnet, ipPacketOf(datagram));
    const isIt = (each: Packet): boolean =>
      !each.isDaemons && each.side === side && each.payload.equals(datagram.payload);
    const packet = await this.until(() => packets.slice(from).find(isIt), SEND_TIME);
    if (!packet)
      throw new MachineError(
        `the lab did not send a packet of the check ${this.plan.router}`,
        'Try it on a machine with less load.',
      );
    const text = describePacket(packet) + (note === undefined ? '' : `, ${note}`);
    if (!isAside && this.sent.at(-1) !== text) this.sent.push(text);
    return packet;
  };

  private nextEvent(deadline: number): Promise<void> {
    return new Promise((resolve) => {
      const wake = (): void => {
        clearTimeout(timer);
        this.waiters.delete(wake);
        resolve();
      };
      const timer = setTimeout(wake, Math.ceil(deadline - this.now()));
      this.waiters.add(wake);
    });
  }

  private wake(): void {
    for (const wake of this.waiters) wake();
  }
}

interface Expectation {
  came?: () => string;
  limit?: number;
  coveredBy?: string;
}
