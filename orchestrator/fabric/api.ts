// What a command says to the agent inside a real lab.

import type { LabEvent, LabInfo, NodeReading } from '../runtime/lab.ts';
import type { Fault, Network } from '../topology/model.ts';

export interface AgentApi {
  /** Makes or finds the nodes, wires them, and brings each daemon to the point of starting. */
  build: (info: LabInfo, network: Network) => Promise<void>;
  /** Returns the time. */
  start: () => Promise<number>;
  /** Sends every event from now on. */
  join: () => { network: Network; now: number };
  apply: (fault: Fault) => Promise<void>;
  read: () => Promise<NodeReading[]>;
  ping: (from: string, address: string) => Promise<boolean>;
  /** A router's latest events, oldest first. */
  history: (router: string) => LabEvent[];
  /** In the lab's PID namespace. */
  pidOf: (node: string) => number;
  /** Lets the lab outlive the command that made it. */
  detach: () => void;
}
