import { writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { frrConfig, interimConfig } from '#daemons/frr/config.ts';
import { FRR_FOLDERS } from '#daemons/frr/frr.ts';
import { vtyshCommands } from '#daemons/frr/lines.ts';
import { parseFrrRoutes } from '#daemons/frr/routes.ts';
import type { Line } from '#daemons/lines.ts';
import { type Setup, UnusableAnswer } from '#daemons/peer.ts';
import { monotonicNow } from '#linux/clock.ts';
import SHADOW_FOLDER from '#linux/shadow-folder.sh';
import { NODE_DIRECTORY } from '../assets.ts';
import { DaemonProcess } from '../daemon-process.ts';
import { execScript } from '../node.ts';
import type { PeerLauncher } from './adapter.ts';
import { ask, onceListening } from './ask.ts';
import SCRIPT from './frr.sh';

/** ripd starts an interface a second after its `network` command, even if that is taken back meanwhile. */
const WAKE_UP = 1100;
const FIRST_WITH_BFD = 9;

export const launchFrr: PeerLauncher = async (node, _setup, runtime) => {
  writeFileSync(node.path('frr.sh'), SHADOW_FOLDER + SCRIPT);
  const process = new DaemonProcess(
    node,
    execScript(['sh', `${NODE_DIRECTORY}/frr.sh`, runtime, FRR_FOLDERS.join(':')]),
  );
  await process.waitForLine('frr: ready');
  const vty = node.rootPath(`${node.read('frr.sockets')?.trim() ?? ''}/ripd.vty`);
  // A vty's answer ends with three zero bytes and a status.
  const command = (text: string): Promise<string> => ask(vty, `${text}\0`, (some) => some.slice(-4, -1) === '\0\0\0');
  let applied: Line[] = [];
  const apply = async (wanted: Line[]): Promise<void> => {
    writeFileSync(node.path('frr.commands'), vtyshCommands(applied, wanted), { mode: 0o600 });
    applied = wanted;
    process.signal('SIGUSR1');
    await process.waitForLine('frr: configured');
    if (node.read('frr.status')?.trim() !== '0')
      throw new UnusableAnswer('refuses its configuration', complaintIn(node.read('frr.answer') ?? ''));
  };
  let last: { setup: Setup; time: number } | undefined;
  const version = /^\S+ (\d\S*)/.exec(await onceListening(() => command('show version')))?.[1];
  return {
    process,
    version,
    async configure(setup) {
      if (setup.ends.some(({ bfd }) => bfd)) {
        if (Number.parseInt(version ?? '') < FIRST_WITH_BFD)
          throw new UnusableAnswer(
            `has no BFD for RIP, which came with FRR ${FIRST_WITH_BFD}; give it "bfd: false"`,
            'ip rip bfd',
          );
        writeFileSync(node.path('frr.bfd'), '');
      }
      const interim = last && interimConfig(last.setup, setup);
      if (last && interim) {
        await sleep(Math.max(0, last.time + WAKE_UP - monotonicNow()));
        await apply(interim);
      }
      await apply(frrConfig(setup));
      last = { setup, time: monotonicNow() };
    },
    async learnedRoutes() {
      const answer = await command('show ip rip');
      if (!answer.endsWith('\0')) throw new UnusableAnswer('answers with an error', complaintIn(answer.slice(0, -4)));
      return parseFrrRoutes(answer.slice(0, -4));
    },
  };
};

/** The first line that reports an error. It may quote a command, and so a secret. */
function complaintIn(output: string): string {
  const lines = output.trim().split('\n');
  const line = lines.find((each) => /^(?:line \d+|%)/.test(each)) ?? lines[0] ?? '';
  return line.replace(/(key-string|authentication string|authentication-password).*/, '$1 (hidden)');
}
