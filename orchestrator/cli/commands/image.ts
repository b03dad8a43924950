import { DAEMONS, peerOf } from '#daemons/catalogue.ts';
import { Terminal } from '#report/terminal.ts';
import { dockerEngine } from '#runtime/docker/engine.ts';
import { buildRouterImage, removeImages, routerImageTag } from '#runtime/docker/image.ts';
import { EXIT, InputError } from '#support/errors.ts';
import { quote, suggest } from '#support/wording.ts';
import { daemonNames } from '#topology/quirks.ts';
import { showStartup } from '../labs.ts';

export async function build({ base, daemon }: { base?: string; daemon?: string }): Promise<number> {
  const names = daemonNames(DAEMONS);
  if (daemon !== undefined && !names.includes(daemon))
    throw new InputError(`there is no daemon ${quote(daemon)}`, suggest(daemon, names, 'daemons'));
  const out = new Terminal(process.stdout);
  const peer = peerOf({ daemon });
  const used = await buildRouterImage(await dockerEngine(), showStartup(out), peer, base).finally(() =>
    out.clearStatus(),
  );
  out.print(`Built ${routerImageTag(peer)} on ${used ?? "this machine's programs"}. Labs will use it.`);
  return EXIT.passed;
}

export async function remove(): Promise<number> {
  const outcomes = await removeImages((await dockerEngine()).docker);
  const lines = outcomes.map(({ tag, removed }) => (removed ? `Removed ${tag}.` : `Kept ${tag}, which is in use.`));
  new Terminal(process.stdout).print(lines.length > 0 ? lines : 'There is no router image.');
  return EXIT.passed;
}
