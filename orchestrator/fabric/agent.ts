// The fabric's main program. The command that made the lab talks to it on standard input and output, and any later
// one on its socket. When it exits, so does the lab's PID 1, and the kernel removes every router and link.
//
//   agent serve SOCKET [FILE...]   run a lab; remove the socket and these files at the end
//   agent connect SOCKET           join standard input and output to a running agent
//   agent inject ADDRESS           send one datagram from a host
//   agent query ADDRESS            send requests from a node, and print the answers
//   agent shell                    print this system's shell and its libraries, for an image that has none

import { rmSync } from 'node:fs';
import { RpcServer } from '#daemon/rpc.ts';
import type { LabEvent } from '#lab/lab.ts';
import { portableShell } from '#linux/portable-shell.ts';
import { busyProcesses, processesWith, signal } from '#linux/processes.ts';
import { type Connection, dial, listen } from '#linux/unix-socket.ts';
import { ignore } from '#support/errors.ts';
import { networkToJson } from '#topology/network-json.ts';
import { type AgentApi, type AgentEvent, eventDelay, type Unusable } from './api.ts';
import { Fabric } from './fabric.ts';
import { firstMissing } from './features.ts';
import { inject } from './injector.ts';
import { query, sendQueries } from './outside/query.ts';
import { scriptHost } from './scripted-host.ts';

const EXEC_MARK = 'RIPBED_EXEC';

class Agent {
  private built: Fabric | undefined;
  /** Each with whether it wants RIP's messages, and not only their traffic. */
  private readonly subscribers = new Map<RpcServer<AgentApi, AgentEvent>, boolean>();
  private execs = 0;
  private eventDelay = 0;
  isDetached = false;

  private get fabric(): Fabric {
    if (!this.built) throw new Error('the lab is still starting');
    return this.built;
  }

  serve(wire: Connection): void {
    let exec: string | undefined;
    let sendRaw: AgentApi['sendRaw'] | undefined;
    const captures = new Map<string, () => Promise<void>>();
    const server: RpcServer<AgentApi, AgentEvent> = new RpcServer<AgentApi, AgentEvent>(wire, {
      lacks: firstMissing,
      build: async (info, network) => {
        this.subscribers.set(server, false);
        this.eventDelay = eventDelay(info.speed);
        const fabric = new Fabric(info, network, (event) => this.publish(event));
        await fabric.build(fail);
        this.built = fabric;
      },
      start: async () => {
        await this.fabric.start();
        return this.fabric.clock.now();
      },
      join: () => {
        const { network, clock } = this.fabric;
        this.subscribers.set(server, false);
        return { network: networkToJson(network), now: clock.now() };
      },
      wantMessages: () => void this.subscribers.set(server, true),
      apply: (fault) => this.fabric.apply(fault),
      send: (sender) => this.fabric.send(sender),
      read: () => this.fabric.read(),
      status: (router) => this.fabric.router(router).status(),
      query: (router, prefixes) => query(this.fabric.network, (name) => this.fabric.node(name), router, prefixes),
      ping: (from, target, source) => this.fabric.ping({ from, target, source: source ?? undefined }),
      startCapture: async (link) => {
        captures.set(
          link,
          await this.fabric.capture(link, (bytes) =>
            server.emit({ type: 'pcap', link, base64: bytes.toString('base64') }),
          ),
        );
      },
      stopCapture: async (link) => captures.get(link)?.(),
      script: async (host, ports) => {
        sendRaw = await scriptHost(this.fabric, host, ports, (event) => server.emit(event));
      },
      sendRaw: (link, packet) => sendRaw?.(link, packet),
      catchUp: ignore,
      busyProcesses,
      freeze: (router, milliseconds) => this.fabric.router(router).freeze(milliseconds),
      history: (router) => this.fabric.router(router).history,
      beginExec: (node) => {
        this.subscribers.delete(server);
        exec = String(++this.execs);
        return { pid: this.fabric.node(node).pid, mark: { [EXEC_MARK]: exec } };
      },
      endExec: () => (exec = undefined),
      detach: () => void (this.isDetached = true),
    });
    wire.input.once('close', () => {
      this.subscribers.delete(server);
      for (const stop of captures.values()) void stop();
      if (exec !== undefined) for (const pid of processesWith(`${EXEC_MARK}=${exec}`)) signal(pid, 'SIGHUP');
    });
  }

  private publish(event: LabEvent | Unusable): void {
    const isMessage = event.type === 'sent' || event.type === 'received';
    this.subscribers.forEach((wantsMessages, client) => {
      if (event.type === 'sent')
        client.emit(
          { type: 'traffic', time: event.time, source: event.source, bytes: event.payload.length / 2 },
          this.eventDelay,
        );
      if (wantsMessages || !isMessage) client.emit(event, this.eventDelay);
    });
  }
}

function fail(reason: string): never {
  process.stderr.write(`${reason}\n`);
  process.exit(1);
}

async function serve(socket: string, files: readonly string[]): Promise<void> {
  process.on('exit', () => {
    for (const file of [socket, ...files]) rmSync(file, { force: true });
  });
  const agent = new Agent();
  await listen(socket, (wire) => agent.serve(wire));
  agent.serve({ input: process.stdin, output: process.stdout });
  process.stdin.once('close', () => {
    if (!agent.isDetached) process.exit(0);
  });
}

async function connect(socket: string): Promise<void> {
  const { input, output } = await dial(socket);
  process.stdin.pipe(output);
  input.pipe(process.stdout);
  input.once('close', () => process.stdin.destroy());
}

const MODES: Record<string, (target: string, files: string[]) => Promise<unknown>> = {
  serve,
  connect,
  inject,
  query: sendQueries,
  shell: () => Promise.resolve(process.stdout.write(JSON.stringify(portableShell()))),
};

const [mode = '', target = '', ...files] = process.argv.slice(2);
MODES[mode]?.(target, files).catch((error: unknown) => fail(String(error)));
