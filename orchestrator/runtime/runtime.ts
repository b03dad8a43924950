// Labs that have a name, and can be left and found again.

import type { Lab, LabEvent, LabInfo } from '#lab/lab.ts';
import type { HostFrame, ScriptedHost } from '#lab/scripted-host.ts';
import type { Network } from '#topology/model.ts';
import type { RuntimeName } from '#topology/run-options.ts';
import type { Topology } from '#topology/topology.ts';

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
  /** Says what is worth keeping on the screen, such as why a download starts. */
  notice?: (text: string) => void;
  /** Called as soon as `list` includes the lab. For a sim lab that is never. */
  onListed?: () => void;
  /** Aborts the start-up, and later whatever the lab is waiting for. */
  signal?: AbortSignal;
}

export interface NamedLab extends Lab {
  /** A router's latest events, oldest first. */
  history(router: string): Promise<LabEvent[]>;
  /** Runs a command in a node, on this process's standard streams, and returns its exit code. */
  exec(node: string, command: readonly string[]): Promise<number>;
  /** Lets a program play the part of routers through a host, whose UDP `ports` are held open. Only a real lab can. */
  script?(host: string, ports: number[], onFrame: (frame: HostFrame) => void): Promise<ScriptedHost>;
  /** Disconnects from the lab, and leaves it running for later commands. */
  leave(): Promise<void>;
}

export interface Runtime {
  readonly name: RuntimeName;
  /** Returns a description of the runtime, or throws a MachineError that says why it cannot be used. */
  check(): Promise<string>;
  /** Gets what outlasts a lab, such as its images. Call it before `create`. */
  prepare?(network: Network, startup: Startup): Promise<void>;
  /** Builds the lab, up to the point of starting. If that fails, nothing is left. */
  create(label: LabLabel, topology: Topology, startup: Startup): Promise<NamedLab>;
  list(): Promise<LabLabel[]>;
  join(label: LabLabel): Promise<NamedLab>;
  /** Resolves once nothing of the lab is left. */
  remove(label: LabLabel): Promise<void>;
}
