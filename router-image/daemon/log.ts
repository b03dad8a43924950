import { monotonicNow } from '#linux/clock.ts';
import type { LogLevel } from './config-file.ts';
import { logLines } from './log-lines.ts';
import type { RouterEvent } from './observed-engine.ts';

const WARNINGS_PER_SECOND = 10;
/** Lines are dropped while this many bytes are waiting for a blocked reader. */
const BACKLOG_LIMIT = 2 ** 20;

/**
 * Events go to standard output and warnings to standard error. Warnings and drop events are rate-limited, because any
 * host on the LAN can cause them.
 */
export class Log {
  private lines: string[] = [];
  private windowEndsAt = 0;
  private warnings = 0;

  constructor(public level: LogLevel) {}

  event(event: RouterEvent, infinity: number): void {
    const { type } = event;
    const kind = type === 'route' || type === 'interface' || type === 'bfd' ? 'routes' : 'messages';
    if (type === 'dropped' ? this.withinRateLimit() : this.wants(kind)) this.info(logLines(event, infinity).join('\n'));
  }

  wants(kind: 'routes' | 'messages'): boolean {
    return kind === 'routes' ? this.level !== 'warnings' : this.level === 'packets';
  }

  info(message: string): void {
    if (this.lines.push(message) === 1) setImmediate(() => this.flush());
  }

  warn(message: string): void {
    if (this.withinRateLimit()) process.stderr.write(`ripbed-ripd: ${message}\n`);
  }

  flush(): void {
    const stamp = new Date().toISOString();
    const text = this.lines.map((line) => `${stamp} ${line}\n`).join('');
    this.lines = [];
    if (text && process.stdout.writableLength < BACKLOG_LIMIT) process.stdout.write(text);
  }

  private withinRateLimit(): boolean {
    const now = monotonicNow();
    if (now >= this.windowEndsAt) {
      const suppressed = this.warnings - WARNINGS_PER_SECOND;
      if (suppressed > 0) this.info(`${suppressed} more complaints were not logged`);
      this.windowEndsAt = now + 1000;
      this.warnings = 0;
    }
    return ++this.warnings <= WARNINGS_PER_SECOND;
  }
}
