// What a command says to the agent inside a real lab.

import type { RouterStatus } from '../../router-image/daemon/observed-engine.ts';
import type { LabEvent, LabInfo, NodeReading } from '../runtime/lab.ts';
import type { Fault, Network, Quality, Sender } from '../topology/model.ts';
import type { Complaint } from '../topology/problem.ts';

export interface AgentApi {
  /** What the lab's kernel or programs lack for these features, if anything. */
  lacks: (features: (keyof Quality)[]) => Promise<Complaint | undefined>;
  /** Makes or finds the nodes, wires them, and brings each daemon to the point of starting. */
  build: (info: LabInfo, network: Network) => Promise<void>;
  /** Returns the time. */
  start: () => Promise<number>;
  /** Sends every event from now on. */
  join: () => { network: Network; now: number };
  apply: (fault: Fault) => Promise<void>;
  send: (sender: Sender) => Promise<void>;
  read: () => Promise<NodeReading[]>;
  status: (router: string) => Promise<RouterStatus | undefined>;
  ping: (from: string, address: string) => Promise<boolean>;
  /** A router's latest events, oldest first. */
  history: (router: string) => LabEvent[];
  /**
   * Gives the node's PID in the lab, and a variable for the environment of a command that will run there. If the
   * caller goes before `endExec`, processes with that variable are hung up on, as by a terminal.
   */
  beginExec: (node: string) => { pid: number; mark: Record<string, string> };
  endExec: () => void;
  /** Lets the lab outlive the command that made it. */
  detach: () => void;
}
