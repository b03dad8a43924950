import { create } from 'xmlbuilder2';
import type { Conformance } from '#conformance/run.ts';
import { describeAction, explainFailure } from '#scenario/describe.ts';
import type { RunResult } from '#scenario/result.ts';
import type { Topology } from '#topology/topology.ts';

export interface FileRun {
  file: string;
  topology: Topology;
  result: RunResult;
}

const testSuites = (): ReturnType<typeof create> =>
  create({ encoding: 'UTF-8', invalidCharReplacement: '\uFFFD' }).ele('testsuites', { name: 'ripbed' });

/** xmlbuilder2 leaves alone whatever looks like an entity already. */
const literal = (text: string): string => text.replaceAll('&', '&amp;');

/** A case for each check. A failure's type is its level. */
export function conformanceJunit({ daemon, checks }: Conformance): string {
  const root = testSuites();
  const suite = root.ele('testsuite', {
    name: `conform ${daemon}`,
    tests: checks.length,
    failures: checks.filter(({ result }) => result === 'fail').length,
    errors: 0,
    skipped: checks.filter(({ result }) => result === 'skip').length,
  });
  for (const { id, rfc, section, level, result, message, rule } of checks) {
    const testCase = suite.ele('testcase', { classname: `${daemon}.rfc${rfc}`, name: id });
    if (result === 'skip') testCase.ele('skipped', { message: literal(message) });
    if (result === 'fail')
      testCase
        .ele('failure', { message: literal(message), type: level })
        .txt(literal(`${level}, RFC ${rfc} §${section}: ${rule}\n${message}`));
  }
  return `${root.end({ prettyPrint: true })}\n`;
}

/** A suite for each file and a case for each step. Times are real seconds. */
export function junitReport(runs: readonly FileRun[], unrun: { file: string; why: string }[] = []): string {
  const root = testSuites();
  for (const { file, topology, result } of runs) {
    const { steps, runtime, seed, speed, warnings = [], strict = false } = result;
    const hasWarningsCase = strict && warnings.length > 0;
    const seconds = (milliseconds: number): string => (milliseconds / speed / 1000).toFixed(3);
    const suite = root.ele('testsuite', {
      name: literal(result.name),
      file: literal(file),
      tests: topology.scenario.length + Number(hasWarningsCase),
      failures: steps.filter((step) => !step.ok || (strict && step.warnings?.length)).length + Number(hasWarningsCase),
      errors: 0,
      skipped: topology.scenario.length - steps.length,
      time: seconds(steps.at(-1)?.endMs ?? 0),
    });
    const properties = suite.ele('properties');
    for (const [name, value] of Object.entries({ runtime, seed, speed })) properties.ele('property', { name, value });
    const addWarnings = (element: typeof suite, own: readonly string[], fails: boolean): void => {
      if (own.length === 0) return;
      const message = literal(`--strict: ${own[0] ?? ''}`);
      const child = fails ? element.ele('failure', { message, type: 'warning' }) : element.ele('system-err');
      child.txt(literal(own.map((warning) => `warning: ${warning}`).join('\n')));
    };
    if (hasWarningsCase)
      addWarnings(
        suite.ele('testcase', { classname: literal(result.name), name: 'warnings', time: seconds(0) }),
        warnings,
        true,
      );

    topology.scenario.forEach((planned, at) => {
      const step = steps[at];
      const testCase = suite.ele('testcase', {
        classname: literal(result.name),
        name: `line ${planned.line}: ${step?.text ?? describeAction(topology.network, planned)}`,
        time: seconds(step ? step.endMs - step.startMs : 0),
      });
      if (!step) testCase.ele('skipped', { message: 'an earlier step failed' });
      else if (step.failures) {
        const details = step.failures.flatMap((failure) => explainFailure(failure, file)).join('\n');
        testCase.ele('failure', { message: literal(step.failures[0]?.message ?? '') }).txt(literal(details));
      }
      const failsByWarning = strict && step?.ok === true;
      // The schema of JUnit puts a failure before any output.
      if (failsByWarning) addWarnings(testCase, step.warnings ?? [], true);
      if (step?.ok && step.convergenceMs !== undefined)
        testCase.ele('system-out').txt(`convergenceMs: ${step.convergenceMs}`);
      if (!failsByWarning) addWarnings(testCase, step?.warnings ?? [], false);
    });
    if (!strict) addWarnings(suite, warnings, false);
  }
  for (const { file, why } of unrun) {
    const name = literal(file);
    root
      .ele('testsuite', { name, tests: 1, failures: 0, errors: 1 })
      .ele('testcase', { classname: name, name: 'run' })
      .ele('error', { message: literal(why) });
  }
  return `${root.end({ prettyPrint: true })}\n`;
}
