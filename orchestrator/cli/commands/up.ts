import { EXIT } from '../../errors.ts';
import { routesOf, routeTable } from '../../report/routes.ts';
import { printVerdict, StepPrinter } from '../../report/steps.ts';
import { Terminal } from '../../report/terminal.ts';
import type { RealLab } from '../../runtime/real-lab.ts';
import { chooseRuntime, labNameFor } from '../../runtime/runtimes.ts';
import { Runner } from '../../scenario/runner.ts';
import { Tables } from '../../scenario/tables.ts';
import type { Step } from '../../topology/model.ts';
import { count } from '../../words.ts';
import { loadFile } from '../files.ts';
import { createLab, interruptible } from '../labs.ts';
import { DEFAULT_FILE, type StartOptions } from '../options.ts';

const ROUTES_SHOWN = 1000;

export async function up(file = DEFAULT_FILE, options: StartOptions & { scenario: boolean }): Promise<number> {
  const out = new Terminal(process.stdout);
  const loaded = await loadFile(file, options);
  const { name, scenario } = loaded.topology;
  const runtime = await chooseRuntime(options.runtime);
  const steps: Step[] = options.scenario ? scenario : [{ verb: 'converge', line: 1 }];

  return interruptible(async (signal) => {
    const lab = await createLab(out, runtime, loaded, { ...options, lab: options.lab ?? labNameFor(name), signal });
    try {
      const runner = new Runner(lab, new StepPrinter(out, options.scenario ? file : undefined));
      const result = await runner.runScenario(name, steps);
      await printTables(out, lab);
      await lab.leave();
      printVerdict(out, result, steps.length);
      printNextSteps(out, lab);
      return result.ok ? EXIT.passed : EXIT.failed;
    } catch (error) {
      await lab.close();
      throw error;
    }
  });
}

async function printTables(out: Terminal, lab: RealLab): Promise<void> {
  const tables = new Tables(await lab.read());
  const total = [...tables.routes.values()].reduce((sum, { size }) => sum + size, 0);
  if (total > ROUTES_SHOWN) out.print(['', `The routers have ${count(total, 'route')}; \`ripbed routes\` shows them.`]);
  else
    for (const { name } of lab.network.routers)
      out.print(['', ...routeTable(lab.network, name, routesOf(tables, name), out.colours)]);
  out.print();
}

function printNextSteps(out: Terminal, { info, network }: RealLab): void {
  const router = network.routers[0]?.name ?? '';
  const link = network.links.find(({ ends }) => ends.length > 1)?.name.replace(' -- ', ' ');
  const commands = [
    `routes ${router}`,
    `logs ${router}`,
    `exec ${router} -- ip route`,
    ...(link ? [`link down ${link}`] : []),
    `down ${info.name}`,
  ];
  out.print([`Lab ${info.name} is running. Try:`, ...commands.map((command) => `  ripbed ${command}`)]);
}
