import test from 'ava';
import pLimit from 'p-limit';
import { docker } from '#runtime/docker/runtime.ts';
import { netns } from '#runtime/netns/runtime.ts';
import { findProgram } from '#runtime/programs.ts';

const works = (runtime) =>
  runtime.check().then(
    () => true,
    () => false,
  );
const runtimes = { docker: await works(docker), netns: await works(netns) };

/** Like ava's `test`, where the machine has these runtimes and programs. Elsewhere the test is skipped, or fails in CI. */
export function needs(...requirements) {
  const missing = requirements.filter((name) => !(runtimes[name] ?? findProgram(name))).join(' and ');
  if (!missing) return test.serial;
  if (process.env.CI === 'true') return (title) => test(title, (t) => t.fail(`needs ${missing}`));
  return (title, run) => test.skip(`${title} (needs ${missing})`, run);
}

const limit = pLimit(5);

/** Like `needs`, for tests that mostly wait. Five of a file's run at once. */
export function sideBySide(...requirements) {
  const declare = needs(...requirements) === test.serial ? test : needs(...requirements);
  return (title, run) => declare(title, (t) => limit(() => run(t)));
}

export const onRealRuntimes = ['netns', 'docker'].map((runtime) => [runtime, needs(runtime)]);
export const onAllRuntimes = [['sim', test.serial], ...onRealRuntimes];
