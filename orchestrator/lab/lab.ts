// What a scenario can do with a lab, whatever runs it. Every time is on the scenario's clock, in milliseconds.

import type { RouteReport, RouterEvent, RouterStatus, RouteState } from '#daemon/observed-engine.ts';
import type { Network } from '#topology/model.ts';
import type { RuntimeName } from '#topology/run-options.ts';
import type { Fault, Sender } from '#topology/steps.ts';

export const LAB_NAME = /^[A-Za-z0-9][\w-]{0,62}$/;
export const FIX_LAB_NAME = 'Use up to 63 letters, digits, "_" and "-", and start with a letter or a digit.';

export interface Lab {
  readonly info: LabInfo;
  /** The network with all faults so far applied. */
  readonly network: Network;
  now(): number;
  /** Returns a way to unsubscribe. */
  subscribe(listener: (event: LabEvent) => void): () => void;
  /** Like `subscribe`, but RIP's messages come only as traffic, which costs far less. It lasts as long as the lab. */
  watch(watcher: (event: WatchedEvent) => void): void;
  /** Starts the daemons, and the clock with them. */
  start(): Promise<void>;
  /** Waits until `time`, or until `done` returns true. `done` is called after each event. */
  waitUntil(time: number, done?: () => boolean): Promise<void>;
  /** Resolves once the routers that can notice the fault at once have noticed. */
  apply(fault: Fault): Promise<void>;
  /** Makes a router with manual updates send its table, and resolves once all receivers have processed it. */
  send(sender: Sender): Promise<void>;
  /** Reads every daemon's RIB and every kernel's FIB, with no caching. */
  read(): Promise<NodeReading[]>;
  /**
   * Only for a lab whose events cannot be late or lost, so that a reading would confirm nothing. It gives what no event
   * tells: `pending`, and for each next hop of a router the route that was heard longest ago.
   */
  readStalest?(): NodeReading[];
  /** Undefined if the router's daemon does not answer. */
  status(router: string): Promise<RouterStatus | undefined>;
  /** Sends a router's daemon a RIP request for these prefixes, and returns the usable routes of its answer. */
  query?(router: string, prefixes: string[]): Promise<QueriedRoute[]>;
  /** `source` is one of the sender's addresses. Default: its loopback, if it has one. */
  ping(from: string, address: string, source?: string): Promise<boolean>;
  /** Streams a link's traffic as a pcap file. Returns a function that stops the capture. */
  capture(link: string, onData: (bytes: Buffer) => void): Promise<() => Promise<void>>;
  close(): Promise<void>;
}

export type QueriedRoute = Pick<RouteReport, 'prefix' | 'metric' | 'tag'>;

export interface LabInfo {
  name: string;
  runtime: RuntimeName;
  seed: number;
  speed: number;
}

/** Only the program of a daemon file has these. */
type ProgramEvent = { time: number } &
  /** A line that it printed, or one from ripbed about it. */
  (
    | { type: 'output' | 'notice'; text: string }
    /** One that it sent, of another routing protocol. `bytes` is its payload, after any UDP header. */
    | { type: 'packet'; protocol: string; bytes: number }
  );

export type DaemonEvent = RouterEvent | ProgramEvent;

export const isRouterEvent = (event: LabEvent): event is RouterEvent & { router: string } =>
  'router' in event && !['died', 'output', 'notice', 'packet'].includes(event.type);

export type LabEvent =
  | (DaemonEvent & { router: string })
  | ({ time: number } & (
      | { type: 'forwarding'; node: string; prefix: string; nextHops: string[] | null }
      | { type: 'fault'; fault: Fault }
      | { type: 'died'; router: string; how: string; stderr: string[]; lastLines: string[] }
    ));

/** A RIP message that was sent. `bytes` is the length of its UDP payload. */
export interface Traffic {
  type: 'traffic';
  time: number;
  source: string;
  bytes: number;
}

/** A lab's event, where a route need not repeat its prefix. */
export type BriefEvent = LabEvent | (RouterEvent<RouteState> & { router: string });

export type WatchedEvent = Exclude<BriefEvent, { type: 'sent' | 'received' }> | Traffic;

/** A daemon runs, but has sent nothing, or has put no route into the kernel. */
export interface Symptom {
  kind: 'mute' | 'no-routes';
  /** It has had time enough. */
  isLasting: boolean;
  /** The last lines that it printed. */
  output: string[];
}

export interface NodeReading {
  node: string;
  /** The daemon's table. A host has none, nor has a router whose daemon is halted or does not answer. */
  routes?: RouteReport[];
  /** The daemon holds news that can still change a table. Only our own daemon tells. */
  pending?: boolean;
  symptom?: Symptom;
  /** Why the daemon did not answer. */
  silence?: string;
  /** Set if the daemon did not answer because it exited unexpectedly. */
  death?: Extract<LabEvent, { type: 'died' }>;
  forwarding: [prefix: string, nextHops: string[]][];
}
