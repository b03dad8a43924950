// The control socket, as docs/daemon.md describes it.

import type { Server } from 'node:net';
import { listen } from '#linux/unix-socket.ts';
import type { Daemon } from './daemon.ts';
import type { RouteReport, RouterEvent, RouterStatus } from './observed-engine.ts';
import { RpcServer } from './rpc.ts';

export interface ControlApi {
  /** Sends every event from now on. Each may wait `delay` milliseconds, so that others can go with it. */
  subscribe: (delay?: number) => void;
  /** Lets a daemon that was started with --paused begin. */
  start: () => void;
  table: () => Promise<RouteReport[]>;
  status: () => RouterStatus;
  /** Sends the whole table, on one interface or on all. */
  send: (name: string | null) => void;
  /** Reads the configuration file again. */
  reload: () => void;
}

/** What a daemon started with --paused writes to standard error once its control socket is open. */
export const PAUSED_NOTICE = 'ripbed-ripd: paused until "start" comes on the control socket';

export function openControlSocket(path: string, daemon: Daemon, reload: () => void): Promise<Server> {
  return listen(path, (wire) => {
    let delay = 0;
    const forward = (event: RouterEvent): void => server.emit(event, delay);
    const server = new RpcServer<ControlApi, RouterEvent>(wire, {
      subscribe: (wanted = 0) => {
        delay = wanted;
        daemon.observers.add(forward);
      },
      start: () => daemon.start(),
      table: () => daemon.table(),
      status: () => daemon.status(),
      send: (name) => daemon.sendTable(name ?? undefined),
      reload,
    });
    wire.input.once('close', () => daemon.observers.delete(forward));
  });
}
