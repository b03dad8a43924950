import { EXIT, InputError } from '../../errors.ts';
import { Terminal } from '../../report/terminal.ts';
import { pickLab, runningLabs } from '../../runtime/runtimes.ts';
import type { LabOptions } from '../options.ts';

export async function down(given: string | undefined, options: LabOptions & { all?: boolean }): Promise<number> {
  const out = new Terminal(process.stdout);
  const reference = given ?? options.lab;
  if (options.all && reference !== undefined) throw new InputError('--all takes no lab', 'Give one or the other.');
  const labs = await runningLabs(options.runtime);
  // What was asked for holds already, so a clean-up script need not check first.
  if (labs.length === 0) out.print('No lab is running.');
  for (const { runtime, label } of options.all || labs.length === 0 ? labs : [pickLab(labs, reference)]) {
    out.status(() => `removing ${label.name}`);
    await runtime.remove(label);
    out.print(`Removed ${label.name}.`);
  }
  return EXIT.passed;
}
