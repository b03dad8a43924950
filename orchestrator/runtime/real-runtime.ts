import type { Wire } from '../../router-image/shared/rpc.ts';
import type { Network } from '../topology/model.ts';
import type { LabInfo, REAL_RUNTIMES } from './lab.ts';

/** What a runtime keeps with a lab, so that it can be found again without its file. */
export interface LabLabel extends LabInfo {
  id: string;
  /** The absolute path that the topology was read from. */
  file?: string;
  routers: number;
  createdAt: string;
}

export interface Startup {
  progress: (text: string) => void;
  signal?: AbortSignal;
}

/** The connection of the command that made a lab. The lab goes when it does, unless it was detached first. */
export interface Ownership extends Wire {
  /** What the fabric wrote to standard error. */
  complaints(): string;
  /** Stops guarding the lab: it has been removed, or is meant to stay. */
  release(): void;
}

/** How docker and netns differ: in how nodes are made, and how the agent is reached. */
export interface RealRuntime {
  readonly name: (typeof REAL_RUNTIMES)[number];
  /** Throws a MachineError that says why this runtime cannot be used. Else describes it. */
  check(): Promise<string>;
  create(label: LabLabel, network: Network, startup: Startup): Promise<Ownership>;
  list(): Promise<LabLabel[]>;
  connect(label: LabLabel): Promise<Wire>;
  /** Runs a command in a node, on this process's standard streams, and returns its exit code. */
  exec(label: LabLabel, node: { name: string; pid: number }, command: readonly string[]): Promise<number>;
  /** Resolves once nothing of the lab is left. */
  remove(label: LabLabel): Promise<void>;
}
