// BFD for one router (RFC 5881 and 5882), with no socket or clock of its own. Its client says whom it hears, and is told
// whom to stop believing.
//
// A neighbour is dead from when its session fails until the session is up again, even if the client still hears it: the
// link may work in one direction only. A session that never came up, or that was shut down on purpose, says nothing.

import type { Address } from '#ip/address.ts';
import { decodeControl, DIAGNOSTIC, encodeControl } from './packet.ts';
import { Session } from './session.ts';
import { type BfdSettings, SLOW_INTERVAL } from './settings.ts';

export type Phase = 'started' | 'up' | 'down' | 'ended';
export type DownReason = 'timeout' | 'neighbour-down' | 'neighbour-disabled';

export type BfdEffect<Link> = { on: Link; neighbour: Address } & (
  | { type: 'bfd-send'; payload: Buffer }
  | { type: 'liveness'; isAlive: boolean }
  /** For observers. */
  | { type: 'bfd-changed'; state: Phase; reason?: DownReason }
);

export interface Watch<Link> {
  readonly on: Link;
  readonly neighbour: Address;
  readonly session: Session;
  readonly startedAt: number;
  /** Set from a failure until the session is up again. */
  isDead: boolean;
  /** When a dead neighbour that the client hears, and BFD does not, is taken to have given up BFD. */
  pardonAt: number;
  /** When a session that is neither up nor failed is forgotten. */
  removeAt: number;
}

/** Source addresses can be forged. Any further neighbour is not watched. */
const MAX_SESSIONS = 1024;
/** A neighbour that has BFD answers within this time. */
const ANSWER_TIME = 3 * SLOW_INTERVAL;

export class BfdEngine<Link> {
  watches: Watch<Link>[] = [];
  private effects: BfdEffect<Link>[] = [];

  constructor(private readonly random: () => number) {}

  get wakeAt(): number {
    let at = Infinity;
    for (const { session, pardonAt, removeAt } of this.watches) at = Math.min(at, session.wakeAt, pardonAt, removeAt);
    return at;
  }

  /** Whether a session may be about to come up or go down. */
  isUnsettled(now: number): boolean {
    return this.watches.some(
      ({ session, startedAt, pardonAt }) =>
        session.isUnsettled(now) || pardonAt < Infinity || (session.state !== 'up' && now < startedAt + ANSWER_TIME),
    );
  }

  /** The client has heard a neighbour, and will remember it until `until`. */
  hear(on: Link, neighbour: Address, settings: BfdSettings, until: number, now: number): void {
    const watch = this.find(on, neighbour) ?? this.add(on, neighbour, settings, now);
    if (!watch || watch.session.state === 'up') return;
    watch.session.hurry(now);
    if (!watch.isDead) watch.removeAt = until;
    else watch.pardonAt = Math.min(watch.pardonAt, now + Math.max(ANSWER_TIME, watch.session.transmitInterval * 3));
  }

  receive(on: Link, source: Address, payload: Buffer, now: number): void {
    const [watch, packet] = [this.find(on, source), decodeControl(payload)];
    if (!watch || !packet || ![0, watch.session.discriminator].includes(packet.yourDiscriminator)) return;
    watch.pardonAt = Infinity;
    this.change(watch, now, () => watch.session.receive(packet, now));
    if (packet.state === 'admin-down') this.setDead(watch, false);
  }

  /** Call it only when every packet that has arrived is read, or a session could fail for our own slowness. */
  expire(now: number): void {
    for (const watch of this.watches) {
      this.change(watch, now, () => watch.session.expire(now));
      if (watch.pardonAt <= now) this.setDead(watch, false);
    }
    this.remove(({ removeAt }) => removeAt <= now);
  }

  /** Applies new settings. Undefined ends a link's sessions, and their neighbours are told if it `isUp`. */
  configure(settingsOn: (link: Link) => BfdSettings | undefined, isUp: (link: Link) => boolean, now: number): void {
    for (const watch of this.watches) {
      const settings = settingsOn(watch.on);
      if (settings) watch.session.configure(settings);
      else if (isUp(watch.on)) {
        watch.session.disable();
        this.send(watch, now);
        this.setDead(watch, false);
      }
    }
    this.remove(({ on }) => !settingsOn(on));
  }

  /** Sends what is due, and returns all that has happened since the last call. */
  takeEffects(now: number): BfdEffect<Link>[] {
    for (const watch of this.watches) this.send(watch, now);
    const { effects } = this;
    this.effects = [];
    return effects;
  }

  private find(on: Link, neighbour: Address): Watch<Link> | undefined {
    return this.watches.find((each) => each.on === on && each.neighbour === neighbour);
  }

  private add(on: Link, neighbour: Address, settings: BfdSettings, now: number): Watch<Link> | undefined {
    if (this.watches.length >= MAX_SESSIONS) return undefined;
    let discriminator: number;
    do discriminator = 1 + Math.floor(this.random() * 0xffff_ffff);
    while (this.watches.some(({ session }) => session.discriminator === discriminator));
    const session = new Session(discriminator, settings, this.random);
    const watch = { on, neighbour, session, startedAt: now, isDead: false, pardonAt: Infinity, removeAt: Infinity };
    this.watches.push(watch);
    this.effects.push({ type: 'bfd-changed', on, neighbour, state: 'started' });
    return watch;
  }

  private remove(isOver: (watch: Watch<Link>) => boolean): void {
    for (const { on, neighbour } of this.watches.filter(isOver))
      this.effects.push({ type: 'bfd-changed', on, neighbour, state: 'ended' });
    this.watches = this.watches.filter((watch) => !isOver(watch));
  }

  private change(watch: Watch<Link>, now: number, act: () => void): void {
    const { on, neighbour, session } = watch;
    const wasUp = session.state === 'up';
    act();
    if (wasUp === (session.state === 'up')) return;
    const reason = wasUp ? reasonOf(session) : undefined;
    this.effects.push({ type: 'bfd-changed', on, neighbour, state: wasUp ? 'down' : 'up', reason });
    watch.removeAt = reason === 'neighbour-disabled' ? now + ANSWER_TIME : Infinity;
    this.setDead(watch, wasUp && reason !== 'neighbour-disabled');
  }

  private setDead(watch: Watch<Link>, isDead: boolean): void {
    watch.pardonAt = Infinity;
    if (watch.isDead === isDead) return;
    watch.isDead = isDead;
    this.effects.push({ type: 'liveness', on: watch.on, neighbour: watch.neighbour, isAlive: !isDead });
  }

  private send({ on, neighbour, session }: Watch<Link>, now: number): void {
    for (let packet; (packet = session.takePacket(now));)
      this.effects.push({ type: 'bfd-send', on, neighbour, payload: encodeControl(packet) });
  }
}

const reasonOf = ({ diagnostic, remote }: Session): DownReason =>
  diagnostic === DIAGNOSTIC.expired
    ? 'timeout'
    : remote.state === 'admin-down'
      ? 'neighbour-disabled'
      : 'neighbour-down';
