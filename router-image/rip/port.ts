// An interface that runs RIP, and when it speaks: RFC 2453 §3.8 and §3.10.

import type { Address, Prefix } from './address.ts';
import { type Advertisements, type Advertiser, poisonFor } from './advertiser.ts';
import type { Config, InterfaceConfig, Timers } from './config.ts';
import { toEntry } from './entry.ts';
import type { Effect, Interface, Random, SendReason } from './events.ts';
import {
  type Command,
  encodePacket,
  type Entry,
  INFINITY,
  MAX_ENTRIES,
  RIP_GROUP,
  RIP_PORT,
  WHOLE_TABLE,
} from './packet.ts';

export interface Destination {
  to: Address;
  port: number;
}

export interface PortSettings {
  config: InterfaceConfig;
  timers: Timers;
  updates: Config['updates'];
  advertiser: Advertiser;
}

const ALL_ROUTERS: Destination = { to: RIP_GROUP, port: RIP_PORT };

export class Port {
  private updateAt = Infinity;
  private quietUntil = -Infinity;
  private readonly changed = new Set<Prefix>();
  /** Prefixes that the table may still hold but that this interface stopped advertising, and until when to say so. */
  private readonly withdrawn = new Map<Prefix, number>();

  constructor(
    readonly link: Interface,
    public settings: PortSettings,
    private readonly random: Random,
    private readonly emit: (effect: Effect) => void,
  ) {}

  /** Whether it sends without being told to. */
  get speaks(): boolean {
    return !this.settings.config.passive && this.settings.updates !== 'manual';
  }

  get wakeAt(): number {
    return Math.min(this.updateAt, this.changed.size > 0 ? this.quietUntil : Infinity);
  }

  start(now: number): void {
    if (!this.speaks) return;
    this.send('request', [WHOLE_TABLE], 'request');
    this.sendTable('start', now);
    this.updateAt = now + this.updateInterval();
  }

  markChanged(prefix: Prefix): void {
    if (this.speaks && this.settings.updates === 'triggered') this.changed.add(prefix);
  }

  /** Follows a change of settings, and queues whatever the neighbours would now be told differently from `before`. */
  reconcile(before: Advertisements, now: number): void {
    if (!this.speaks) {
      this.updateAt = Infinity;
      this.changed.clear();
    } else if (this.updateAt === Infinity) this.start(now);
    else this.updateAt = Math.min(this.updateAt, now + this.settings.timers.update + this.settings.timers.jitter);

    const after = this.settings.advertiser.wholeTable();
    for (const [prefix, { metric }] of after) {
      if (before.get(prefix)?.metric !== metric) this.markChanged(prefix);
    }
    for (const [prefix, { metric }] of before) {
      if (after.has(prefix) || metric === INFINITY) continue;
      this.withdrawn.set(prefix, now + this.settings.timers.garbage);
      this.markChanged(prefix);
    }
  }

  sendWhatIsDue(now: number): void {
    if (this.updateAt <= now) {
      this.sendTable('periodic', now);
      // Counted from when it was due, so that load does not shift the beat; but missed beats are not made up for.
      const interval = this.updateInterval();
      this.updateAt = this.updateAt + interval > now ? this.updateAt + interval : now + interval;
    } else if (this.changed.size > 0 && this.quietUntil <= now) {
      this.sendChanges(now);
    }
  }

  sendTable(reason: SendReason, now: number, destination = ALL_ROUTERS): void {
    const table = this.settings.advertiser.wholeTable();
    this.addWithdrawals(table, this.withdrawn.keys(), now);
    this.send('response', [...table.values()].map(toEntry), reason, destination);
    if (destination === ALL_ROUTERS) this.changed.clear();
  }

  sendOnOrder(now: number): void {
    if (!this.settings.config.passive) this.sendTable('manual', now);
  }

  sendFarewell(): void {
    if (this.settings.config.passive) return;
    const prefixes = [...this.settings.advertiser.wholeTable().keys()];
    this.send('response', prefixes.map(poisonFor).map(toEntry), 'shutdown');
  }

  send(command: Command, entries: Entry[], reason: SendReason, destination = ALL_ROUTERS): void {
    for (let at = 0; at < entries.length; at += MAX_ENTRIES) {
      const payload = encodePacket({ command, version: 2, entries: entries.slice(at, at + MAX_ENTRIES) });
      this.emit({ type: 'send', from: this.link, ...destination, payload, reason });
    }
  }

  private sendChanges(now: number): void {
    const changes = this.settings.advertiser.only(this.changed);
    this.addWithdrawals(changes, this.changed, now);
    this.changed.clear();
    if (changes.size === 0) return;
    this.send('response', [...changes.values()].map(toEntry), 'triggered');
    this.quietUntil = now + this.between(...this.settings.timers.triggered);
  }

  private addWithdrawals(update: Advertisements, prefixes: Iterable<Prefix>, now: number): void {
    for (const prefix of prefixes) {
      const until = this.withdrawn.get(prefix);
      if (until === undefined) continue;
      if ((until <= now && this.speaks) || update.has(prefix)) this.withdrawn.delete(prefix);
      else update.set(prefix, poisonFor(prefix));
    }
  }

  private updateInterval(): number {
    const { update, jitter } = this.settings.timers;
    return this.between(update - jitter, update + jitter);
  }

  private between(least: number, most: number): number {
    return least + this.random() * (most - least);
  }
}
