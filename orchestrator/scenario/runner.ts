import type { Lab } from '../runtime/lab.ts';
import type { Action, Step } from '../topology/model.ts';
import { enumerate, formatDuration, formatSeconds } from '../words.ts';
import { converge } from './converge.ts';
import { describeAction } from './describe.ts';
import { expect } from './expect.ts';
import { type Outcome, rounded, type RunResult, type StepResult } from './result.ts';
import { Watch } from './watch.ts';

export interface RunListener {
  /** `status` tells how the step is getting on, whenever it is asked. */
  onStepStart?(text: string, status: () => string): void;
  onStepEnd?(result: StepResult): void;
}

/** Carries out steps in a lab. Make it before the lab starts, or else call `watch.catchUp`. */
export class Runner {
  readonly watch: Watch;

  constructor(
    private readonly lab: Lab,
    private readonly listener: RunListener = {},
  ) {
    this.watch = new Watch(lab);
  }

  /** Starts the lab, and runs all the steps. */
  async runScenario(name: string, scenario: readonly Step[]): Promise<RunResult> {
    await this.lab.start();
    const steps = await this.runAll(scenario);
    const { runtime, seed, speed } = this.lab.info;
    return { name, runtime, seed, speed, ok: steps.every(({ ok }) => ok), steps };
  }

  /** A failed check leaves the rest worth running. A network that never settled, or a dead daemon, does not. */
  async runAll(steps: readonly Step[]): Promise<StepResult[]> {
    const results: StepResult[] = [];
    for (const step of steps) {
      const result = await this.run(step);
      results.push(result);
      const neverSettled = step.verb === 'converge' && result.convergenceMs === undefined;
      if (neverSettled || this.watch.deaths.length > 0) break;
    }
    return results;
  }

  async run({ line, ...step }: Step): Promise<StepResult> {
    const text = describeAction(this.lab.network, step);
    const start = this.lab.now();
    this.listener.onStepStart?.(text, () => this.status(step, start));
    const outcome = await this.perform(step, start);
    const { deaths } = this.watch;
    const result: StepResult = {
      line,
      step: step.verb,
      ...outcome,
      ...(deaths.length > 0 && { ok: false, failures: [...deaths] }),
      text,
      startMs: rounded(start),
      endMs: rounded(this.lab.now()),
    };
    this.listener.onStepEnd?.(result);
    return result;
  }

  private async perform(action: Action, start: number): Promise<Outcome> {
    switch (action.verb) {
      case 'converge':
        return converge(this.lab, this.watch, action);
      case 'expect':
        return expect(this.lab, action.checks);
      case 'wait':
        return this.pauseUntil(start + action.duration);
      case 'at':
        if (start <= action.duration) return this.pauseUntil(action.duration);
        return { ok: true, warnings: [`the clock already reads ${formatDuration(start)}`] };
      default:
        await this.lab.apply(action);
        return { ok: true };
    }
  }

  private async pauseUntil(time: number): Promise<Outcome> {
    await this.lab.waitUntil(time, () => this.watch.deaths.length > 0);
    return { ok: true };
  }

  private status(action: Action, start: number): string {
    const now = this.lab.now();
    if (action.verb === 'wait') return `${formatSeconds(start + action.duration - now)} left`;
    if (action.verb === 'at') return `${formatSeconds(action.duration - now)} left`;
    if (action.verb !== 'converge') return '';
    const wrong = this.watch.wrongRouters;
    return `${formatSeconds(now - start)}, ${wrong.length > 0 ? `still wrong: ${enumerate(wrong, 'and', 6)}` : 'confirming'}`;
  }
}
