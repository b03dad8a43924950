import type { Lab } from '#lab/lab.ts';
import { LabError } from '#support/errors.ts';
import { enumerate, formatDuration, formatSeconds } from '#support/wording.ts';
import type { Action, Step } from '#topology/steps.ts';
import { converge } from './converge.ts';
import { describeAction } from './describe.ts';
import { faultWarnings, speedWarnings } from './effect.ts';
import { expect } from './expect.ts';
import type { RunListener } from './listener.ts';
import { ConvergenceMonitor } from './monitor.ts';
import {
  countWarnings,
  type Outcome,
  rounded,
  type RunResult,
  type RunWarnings,
  type StepResult,
  verdictOn,
} from './result.ts';

/** Runs steps in a lab. Create it before the lab starts, or else call `monitor.catchUp`. */
export class Runner {
  readonly monitor: ConvergenceMonitor;
  private readonly listeners: RunListener[] = [];
  private isBroken = false;

  constructor(
    private readonly lab: Lab,
    listeners: readonly RunListener[] = [],
  ) {
    this.monitor = new ConvergenceMonitor(lab);
    this.addListeners(listeners);
  }

  /** The listeners receive only what happens from now on. */
  addListeners(listeners: readonly RunListener[]): this {
    this.listeners.push(...listeners);
    for (const listener of listeners)
      if (listener.onEvent) this.lab.subscribe((event) => listener.onEvent?.(event, this.lab.network));
    return this;
  }

  /** Starts the lab, and runs all the steps. */
  async runScenario(name: string, scenario: readonly Step[], given: RunWarnings = {}): Promise<RunResult> {
    await this.lab.start();
    const steps = await this.runAll(scenario);
    const { runtime, seed, speed } = this.lab.info;
    const ok = steps.every((step) => step.ok) && !(given.strict && countWarnings({ ...given, steps }) > 0);
    const result = { name, runtime, seed, speed, ok, ...given, steps };
    for (const listener of this.listeners) listener.onRunEnd?.(result);
    return result;
  }

  /** Continues after a failed check, but stops if the network never converged or a daemon died. */
  async runAll(steps: readonly Step[]): Promise<StepResult[]> {
    const results: StepResult[] = [];
    for (const step of steps) {
      const result = await this.run(step);
      results.push(result);
      const neverSettled = step.verb === 'converge' && result.convergenceMs === undefined;
      if (neverSettled || this.isBroken || this.monitor.deaths.length > 0) break;
    }
    return results;
  }

  async run({ line, ...step }: Step): Promise<StepResult> {
    const text = describeAction(this.lab.network, step);
    const start = this.lab.now();
    for (const listener of this.listeners) listener.onStepStart?.(text, () => this.status(step, start));
    const outcome = await this.perform(step, start).catch((error: unknown): Outcome => {
      if (!(error instanceof LabError)) throw error;
      this.isBroken = true;
      return verdictOn([{ message: error.message.replaceAll('\n', ' ') }]);
    });
    const { deaths } = this.monitor;
    const result: StepResult = {
      line,
      step: step.verb,
      ...outcome,
      ...(deaths.length > 0 && { ok: false, failures: [...deaths] }),
      text,
      startMs: rounded(start),
      endMs: rounded(this.lab.now()),
    };
    for (const listener of this.listeners) listener.onStepEnd?.(result, this.lab.network);
    return result;
  }

  private async perform(action: Action, start: number): Promise<Outcome> {
    switch (action.verb) {
      case 'converge':
        return converge(this.lab, this.monitor, action);
      case 'expect':
        return expect(this.lab, action.checks);
      case 'send':
        for (const sender of action.senders) await this.lab.send(sender);
        return { ok: true };
      case 'wait':
        return this.pauseUntil(start + action.duration);
      case 'at':
        if (start <= action.duration) return this.pauseUntil(action.duration);
        return { ok: true, warnings: [`the clock already reads ${formatDuration(start)}`] };
      default: {
        const before = this.lab.network;
        await this.lab.apply(action);
        const { network, info } = this.lab;
        const warnings = [
          ...faultWarnings(action, before, network, start),
          ...speedWarnings(action, network, info.speed),
        ];
        return warnings.length > 0 ? { ok: true, warnings } : { ok: true };
      }
    }
  }

  private async pauseUntil(time: number): Promise<Outcome> {
    await this.lab.waitUntil(time, () => this.monitor.deaths.length > 0);
    return { ok: true };
  }

  private status(action: Action, start: number): string {
    const now = this.lab.now();
    if (action.verb === 'wait') return `${formatSeconds(start + action.duration - now)} left`;
    if (action.verb === 'at') return `${formatSeconds(action.duration - now)} left`;
    if (action.verb !== 'converge') return '';
    const wrong = this.monitor.wrongRouters;
    return `${formatSeconds(now - start)}, ${wrong.length > 0 ? `still wrong: ${enumerate(wrong, 'and', 6)}` : 'confirming'}`;
  }
}
