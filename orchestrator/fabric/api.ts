// The RPC interface between a command and the agent inside a real lab.

import type { RouterStatus } from '#daemon/observed-engine.ts';
import type { LabEvent, LabInfo, NodeReading, QueriedRoute, Traffic } from '#lab/lab.ts';
import type { HostFrame } from '#lab/scripted-host.ts';
import type { Network } from '#topology/model.ts';
import type { NetworkJson } from '#topology/network-json.ts';
import type { Diagnostic } from '#topology/problem.ts';
import type { Fault, Sender } from '#topology/steps.ts';
import type { Feature } from './features.ts';

/** A daemon gave an answer that its adapter cannot use. */
export type Unusable = { type: 'unusable' } & Diagnostic;

/** `stamp` is in Unix milliseconds. */
export type FrameEvent = { type: 'frame'; stamp: number; base64: string } & Omit<HostFrame, 'frame'>;

export type AgentEvent = LabEvent | Traffic | Unusable | FrameEvent | { type: 'pcap'; link: string; base64: string };

export interface AgentApi {
  /** Says what the lab's kernel or programs are missing for these features, if anything. */
  lacks: (features: Feature[]) => Promise<Diagnostic | undefined>;
  /** Makes or finds the nodes, wires them, and brings each daemon to the point of starting. */
  build: (info: LabInfo, network: Network) => Promise<void>;
  /** Starts the daemons, and returns the time on the scenario's clock. */
  start: () => Promise<number>;
  /** Subscribes the caller to the events from now on, as `build` does. */
  join: () => { network: NetworkJson; now: number };
  /** Adds the `sent` and `received` events, which are most of the bytes. */
  wantMessages: () => void;
  apply: (fault: Fault) => Promise<void>;
  send: (sender: Sender) => Promise<void>;
  read: () => Promise<NodeReading[]>;
  status: (router: string) => Promise<RouterStatus | undefined>;
  query: (router: string, prefixes: string[]) => Promise<QueriedRoute[]>;
  ping: (from: string, address: string, source: string | null) => Promise<boolean>;
  /** Sends the link's traffic as `pcap` events, until it is stopped or the caller disconnects. */
  startCapture: (link: string) => Promise<void>;
  stopCapture: (link: string) => Promise<void>;
  /** Sends a host's RIP packets as `frame` events, and holds these UDP ports of it open. */
  script: (host: string, ports: number[]) => Promise<void>;
  /** Sends an IPv4 packet, in hex, from that host. */
  sendRaw: (link: string, packet: string) => void;
  /** Does nothing. Its reply comes after every earlier event. */
  catchUp: () => void;
  busyProcesses: () => number;
  freeze: (router: string, milliseconds: number) => Promise<void>;
  /** A router's latest events, oldest first. */
  history: (router: string) => LabEvent[];
  /**
   * Gives the node's PID in the lab, and a variable for the environment of a command that will run there. If the
   * caller disconnects before `endExec`, processes with that variable get SIGHUP, as when a terminal closes.
   */
  beginExec: (node: string) => { pid: number; mark: Record<string, string> };
  endExec: () => void;
  /** Lets the lab outlive the command that made it. */
  detach: () => void;
}

/**
 * The real milliseconds for which a daemon, and then the agent, gathers events. Each has its own time, so no figure
 * changes. Reporting them at once would take the CPU from the routers during the very repair that is being timed.
 */
export const eventDelay = (speed: number): number => 20 / speed;
