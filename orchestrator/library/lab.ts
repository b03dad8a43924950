import { routeJson, routesOf } from '#report/routes.ts';
import { unresponsiveFailure } from '#scenario/judge.ts';
import { readTables } from '#scenario/reading.ts';
import type { StepResult } from '#scenario/result.ts';
import type { Session } from '#session/session.ts';
import { passed } from '#session/step-error.ts';
import { LabError } from '#support/errors.ts';
import { findRouter, required } from '#topology/references.ts';
import type { FileStep } from '#topology/schema/scenario.ts';
import type * as api from './api.ts';
import { Signature } from './arguments.ts';

/** The argument of a right call of each verb. */
const EXAMPLES: Record<keyof FileStep, string> = {
  converge: "{ within: '20m', loops: 'none' }",
  expect: "{ reachable: ['a -> b'], loop: 'none' }",
  wait: "'90s'",
  at: "'3m'",
  down: "['a -- b', { link: 'b -- c', end: 'b' }]",
  up: "['a -- b', { link: 'b -- c', end: 'b' }]",
  cut: "['a -- b', { link: 'b -- c', from: 'b' }]",
  heal: "['a -- b', { link: 'b -- c', from: 'b' }]",
  impair: "{ link: 'a -- b', loss: '30%' }",
  cost: "{ link: 'a -- b', cost: 5 }",
  stop: "['a', 'b']",
  crash: "['a', 'b']",
  start: "['a', 'b']",
  set: "{ router: 'a', rip: { passive: true } }",
  'add-network': "{ router: 'a', network: '192.168.1.0/24' }",
  'remove-network': "{ router: 'a', network: '192.168.1.0/24' }",
  'add-static': "{ router: 'a', to: '0.0.0.0/0', via: 'b' }",
  'remove-static': "{ router: 'a', to: '0.0.0.0/0' }",
  send: "['a', { from: 'b', link: 'b -- c' }]",
  inject: "{ from: 'pc', routes: [{ to: '20.0.0.0/8' }] }",
};

const RUN_SCENARIO = new Signature('runScenario', 0, '');
const ROUTES = new Signature('routes', 1, "'a'");
const CLOSE = new Signature('close', 0, '');

/** A session as a program sees it. */
export class LibraryLab implements api.Lab {
  readonly name: string;
  readonly runtime: api.Lab['runtime'];
  readonly seed: number;

  constructor(private readonly session: Session) {
    ({ name: this.name, runtime: this.runtime, seed: this.seed } = session.lab.info);
  }

  get warnings(): readonly string[] {
    return this.session.warnings;
  }

  converge = this.verb('converge') as api.Lab['converge'];
  expect = this.verb('expect');
  wait = this.verb('wait');
  at = this.verb('at');
  down = this.verb('down');
  up = this.verb('up');
  cut = this.verb('cut');
  heal = this.verb('heal');
  impair = this.verb('impair');
  cost = this.verb('cost');
  stop = this.verb('stop');
  crash = this.verb('crash');
  start = this.verb('start');
  set = this.verb('set');
  addNetwork = this.verb('add-network');
  removeNetwork = this.verb('remove-network');
  addStatic = this.verb('add-static');
  removeStatic = this.verb('remove-static');
  send = this.verb('send');
  inject = this.verb('inject');

  async runScenario(...given: unknown[]): Promise<StepResult[]> {
    RUN_SCENARIO.own(given);
    const { session } = this;
    return session.enqueue(async () => (await session.runAll(session.topology.scenario)).map(passed));
  }

  async routes(...given: unknown[]): Promise<api.Route[]> {
    const [router] = ROUTES.own(given);
    const { lab } = this.session;
    return this.session.enqueue(async () => {
      const { name } = required(findRouter(lab.network, String(router)));
      const tables = await readTables(lab);
      const unresponsive = unresponsiveFailure(tables, name);
      if (unresponsive) throw new LabError(unresponsive.message);
      return routesOf(tables, name).map((route) => ({
        ...routeJson(lab.network, route),
        metric: route.metric ?? NaN,
        tag: route.tag ?? NaN,
      }));
    });
  }

  /** Even a wrong call removes the lab, which would otherwise keep the program running. */
  async close(...given: unknown[]): Promise<void> {
    await this.session.close();
    const [first] = given;
    const isListener = first instanceof Event || (typeof first === 'string' && first.startsWith('SIG'));
    if (!isListener) CLOSE.own(given);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  private verb(verb: keyof FileStep): (...given: unknown[]) => Promise<StepResult> {
    const method = verb.replace(/-(.)/, (_, letter: string) => letter.toUpperCase());
    const signature = new Signature(method, 1, EXAMPLES[verb]);
    return async (...given) => this.session.call(verb, signature.own(given)[0]);
  }
}
