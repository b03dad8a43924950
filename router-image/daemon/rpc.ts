// Calls and events as JSON lines over a pair of streams: the daemon's control socket, and the link to a lab's agent.

import { ignore, messageOf } from '#linux/errors.ts';
import { onLines } from '#linux/lines.ts';
import type { Connection } from '#linux/unix-socket.ts';

type Methods<Api> = Record<keyof Api, (...args: never[]) => unknown>;

interface Request {
  id: number;
  method: string;
  args: never[];
}

type Reply<Event> = { events: Event[] } | { id: number; result?: unknown; error?: string };

/** A reader that falls this far behind is cut off, so that it cannot fill our memory. */
const BACKLOG_LIMIT = 256 * 2 ** 20;

export class RpcServer<Api extends Methods<Api>, Event> {
  private events: Event[] = [];
  private timer: NodeJS.Timeout | undefined;
  private isFlushDue = false;

  constructor(
    private readonly wire: Connection,
    private readonly api: Api,
  ) {
    wire.input.on('error', ignore);
    wire.output.on('error', ignore);
    onLines(wire.input, (line) => void this.answer(line));
  }

  /** The event may wait up to `delay` milliseconds, so that others can go with it. */
  emit(event: Event, delay = 0): void {
    this.events.push(event);
    if (this.isFlushDue) return;
    if (delay > 0) this.timer ??= setTimeout(() => this.flush(), delay);
    else {
      this.isFlushDue = true;
      setImmediate(() => this.flush());
    }
  }

  flush(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.isFlushDue = false;
    if (this.events.length > 0) this.write({ events: this.events });
    this.events = [];
  }

  private async answer(line: string): Promise<void> {
    let reply: Reply<Event>;
    let id = 0;
    try {
      const { method, args = [], ...request } = JSON.parse(line) as Partial<Request>;
      id = request.id ?? id;
      if (method === undefined || !Object.hasOwn(this.api, method)) throw new Error(`no method ${String(method)}`);
      reply = { id, result: await this.api[method as keyof Api](...args) };
    } catch (error) {
      reply = { id, error: messageOf(error) };
    }
    // Events from before the end of a call must arrive before its reply.
    this.flush();
    this.write(reply);
  }

  private write(reply: Reply<Event>): void {
    const { output } = this.wire;
    if (output.writableLength > BACKLOG_LIMIT) output.destroy();
    else if (output.writable) output.write(`${JSON.stringify(reply)}\n`);
  }
}

export class ConnectionClosed extends Error {}

export class RpcClient<Api extends Methods<Api>, Event> {
  readonly closed: Promise<void>;
  onEvents: (events: Event[]) => void = ignore;
  private readonly calls = new Map<number, { resolve: (result: never) => void; reject: (error: Error) => void }>();
  private lastId = 0;
  private isClosed = false;

  constructor(private readonly wire: Connection) {
    wire.input.on('error', ignore);
    wire.output.on('error', ignore);
    onLines(wire.input, (line) => this.receive(JSON.parse(line) as Reply<Event>));
    this.closed = new Promise<void>((resolve) => wire.input.once('close', resolve)).then(() => {
      this.isClosed = true;
      for (const { reject } of this.calls.values()) reject(new ConnectionClosed('the connection closed'));
      this.calls.clear();
    });
  }

  call<Name extends keyof Api>(method: Name, ...args: Parameters<Api[Name]>): Promise<Awaited<ReturnType<Api[Name]>>> {
    if (this.isClosed) return Promise.reject(new ConnectionClosed('the connection is closed'));
    const id = ++this.lastId;
    this.wire.output.write(`${JSON.stringify({ id, method, args })}\n`);
    return new Promise((resolve, reject) => this.calls.set(id, { resolve, reject }));
  }

  close(): void {
    this.wire.output.destroy();
    this.wire.input.destroy();
  }

  private receive(reply: Reply<Event>): void {
    if ('events' in reply) {
      this.onEvents(reply.events);
      return;
    }
    const call = this.calls.get(reply.id);
    this.calls.delete(reply.id);
    if (reply.error === undefined) call?.resolve(reply.result as never);
    else call?.reject(new Error(reply.error));
  }
}
