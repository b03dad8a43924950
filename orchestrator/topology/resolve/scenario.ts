import { enumerate } from '../../words.ts';
import type { Action, Converge, LinkTarget, Network, Step } from '../model.ts';
import { findLinkTarget } from '../references.ts';
import type { Step as FileStep } from '../schema/scenario.ts';
import type { Path, Source } from '../yaml/source.ts';
import { resolveChecks } from './checks.ts';
import { Scope } from './scope.ts';

export function resolveScenario(source: Source, steps: readonly FileStep[], network: Network): Step[] {
  const scope = new Scope(source, network);
  return steps.flatMap((step, at) => {
    const path = ['scenario', at];
    const verbs = Object.keys(step);
    if (verbs.length > 1) {
      const cause = `one step has ${enumerate(verbs)}`;
      source.reportKey([...path, verbs[1] ?? ''], {
        cause,
        mend: 'Start each step with "- ", and indent what belongs to it.',
      });
    } else if (verbs.length === 0 && source.problems.length === 0) {
      source.report(path, { cause: 'this step is empty', mend: 'Remove it, or write one such as "converge".' });
    }
    const action = resolveAction(scope, step, [...path, verbs[0] ?? '']);
    return action ? [{ ...action, line: source.lineOf(path) }] : [];
  });
}

function resolveAction(scope: Scope, step: FileStep, path: Path): Action | undefined {
  if (step.converge !== undefined) return resolveConverge(step.converge);
  if (step.wait !== undefined) return { verb: 'wait', duration: step.wait };
  if (step.at !== undefined) return { verb: 'at', duration: step.at };
  if (step.down) return { verb: 'down', targets: resolveTargets(scope, step.down, path) };
  if (step.up) return { verb: 'up', targets: resolveTargets(scope, step.up, path) };
  if (step.expect) return { verb: 'expect', checks: resolveChecks(scope, step.expect, path) };
  return undefined;
}

function resolveConverge(given: FileStep['converge']): Converge {
  if (typeof given === 'number') return { verb: 'converge', within: given };
  const { 'at-least': atLeast, ...rest } = given ?? {};
  return { verb: 'converge', ...rest, ...(atLeast === undefined ? {} : { atLeast }) };
}

function resolveTargets(scope: Scope, given: NonNullable<FileStep['down']>, path: Path): LinkTarget[] {
  return given.flatMap((each, at) => {
    const { link, end } = typeof each === 'string' ? { link: each, end: undefined } : each;
    return scope.found(scope.itemPath(path, at), findLinkTarget(scope.network, link, end)) ?? [];
  });
}
