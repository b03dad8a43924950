// What `npm start` shows: five routers learn their tables, lose a link, and repair.

import { loadFile } from '../orchestrator/cli/files.ts';
import { createLab, interruptible } from '../orchestrator/cli/labs.ts';
import { exitCodeFor } from '../orchestrator/cli/exit.ts';
import { EXIT } from '../orchestrator/errors.ts';
import { routesOf, routeTable } from '../orchestrator/report/routes.ts';
import { StepPrinter } from '../orchestrator/report/steps.ts';
import { Terminal } from '../orchestrator/report/terminal.ts';
import { chooseRuntime } from '../orchestrator/runtime/runtimes.ts';
import { Runner } from '../orchestrator/scenario/runner.ts';
import { Tables } from '../orchestrator/scenario/tables.ts';

const FILE = 'topologies/demo.yml';
const MAP = `
    a ---- b ---- c
    |      |     /
    d ---- e ---'
`;
const nextSteps = (flags: string): string => `
That was ${FILE}. Nothing is left running. To keep a lab and break it yourself:
  npx ripbed up ${FILE} --no-scenario ${flags}
  npx ripbed link down a b
  npx ripbed routes a
  npx ripbed down`;

async function demonstrate(signal: AbortSignal): Promise<number> {
  const out = new Terminal(process.stdout);
  const loaded = await loadFile(FILE, {});
  const runtime = await chooseRuntime(undefined).catch(() => {
    out.print(['No real lab can run here; `npx ripbed doctor` says why. So this is a simulation.', '']);
    return chooseRuntime('sim');
  });
  const lab = await createLab(out, runtime, loaded, { speed: 10, signal });
  try {
    out.print(MAP);
    const runner = new Runner(lab, [new StepPrinter(out)]);
    await lab.start();
    for (const step of loaded.topology.scenario) {
      if (!(await runner.run(step)).ok) return EXIT.failed;
      if (step.verb !== 'converge') continue;
      const toRouters = routesOf(new Tables(await lab.read()), 'a').filter(({ prefix }) => prefix.endsWith('/32'));
      out.print([
        '',
        ...routeTable(lab.network, 'Routes of a to the other routers', toRouters.slice(1), out.colours).map(
          (line) => `       ${line}`,
        ),
        '',
      ]);
    }
  } finally {
    await lab.close();
  }
  out.print(nextSteps(runtime.name === 'sim' ? '--runtime sim' : '--speed 10'));
  return EXIT.passed;
}

process.exitCode = await interruptible(demonstrate).catch(exitCodeFor);
