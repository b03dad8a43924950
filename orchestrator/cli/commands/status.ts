import { peerOf } from '#daemons/catalogue.ts';
import { showStatus } from '#report/status.ts';
import { Terminal } from '#report/terminal.ts';
import { EXIT, InputError, LabError } from '#support/errors.ts';
import { isExternal } from '#topology/network.ts';
import { findRouter, required } from '#topology/references.ts';
import { withRunningLab } from '../labs.ts';
import type { LabOptions } from '../options.ts';

export function status(router: string, options: LabOptions & { json?: boolean }): Promise<number> {
  return withRunningLab(options, async ({ lab }) => {
    const out = new Terminal(process.stdout);
    const { name, daemon } = required(findRouter(lab.network, router));
    const peer = peerOf({ daemon });
    if (peer)
      throw new InputError(
        `${name} runs ${peer.title}, which keeps its own counters`,
        `Ask it with: ripbed exec ${name} -- ${peer.programs.at(-1) ?? ''}`,
      );
    if (isExternal(lab.network, name))
      throw new InputError(
        `${name} runs ${daemon ?? ''}, whose counters ripbed cannot read`,
        `See what it prints and sends with: ripbed logs ${name}`,
      );
    const found = await lab.status(name);
    if (!found) throw new LabError(`no daemon answers in ${name}`, `\`ripbed routes ${name}\` says why.`);
    out.print(options.json ? JSON.stringify(found) : showStatus(lab.network, name, found, lab.now(), out.colours));
    return EXIT.passed;
  });
}
