import { mkdirSync, writeFileSync } from 'node:fs';
import { birdConfig } from '#daemons/bird/config.ts';
import { parseBirdRoutes } from '#daemons/bird/routes.ts';
import { type Setup, UnusableAnswer } from '#daemons/peer.ts';
import { NODE_DIRECTORY } from '../assets.ts';
import { DaemonProcess } from '../daemon-process.ts';
import { execScript } from '../node.ts';
import type { PeerLauncher } from './adapter.ts';
import { ask, onceListening } from './ask.ts';
import SCRIPT from './bird.sh';

const SOCKET = '/run/bird/bird.ctl';
const STOPPED_BY_RECONFIGURATION = /^8004 /m;

export const launchBird: PeerLauncher = async (node, first) => {
  const write = (setup: Setup, isEnabled: boolean): void =>
    writeFileSync(node.path('bird.conf'), birdConfig(setup, isEnabled), { mode: 0o600 });
  // BIRD's greeting ends as a reply does: with a line whose code is followed by a space.
  const command = (text: string): Promise<string> =>
    ask(node.rootPath(SOCKET), `${text}\n`, (answer) => /\n\d{4} .*\n$/.test(answer.slice(-4096)));
  mkdirSync(node.rootPath('/run/bird'), { recursive: true });
  write(first, false);
  writeFileSync(node.path('bird.sh'), SCRIPT);
  const process = new DaemonProcess(
    node,
    execScript(['sh', `${NODE_DIRECTORY}/bird.sh`, `${NODE_DIRECTORY}/bird.conf`, SOCKET]),
  );
  await process.waitForLine('bird: ready');
  return {
    process,
    version: /BIRD (\S+) ready/.exec(await onceListening(() => command('show status')))?.[1],
    async configure(setup) {
      write(setup, true);
      const error = /^[89]\d{3}[ -](.*)/m.exec(await command('configure'))?.[1];
      if (error !== undefined) throw new UnusableAnswer('refuses its configuration', error);
    },
    async learnedRoutes() {
      for (;;) {
        const reply = await command('show route all protocol rip1');
        if (!STOPPED_BY_RECONFIGURATION.test(reply)) return parseBirdRoutes(reply);
      }
    },
  };
};
