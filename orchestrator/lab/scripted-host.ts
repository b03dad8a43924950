import type { Frame } from '#linux/packet-tap.ts';

/** A RIP packet that a host sent or received. */
export interface HostFrame {
  link: string;
  /** The kernel's stamp, on the scenario's clock. */
  time: number;
  isOutgoing: boolean;
  frame: Frame;
}

/** A host of a real lab, through which a program plays the part of routers. */
export interface ScriptedHost {
  /** Sends an IPv4 packet, whatever its header says, on the link with this id. */
  send(link: string, packet: Buffer): Promise<void>;
  /** Resolves once every event so far has been delivered. */
  catchUp(): Promise<void>;
  /** How many of the lab's processes are running, or waiting for a core. */
  busyProcesses(): Promise<number>;
  /** Keeps a router's daemon from running for this long, as an overloaded machine would. */
  freeze(router: string, milliseconds: number): Promise<void>;
}
