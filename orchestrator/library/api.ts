/// <reference lib="esnext.disposable" preserve="true" />
// The public API of `import ... from 'ripbed'`. This file imports nothing, and the build makes it the package's types.

/** A number and a unit, such as `50ms`, `10s` or `3m`. */
export type Duration = `${number}${'ms' | 's' | 'm' | 'h'}`;

type OneOrMore<T> = T | readonly T[];

/** A checked topology. */
export interface Topology {
  readonly name: string;
  readonly routers: readonly string[];
  readonly hosts: readonly string[];
  /** The links with two or more ends, by the names that a lab's methods accept. */
  readonly links: readonly string[];
}

export interface LoadOptions {
  /** Assignments such as `rip.profile=fast`, which replace that setting on every router. */
  set?: readonly string[];
  /** In place of the daemon of every router: `ripbed`, `frr`, `bird`, or the path of a daemon file. */
  daemon?: string;
  /** The paths of daemon files, whose names the topology may then use. */
  define?: readonly string[];
}

export interface LabOptions {
  /** Default: the file's, or else `docker` if an engine answers and its image builds, or else `netns`. */
  runtime?: 'docker' | 'netns' | 'sim';
  /** On a real runtime, divides every RIP timer and every duration. */
  speed?: number;
  /** Seeds the timers' jitter. In `sim`, the same seed gives the same run. */
  seed?: number;
  /** The name by which `ripbed exec --lab NAME` finds a real lab. Default: a unique generated name. */
  name?: string;
  /** Aborts the start of the lab, or any later wait in it. */
  signal?: AbortSignal;
  /** Called with each stage of the start, such as how much of an image has been pulled. */
  progress?: (text: string) => void;
}

export interface Failure {
  message: string;
  router?: string;
  prefix?: string;
  wanted?: string;
  found?: string;
}

/** Every time is in milliseconds on the scenario's clock. */
export interface StepResult {
  step: string;
  ok: boolean;
  startMs: number;
  endMs: number;
  warnings?: string[];
  failures?: Failure[];
}

export interface Incident {
  prefix: string;
  routers: string[];
  startMs: number;
  durationMs: number;
  /** It had not ended when the step did, so its duration is only a lower bound. */
  ongoing?: boolean;
}

export interface Convergence extends StepResult {
  /** From the latest fault, or the start, to the last change of a forwarding table. */
  convergenceMs: number;
  /** The number of update rounds. Set only with `updates: manual`. */
  rounds?: number;
  /** False if there is more than one stable outcome, so that some routes were only seen to be quiet, and with `unseenMetrics`. */
  exact?: boolean;
  /** The routes of a daemon file's routers of which only the next hops could be checked. */
  unseenMetrics?: { router: string; prefixes: string[] }[];
  changes: number;
  messages: number;
  loopMs: number;
  blackHoleMs: number;
  loops: Incident[];
  blackHoles: Incident[];
  countsToInfinity: { prefix: string; routers: string[]; fromMetric: number; toMetric: number }[];
}

export interface Route {
  prefix: string;
  /** NaN where a daemon file's router has not advertised it, as is `tag`. */
  metric: number;
  /** False for a poisoned route. The metric alone does not tell, under `infinity` or `profile: cisco`. */
  usable: boolean;
  source: 'connected' | 'static' | 'summary' | 'default' | 'rip';
  tag: number;
  nextHops: { address: string; interface: string; router: string | null }[];
}

export type Want =
  | 'connected'
  | 'static'
  | 'poisoned'
  | 'absent'
  | 'none'
  | { via?: OneOrMore<string>; metric?: number; hops?: number; tag?: number };

export interface Expectations {
  routes?: Record<string, Record<string, Want>>;
  tables?: Record<string, Record<string, Want>>;
  reachable?: OneOrMore<string>;
  unreachable?: OneOrMore<string>;
  'partly-reachable'?: OneOrMore<string>;
  paths?: readonly (readonly string[])[];
  loop?: 'none' | { to: string; through: readonly string[] };
}

/**
 * A running lab. Each verb of a scenario is a method, and takes what it takes in a file. Calls run one after another.
 * One that fails rejects with a `StepError`.
 */
export interface Lab extends AsyncDisposable {
  readonly name: string;
  readonly runtime: 'docker' | 'netns' | 'sim';
  readonly seed: number;
  /** What `ripbed check` warns of in the topology and its scenario. A step's own warnings are in its result. */
  readonly warnings: readonly string[];

  converge(
    limits?: Duration | { within?: Duration; 'at-least'?: Duration; hold?: Duration; loops?: 'none' },
  ): Promise<Convergence>;
  expect(expectations: Expectations): Promise<StepResult>;
  wait(duration: Duration): Promise<StepResult>;
  at(time: Duration): Promise<StepResult>;

  down(links: OneOrMore<string | { link: string; end?: string }>): Promise<StepResult>;
  up(links: OneOrMore<string | { link: string; end?: string }>): Promise<StepResult>;
  cut(links: OneOrMore<string | { link: string; from?: string }>): Promise<StepResult>;
  heal(links: OneOrMore<string | { link: string; from?: string }>): Promise<StepResult>;
  impair(how: {
    link: string;
    from?: string;
    loss?: `${number}%`;
    delay?: Duration;
    rate?: `${number}${string}`;
  }): Promise<StepResult>;
  cost(change: { link: string; end?: string; cost: number }): Promise<StepResult>;

  stop(routers: OneOrMore<string>): Promise<StepResult>;
  crash(routers: OneOrMore<string>): Promise<StepResult>;
  start(routers: OneOrMore<string>): Promise<StepResult>;
  set(change: { router: OneOrMore<string>; link?: string; rip: Record<string, unknown> | false }): Promise<StepResult>;
  addNetwork(stub: { router: string; network: string }): Promise<StepResult>;
  removeNetwork(stub: { router: string; network: string }): Promise<StepResult>;
  addStatic(route: { router: string; to: string; via?: string; distance?: number }): Promise<StepResult>;
  removeStatic(route: { router: string; to: string; via?: string }): Promise<StepResult>;

  send(senders: OneOrMore<string | { from: string; link?: string }>): Promise<StepResult>;
  inject(datagram: {
    from: string;
    link?: string;
    hex?: string;
    routes?: readonly { to: string; metric?: number; 'next-hop'?: string; tag?: number }[];
  }): Promise<StepResult>;

  /** Runs the steps of the topology's own scenario. */
  runScenario(): Promise<StepResult[]>;
  /** A router's table now, as `ripbed routes --json` has it. */
  routes(router: string): Promise<Route[]>;
  /** Removes the lab, and ends a call that is still waiting. */
  close(): Promise<void>;
}

export interface StepError extends Error {
  name: 'StepError';
  result: StepResult;
}

/** Reads and checks a topology: a file, or an object with the keys of one. */
export declare function loadTopology(source: string | URL | object, options?: LoadOptions): Promise<Topology>;

/** Builds a lab and starts its daemons. It runs none of the scenario, so `converge` usually comes next. */
export declare function startLab(topology: Topology, options?: LabOptions): Promise<Lab>;
