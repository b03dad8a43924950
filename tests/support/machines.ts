// Bare network namespaces, as untidy as a test makes them, for ripbed-ripd alone.

import { once } from 'node:events';
import { existsSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { execa } from 'execa';
import { eventually } from './cli.ts';
import { scratchFile } from './files.ts';

export const RIPD = resolve('dist/ripbed-ripd.cjs');
export const QUICK = { timers: { update: '1s', timeout: '6s', garbage: '4s', triggered: ['10ms', '20ms'] } };

const HOLD = ['sh', '-c', 'ip link set lo up; echo 1 >/proc/sys/net/ipv4/ip_forward; echo; exec cat'];

class Machine {
  constructor(t, holder) {
    Object.assign(this, { t, pid: holder.pid });
    t.teardown(() => holder.stdin.end());
  }

  get entry() {
    return ['--target', String(this.pid), '--user', '--preserve-credentials', '--net'];
  }

  async sh(script) {
    return (await execa('nsenter', [...this.entry, 'sh', '-ec', script])).stdout;
  }

  /** Waits until a command's output matches. */
  async shows(script, pattern) {
    await eventually(async () => pattern.test(await this.sh(script)), `${pattern} from ${script}`);
    this.t.pass();
  }

  /** Each end is a device's name, and perhaps its address after a space. */
  async cable(own, other, its) {
    const setUp = ([name, address]) =>
      `${address ? `ip address add ${address} dev ${name};` : ''} ip link set ${name} up`;
    const [near, far] = [own, its].map((end) => end.split(' '));
    await this.sh(`ip link add ${near[0]} type veth peer name ${far[0]} netns ${other.pid}; ${setUp(near)}`);
    await other.sh(setUp(far));
  }

  /** Starts the daemon in a process group of its own. */
  async ripd(config) {
    const file = scratchFile('');
    const write = (settings) => writeFileSync(file, JSON.stringify({ control: `${file}.sock`, ...settings }));
    write(config);
    const command = [...this.entry, process.execPath, RIPD, '--config', file];
    const running = execa('nsenter', command, { reject: false, all: true, detached: true });
    const daemon = {
      pid: running.pid,
      log: '',
      query: async (flag) => (await execa('nsenter', [...command, flag])).stdout,
      reload(settings) {
        write(settings);
        running.kill('SIGHUP');
      },
      stop(signal = 'SIGTERM') {
        running.kill(signal);
        return running;
      },
    };
    running.all.on('data', (text) => (daemon.log += text));
    this.t.teardown(() => daemon.stop('SIGKILL'));
    await eventually(() => existsSync(`${file}.sock`), 'the control socket');
    return daemon;
  }
}

/** They share a user namespace, so that a cable can join them. The first two have one: 10.0.0.1 to 10.0.0.2, both on eth0. */
export async function machines(t, count = 2) {
  const all = [];
  while (all.length < count) {
    const command =
      all.length === 0 ? ['unshare', '-Urn', ...HOLD] : ['nsenter', ...all[0].entry, 'unshare', '-n', ...HOLD];
    const holder = execa(command[0], command.slice(1), { reject: false });
    await once(holder.stdout, 'data');
    all.push(new Machine(t, holder));
  }
  await all[0].cable('eth0 10.0.0.1/24', all[1], 'eth0 10.0.0.2/24');
  return all;
}

export const staticRoutes = (count) =>
  Array.from({ length: count }, (_, at) => ({ to: `20.${at >> 8}.${at & 255}.0/24` }));
