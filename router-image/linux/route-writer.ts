import { getSystemErrorMap } from 'node:util';
import { formatPrefix, type Prefix } from '#ip/address.ts';
import type { NextHop } from '#rip/route.ts';
import { ignore } from './errors.ts';
import { MESSAGES_PER_WRITE, Netlink } from './netlink.ts';
import { type Message, refusalsIn } from './netlink-message.ts';
import { deletionsOf, describeRequest, encodeRouteChanges, listRipRoutes, type RouteChange } from './route-message.ts';

const ESRCH = 3;

export class RouteWriter {
  /** Only the latest change of each prefix is sent to the kernel. */
  private queue = new Map<Prefix, RouteChange[1]>();

  constructor(
    private readonly netlink: Netlink,
    warn: (message: string) => void,
  ) {
    netlink.listener.onRefusals = (refusals) => failuresIn(refusals).forEach(warn);
  }

  /** Removes the routes that an earlier run left. */
  clear(): Promise<void> {
    return removeRipRoutes(this.netlink);
  }

  install(prefix: Prefix, nextHops: readonly NextHop[]): void {
    this.enqueue(prefix, nextHops);
  }

  remove(prefix: Prefix): void {
    this.enqueue(prefix, undefined);
  }

  /** Resolves when every queued change has reached the kernel. */
  settled(): Promise<void> {
    this.flush();
    return this.netlink.ask(Buffer.alloc(0), ignore);
  }

  /** Removes every route, with a new helper if the daemon is stopping because it has lost its own. */
  async close(): Promise<void> {
    this.queue.clear();
    await this.clear()
      .catch(() => {
        const last = new Netlink();
        return removeRipRoutes(last).finally(() => last.close());
      })
      .catch(ignore);
  }

  /** The changes of all the datagrams that are waiting go together. */
  private enqueue(prefix: Prefix, nextHops: RouteChange[1]): void {
    if (this.queue.size === 0) setImmediate(() => this.flush());
    this.queue.set(prefix, nextHops);
  }

  private flush(): void {
    for (const changes of inWrites([...this.queue])) this.netlink.tell(encodeRouteChanges(changes));
    this.queue = new Map();
  }
}

async function removeRipRoutes(netlink: Netlink): Promise<void> {
  const deletions = await netlink.ask(listRipRoutes(), deletionsOf);
  const failures = await Promise.all(inWrites(deletions).map((some) => netlink.ask(Buffer.concat(some), failuresIn)));
  const [failure] = failures.flat();
  if (failure !== undefined) throw new Error(failure);
}

const inWrites = <Item>(items: readonly Item[]): Item[][] =>
  Array.from({ length: Math.ceil(items.length / MESSAGES_PER_WRITE) }, (_, at) =>
    items.slice(at * MESSAGES_PER_WRITE, (at + 1) * MESSAGES_PER_WRITE),
  );

function failuresIn(replies: readonly Message[]): string[] {
  return refusalsIn(replies).flatMap(({ errno, reason, request }) => {
    // The kernel has already dropped the routes of a link that went down.
    if (errno === ESRCH || !request) return [];
    const { verb, prefix } = describeRequest(request);
    const why = reason ?? getSystemErrorMap().get(-errno)?.[1] ?? `error ${errno}`;
    return `cannot ${verb} the route to ${formatPrefix(prefix)}: ${why}`;
  });
}
