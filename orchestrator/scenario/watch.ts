import type { Lab, LabEvent } from '../runtime/lab.ts';
import { indexOf } from '../topology/network.ts';
import { Judge } from './judge.ts';
import type { Failure } from './result.ts';
import { Tables } from './tables.ts';

/** What has happened since the network was last found right. */
interface Tally {
  changes: number;
  messages: number;
}

/** Follows a lab's events, and so knows the very moment at which its tables became right. */
export class Watch {
  tables = new Tables();
  /** Daemons that died unasked. */
  readonly deaths: Failure[] = [];
  /** When every table became right, if all are. Kept only while judging. */
  rightSince: number | undefined;
  private judge: Judge | undefined;
  private readonly wrong = new Map<string, Set<string>>();
  private lastFault = 0;
  private lastChange = 0;
  private latest = 0;
  private tally: Tally = { changes: 0, messages: 0 };
  private isDisturbed = true;

  constructor(private readonly lab: Lab) {
    lab.subscribe((event) => this.observe(event));
  }

  /** From the latest fault to the last change of a forwarding table. */
  get convergenceMs(): number {
    return Math.max(0, this.lastChange - this.lastFault);
  }

  get wrongRouters(): string[] {
    return [...this.wrong.keys()];
  }

  /** For a lab that ran before this watch began. */
  async catchUp(): Promise<void> {
    const meanwhile: LabEvent[] = [];
    const unsubscribe = this.lab.subscribe((event) => meanwhile.push(event));
    this.tables = new Tables(await this.lab.read().finally(unsubscribe));
    for (const event of meanwhile) this.tables.apply(event);
    this.isDisturbed = false;
  }

  /** Judges every table now, and from now on each change as it comes. */
  startJudging(): Judge {
    if (this.judge?.network === this.lab.network) return this.judge;
    const judge = (this.judge = new Judge(this.lab.network));
    this.wrong.clear();
    for (const router of judge.right.keys()) {
      const prefixes = judge.wrongPrefixes(this.tables, router);
      if (prefixes.length > 0) this.wrong.set(router, new Set(prefixes));
    }
    this.rightSince = this.wrong.size === 0 ? this.latest : undefined;
    return judge;
  }

  /** Ends the tally, and starts the next. */
  stopJudging(): Tally {
    const { tally } = this;
    this.judge = undefined;
    this.rightSince = undefined;
    this.isDisturbed = false;
    this.tally = { changes: 0, messages: 0 };
    return tally;
  }

  private observe(event: LabEvent): void {
    this.latest = Math.max(this.latest, event.time);
    this.tables.apply(event);
    switch (event.type) {
      case 'route':
        this.rejudge(event.router, event.prefix);
        break;
      case 'forwarding':
        if (!indexOf(this.lab.network).routers.has(event.node)) break;
        this.lastChange = Math.max(this.lastChange, event.time);
        this.tally.changes++;
        this.rejudge(event.node, event.prefix);
        break;
      case 'sent':
        this.tally.messages++;
        break;
      case 'fault':
        this.lastFault = event.time;
        // The idle time before a fault is no part of its repair.
        if (!this.isDisturbed) this.tally = { changes: 0, messages: 0 };
        this.isDisturbed = true;
        if (this.judge) this.startJudging();
        break;
      case 'died':
        this.deaths.push({
          router: event.router,
          message: `${event.router}: its daemon ${event.how}`,
          log: [...event.lastLines, ...event.stderr],
        });
        break;
      default:
    }
  }

  private rejudge(router: string, prefix: string): void {
    if (!this.judge) return;
    const prefixes = this.wrong.get(router);
    if (!this.judge.isRight(this.tables, router, prefix)) {
      this.wrong.set(router, (prefixes ?? new Set<string>()).add(prefix));
      this.rightSince = undefined;
    } else if (prefixes?.delete(prefix) && prefixes.size === 0) {
      this.wrong.delete(router);
      if (this.wrong.size === 0) this.rightSince = this.latest;
    }
  }
}
