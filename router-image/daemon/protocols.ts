// RIP and BFD side by side. Each is pure, and this carries what one has to tell the other.

import { type BfdEffect, BfdEngine } from '#bfd/engine.ts';
import { type Config, ripOn } from '#rip/config.ts';
import { Engine } from '#rip/engine.ts';
import type { Environment } from '#rip/environment.ts';
import { arrivedOn, type Datagram, type Effect, type Input } from '#rip/events.ts';
import type { SavedState } from '#rip/fast/fast-profile.ts';
import type { Interface } from '#rip/interface.ts';

export type RouterInput = Input | ({ type: 'bfd-datagram' } & Omit<Datagram, 'sourcePort'>);
export type RouterEffect = Effect | BfdEffect<Interface>;

const hasBfd = ({ interfaces }: Config): boolean => [...interfaces.values()].some(({ bfd }) => bfd);

export class Protocols {
  readonly rip: Engine;
  readonly bfd: BfdEngine<Interface>;
  private usesBfd: boolean;
  private wakeAt = Infinity;

  constructor(
    private config: Config,
    environment: Environment,
    saved?: SavedState,
  ) {
    this.rip = new Engine(config, environment, saved);
    this.bfd = new BfdEngine(environment.random);
    this.usesBfd = hasBfd(config);
  }

  hasPendingChanges(now: number): boolean {
    return this.rip.hasPendingChanges || this.bfd.isUnsettled(now);
  }

  handle(input: RouterInput, now: number): RouterEffect[] {
    if (input.type === 'configure') {
      this.config = input.config;
      this.usesBfd ||= hasBfd(input.config);
    }
    if (!this.usesBfd) return input.type === 'bfd-datagram' ? [] : this.rip.handle(input, now);

    const effects: RouterEffect[] = [];
    if (input.type === 'bfd-datagram') {
      const on = this.rip.interfaces.find((link) => arrivedOn(input, link));
      if (on) this.bfd.receive(on, input.source, input.payload, now);
    } else if (input.type !== 'timer' || this.rip.wakeAt <= now) this.tellRip(input, effects, now);
    if (input.type === 'timer') this.bfd.expire(now);
    if (input.type === 'configure' || input.type === 'interfaces' || input.type === 'shutdown') {
      const isUp = (link: Interface): boolean => this.rip.interfaces.includes(link);
      const runsOn = (link: Interface): boolean => input.type !== 'shutdown' && isUp(link);
      this.bfd.configure((link) => (runsOn(link) ? ripOn(this.config, link)?.bfd : undefined), isUp, now);
    }
    for (const effect of this.bfd.takeEffects(now)) {
      if (effect.type === 'liveness') this.tellRip(effect, effects, now);
      else effects.push(effect);
    }

    const at = Math.min(this.rip.wakeAt, this.bfd.wakeAt);
    if (at !== this.wakeAt || input.type === 'timer') effects.push({ type: 'wake', at });
    this.wakeAt = at;
    return effects;
  }

  private tellRip(input: Input, effects: RouterEffect[], now: number): void {
    for (const effect of this.rip.handle(input, now)) {
      if (effect.type === 'heard')
        this.bfd.hear(effect.on, effect.neighbour, effect.bfd, now + this.config.timers.timeout, now);
      else if (effect.type !== 'wake') effects.push(effect);
    }
  }
}
