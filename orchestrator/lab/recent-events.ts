const EVENTS_KEPT = 2000;

/** Keeps the latest events, and so stays the same size however long a lab runs. */
export class RecentEvents<Event> {
  private events: Event[] = [];

  add(event: Event): void {
    if (this.events.push(event) > 2 * EVENTS_KEPT) this.events = this.latest();
  }

  latest(count = EVENTS_KEPT): Event[] {
    return this.events.slice(Math.max(0, this.events.length - count));
  }
}
