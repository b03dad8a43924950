import { writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { type ControlApi, PAUSED_NOTICE } from '#daemon/control.ts';
import type { RouterEvent } from '#daemon/observed-engine.ts';
import { RpcClient } from '#daemon/rpc.ts';
import { daemonConfig } from '#daemons/ripbed.ts';
import { monotonicNow } from '#linux/clock.ts';
import { dial } from '#linux/unix-socket.ts';
import { DISTANCES } from '#rip/config.ts';
import { onePerSubnet } from '#topology/addresses.ts';
import type { Network } from '#topology/model.ts';
import { hasCarrier, indexOf } from '#topology/network.ts';
import { eventDelay } from '../api.ts';
import { ASSETS, NODE_DIRECTORY } from '../assets.ts';
import { DaemonProcess } from '../daemon-process.ts';
import { bundlePath } from '../make-nodes.ts';
import { execScript } from '../node.ts';
import type { Adapter } from './adapter.ts';

/** With many routers on few cores, V8's helper threads cost more than they save. */
const NODE_FLAGS = ['--v8-pool-size=1'];
/** From this many routers, each daemon runs `--small`: it would otherwise optimise code that it runs only briefly. */
const MANY_ROUTERS = 16;
/** Real time for the daemon to notice a link change. */
const NOTICE_TIMEOUT = 3000;

/** A lab has no DHCP to give way to, and its file chooses each address on purpose. */
const LAB_SETTINGS = {
  control: `${NODE_DIRECTORY}/ripd.sock`,
  state: `${NODE_DIRECTORY}/ripd.state`,
  kernel: { 'default-metric': DISTANCES.rip },
  'advertise-link-local': true,
};

export const launchRipbed: Adapter = async ({ node, network, router, seed, speed, runtime, emit }) => {
  // Only Docker keeps what a daemon prints.
  const log = runtime === 'docker' ? 'routes' : 'warnings';
  const writeConfig = (now: Network): void => {
    const config = { ...daemonConfig(now, router.name, speed), ...LAB_SETTINGS, log };
    writeFileSync(node.path('ripd.json'), JSON.stringify(config, null, 2), { mode: 0o600 });
  };
  writeConfig(network);
  const options = ['--config', `${NODE_DIRECTORY}/ripd.json`, '--paused', '--seed', String(seed)];
  if (network.routers.length >= MANY_ROUTERS) options.push('--small');
  const daemon = new DaemonProcess(
    node,
    execScript([process.execPath, ...NODE_FLAGS, bundlePath(ASSETS.daemon), ...options]),
  );
  await daemon.waitForLine(PAUSED_NOTICE);

  const control = new RpcClient<ControlApi, RouterEvent>(await dial(node.path('ripd.sock')));
  let hasExited = false;
  void daemon.exited.then(() => (hasExited = true));
  const running = new Set<string>();
  control.onEvents = (events) => {
    for (const event of events) {
      if (event.type === 'interface' && event.interface !== 'lo') running[event.up ? 'add' : 'delete'](event.address);
      emit(event);
    }
  };
  await control.call('subscribe', eventDelay(speed));

  return {
    process: daemon,
    start: () => control.call('start'),
    stop: () => daemon.terminate().then(() => control.closed),
    table: () => control.call('table'),
    status: () => control.call('status'),
    reconfigure: (now) => {
      writeConfig(now);
      return control.call('reload');
    },
    send: (device) => control.call('send', device ?? null),
    async follow(now) {
      const wanted = indexOf(now)
        .attachmentsOf(router.name)
        .filter(hasCarrier)
        .flatMap(({ end }) => onePerSubnet(end));
      const hasNoticed = (): boolean =>
        wanted.length === running.size && wanted.every(({ address }) => running.has(address));
      // If it does not notice, the next check reports that.
      const deadline = monotonicNow() + NOTICE_TIMEOUT;
      while (!hasNoticed() && !hasExited && !daemon.isFrozen && monotonicNow() < deadline) await sleep(1);
    },
  };
};
