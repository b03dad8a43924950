import { inFull } from '#daemon/observed-engine.ts';
import type { BriefEvent, LabEvent, Traffic, WatchedEvent } from './lab.ts';

/** Those who follow a lab's events. Watchers come first, so that a listener finds their tables up to date. */
export class Audience {
  private readonly watchers: ((event: WatchedEvent) => void)[] = [];
  private readonly listeners = new Set<(event: LabEvent) => void>();

  /** While this is false, the lab need not make `sent` and `received` events. */
  get wantsMessages(): boolean {
    return this.listeners.size > 0;
  }

  watch(watcher: (event: WatchedEvent) => void): void {
    this.watchers.push(watcher);
  }

  subscribe(listener: (event: LabEvent) => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  emit(event: BriefEvent | Traffic): void {
    if (event.type !== 'sent' && event.type !== 'received') for (const watcher of this.watchers) watcher(event);
    if (event.type === 'traffic' || !this.wantsMessages) return;
    const full = event.type === 'route' ? inFull(event) : event;
    for (const listener of this.listeners) listener(full);
  }
}
