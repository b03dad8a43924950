import type { RouteReport, RouterStatus } from '#daemon/observed-engine.ts';
import type { LearnedRoute, Setup } from '#daemons/peer.ts';
import type { DaemonEvent, Symptom } from '#lab/lab.ts';
import type { KernelView } from '#linux/route-monitor.ts';
import type { Network, Router } from '#topology/model.ts';
import type { Diagnostic } from '#topology/problem.ts';
import type { RuntimeName } from '#topology/run-options.ts';
import type { DaemonProcess } from '../daemon-process.ts';
import type { FabricNode } from '../node.ts';

export interface Launch {
  node: FabricNode;
  kernel: KernelView;
  /** As it will be when the daemon starts. */
  network: Network;
  /** Has the network as it is at any later time. */
  fabric: { readonly network: Network };
  router: Router;
  seed: number;
  speed: number;
  runtime: RuntimeName;
  /** Times are on the monotonic clock. */
  emit: (event: DaemonEvent) => void;
  /** Reports an answer of the daemon that its adapter cannot use. */
  onUnusable: (problem: Diagnostic) => void;
}

export type Supervised = Pick<DaemonProcess, 'exited' | 'stderr' | 'isFrozen' | 'signalAll' | 'kill'>;

/** A routing daemon, running in a node. */
export interface Daemon {
  readonly process: Supervised;
  /** Starts RIP: the daemon sends nothing before this. */
  start(): Promise<void>;
  /** Resolves once the daemon has exited and all its events have been emitted. */
  stop(): Promise<void>;
  table(): Promise<RouteReport[]>;
  status?(): Promise<RouterStatus>;
  /** Applies the settings and costs of this network. */
  reconfigure(network: Network): Promise<void>;
  /** Makes the daemon send its table, on one interface or on all. */
  send?(device: string | undefined): Promise<void>;
  /** Called after each fault. Resolves once the daemon has caught up with this network, as far as can be told. */
  follow(network: Network): Promise<void>;
  symptom?(): Symptom | undefined;
}

/** Writes the daemon's configuration and launches it, ready to start but not yet sending. */
export type Adapter = (launch: Launch) => Promise<Daemon>;

/** Its calls reject with an UnusableAnswer if the daemon refuses, or says something unknown. */
export interface PeerSession {
  process: DaemonProcess;
  version: string | undefined;
  /** Applies this configuration, and starts RIP if it is not running yet. */
  configure(setup: Setup): Promise<void>;
  /** The routes learned by RIP, including poisoned ones if the daemon shows them. */
  learnedRoutes(): Promise<LearnedRoute[]>;
}

/** Launches a peer daemon, ready to start but not yet sending. */
export type PeerLauncher = (node: FabricNode, setup: Setup, runtime: RuntimeName) => Promise<PeerSession>;
