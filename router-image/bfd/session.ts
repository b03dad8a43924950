// One BFD session in asynchronous mode: RFC 5880 §6.8.

import { type ControlPacket, DIAGNOSTIC, type State } from './packet.ts';
import { type BfdSettings, SLOW_INTERVAL } from './settings.ts';

type Remote = Pick<ControlPacket, 'state' | 'myDiscriminator' | 'multiplier' | 'desiredMinTx' | 'requiredMinRx'>;

const UNKNOWN: Remote = { state: 'down', myDiscriminator: 0, multiplier: 0, desiredMinTx: 0, requiredMinRx: 0.001 };

export class Session {
  state: State = 'down';
  diagnostic = DIAGNOSTIC.none;
  remote = UNKNOWN;
  private heardAt = -Infinity;
  private sentAt = -Infinity;
  /** The share of the interval after which the next packet goes. */
  private jitter = 1;
  private isSendDue = true;
  private isFinalDue = false;
  /** During a poll sequence, the interval that held before it. */
  private polledFrom: number | undefined;
  private graceUntil = -Infinity;

  constructor(
    readonly discriminator: number,
    private settings: BfdSettings,
    private readonly random: () => number,
  ) {}

  /** §6.8.3: a longer interval holds only once the neighbour has confirmed it. */
  get transmitInterval(): number {
    const own = this.state === 'up' ? Math.min(this.desiredMinTx, this.polledFrom ?? Infinity) : this.desiredMinTx;
    return Math.max(own, this.remote.requiredMinRx);
  }

  /** §6.8.4. Zero while the neighbour is not heard. */
  get detectionTime(): number {
    return this.remote.multiplier * this.receiveInterval;
  }

  get wakeAt(): number {
    return Math.min(this.sendAt, this.expiresAt);
  }

  /** Whether it is still agreeing on its intervals, or has missed a packet. */
  isUnsettled(now: number): boolean {
    if (this.state !== 'up') return false;
    return (
      this.polledFrom !== undefined || this.remote.state !== 'up' || now > this.heardAt + 1.5 * this.receiveInterval
    );
  }

  configure(settings: BfdSettings): void {
    if (settings.interval === this.settings.interval && settings.multiplier === this.settings.multiplier) return;
    if (this.state === 'up') this.polledFrom ??= this.settings.interval;
    this.settings = settings;
    this.isSendDue = true;
  }

  disable(): void {
    this.moveTo('admin-down', DIAGNOSTIC.adminDown);
  }

  /** For a neighbour that has just shown a sign of life, which would otherwise wait up to a second. */
  hurry(now: number): void {
    if (now >= this.sentAt + this.settings.interval) this.isSendDue = true;
  }

  /** §6.8.6. */
  receive(packet: ControlPacket, now: number): void {
    this.remote = packet;
    this.heardAt = now;
    if (packet.final) this.polledFrom = undefined;
    if (this.state === 'admin-down') return;
    if (packet.poll) this.isFinalDue = true;

    const { state } = packet;
    if (state === 'admin-down' || (state === 'down' && this.state === 'up')) {
      if (this.state !== 'down') this.moveTo('down', DIAGNOSTIC.neighbourDown);
    } else if (this.state === 'down' && state === 'down') this.moveTo('init', this.diagnostic);
    else if (this.state === 'down' ? state === 'init' : this.state === 'init' && state !== 'down')
      this.moveTo('up', DIAGNOSTIC.none);
  }

  expire(now: number): void {
    if (this.expiresAt > now) return;
    // If we have been kept from running, so may the neighbour have been, as on a lab's busy machine. It gets time once.
    if (now > this.expiresAt + this.receiveInterval && this.graceUntil < this.heardAt) {
      this.graceUntil = now + this.receiveInterval;
      return;
    }
    this.remote = { ...UNKNOWN, requiredMinRx: this.remote.requiredMinRx };
    if (this.state === 'init' || this.state === 'up') this.moveTo('down', DIAGNOSTIC.expired);
  }

  /** The next packet that is due, if any. §6.8.7. */
  takePacket(now: number): ControlPacket | undefined {
    if (this.sendAt > now) return undefined;
    const final = this.isFinalDue;
    this.isFinalDue = false;
    if (!final) {
      this.isSendDue = false;
      this.sentAt = now;
      this.jitter = 0.75 + this.random() * (this.settings.multiplier === 1 ? 0.15 : 0.25);
    }
    return {
      state: this.state,
      diagnostic: this.diagnostic,
      poll: !final && this.polledFrom !== undefined,
      final,
      multiplier: this.settings.multiplier,
      myDiscriminator: this.discriminator,
      yourDiscriminator: this.remote.myDiscriminator,
      desiredMinTx: this.desiredMinTx,
      requiredMinRx: this.settings.interval,
    };
  }

  private get desiredMinTx(): number {
    return this.state === 'up' ? this.settings.interval : Math.max(this.settings.interval, SLOW_INTERVAL);
  }

  private get receiveInterval(): number {
    return Math.max(this.settings.interval, this.polledFrom ?? 0, this.remote.desiredMinTx);
  }

  private get sendAt(): number {
    if (this.isSendDue || this.isFinalDue) return -Infinity;
    return this.remote.requiredMinRx === 0 ? Infinity : this.sentAt + this.jitter * this.transmitInterval;
  }

  private get expiresAt(): number {
    return this.remote.multiplier === 0 ? Infinity : Math.max(this.heardAt + this.detectionTime, this.graceUntil);
  }

  private moveTo(state: State, diagnostic: number): void {
    this.state = state;
    this.diagnostic = diagnostic;
    this.polledFrom = state === 'up' ? this.settings.interval : undefined;
    this.isSendDue = true;
  }
}
