import { logLines } from '#daemon/log-lines.ts';
import { isRouterEvent, type LabEvent } from '#lab/lab.ts';
import { DebugIpRip } from '#report/cisco-debug.ts';
import { Terminal } from '#report/terminal.ts';
import { EXIT } from '#support/errors.ts';
import { formatClock, printable } from '#support/wording.ts';
import { indexOf } from '#topology/network.ts';
import { findRouter, required } from '#topology/references.ts';
import { infinityOf } from '#topology/settings.ts';
import { withRunningLab } from '../labs.ts';
import type { LabOptions } from '../options.ts';

interface LogsOptions extends LabOptions {
  follow?: boolean;
  format?: 'plain' | 'cisco';
}

/** Real time in which the event that says a packet was dropped follows that of its arrival. */
const DROP_DELAY = 50;

export function logs(router: string, options: LogsOptions): Promise<number> {
  return withRunningLab(options, async ({ lab }) => {
    const out = new Terminal(process.stdout);
    const { name, rip } = required(findRouter(lab.network, router));
    const { external } = indexOf(lab.network).quirksOf(name);
    const stamp = (time: number): string => out.colours.dim(formatClock(time));
    const debug =
      (options.format ?? rip.profile) === 'cisco'
        ? new DebugIpRip(lab.network, name, (time, lines) =>
            lines.forEach((line) => out.print(`${stamp(time)}: ${line}`)),
          )
        : undefined;
    const print = (event: LabEvent): void => {
      if (!('router' in event) || event.router !== name) return;
      if (debug && isRouterEvent(event)) {
        debug.add(event);
        return;
      }
      debug?.flush();
      const [first = '', ...rest] = linesFor(event, infinityOf(rip), external !== undefined);
      const indent = ' '.repeat(formatClock(event.time).length);
      out.print([`${stamp(event.time)} ${first}`, ...rest.map((line) => `${indent} ${line}`)]);
    };

    const queued: LabEvent[] = [];
    const unsubscribe = lab.subscribe((event) => queued.push(event));
    const history = await lab.history(name).finally(unsubscribe);
    const last = history.at(-1)?.time ?? -1;
    for (const event of [...history, ...queued.filter(({ time }) => time > last)]) print(event);
    debug?.flush();
    if (options.follow) {
      const flushSoon = setTimeout(() => debug?.flush(), DROP_DELAY).unref();
      lab.subscribe((event) => {
        print(event);
        if (event.type === 'received' && event.router === name) flushSoon.refresh();
      });
      await lab.waitUntil(Infinity);
    }
    return EXIT.passed;
  });
}

/** `hasOutput`: what the daemon printed is among its events already. */
function linesFor(event: Extract<LabEvent, { router: string }>, infinity: number, hasOutput: boolean): string[] {
  switch (event.type) {
    case 'died':
      return [`the daemon ${event.how}`, ...(hasOutput ? [] : event.stderr.map(printable))];
    case 'output':
      return [`| ${printable(event.text)}`];
    case 'notice':
      return [`ripbed: ${event.text}`];
    case 'packet':
      return [`IP: sending ${event.bytes} bytes of ${event.protocol}`];
    default:
      return logLines(event, infinity);
  }
}
