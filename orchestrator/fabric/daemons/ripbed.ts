import { writeFileSync } from 'node:fs';
import { type ControlApi, PAUSED_NOTICE } from '../../../router-image/daemon/control.ts';
import type { RouterEvent } from '../../../router-image/daemon/observed-engine.ts';
import { RpcClient } from '../../../router-image/shared/rpc.ts';
import { dial } from '../../../router-image/shared/socket.ts';
import { ASSETS } from '../../runtime/assets.ts';
import { daemonConfig } from '../../runtime/daemon-config.ts';
import { hasCarrier, indexOf } from '../../topology/network.ts';
import { DaemonProcess } from '../daemon-process.ts';
import { besideAgent } from '../make-nodes.ts';
import { NODE_DIRECTORY } from '../node.ts';
import type { Adapter } from './adapter.ts';

export const launchRipbed: Adapter = async ({ node, network, router, seed, speed, emit }) => {
  const config = { ...daemonConfig(network, router, speed), control: `${NODE_DIRECTORY}/ripd.sock` };
  writeFileSync(node.path('ripd.json'), JSON.stringify(config, null, 2));
  const options = ['--config', `${NODE_DIRECTORY}/ripd.json`, '--paused', '--seed', String(seed)];
  const daemon = new DaemonProcess(node, [process.execPath, besideAgent(ASSETS.daemon), ...options]);
  await daemon.announces(PAUSED_NOTICE);

  const control = new RpcClient<ControlApi, RouterEvent>(await dial(node.path('ripd.sock')));
  const running = new Set<string>();
  control.onEvents = (events) => {
    for (const event of events) {
      if (event.type === 'interface') running[event.up ? 'add' : 'delete'](event.address);
      emit(event);
    }
  };
  await control.call('subscribe');

  return {
    process: daemon,
    start: () => control.call('start'),
    table: () => control.call('table'),
    hasNoticed: (now) =>
      indexOf(now)
        .attachmentsOf(router.name)
        .every((attachment) => hasCarrier(attachment) === running.has(attachment.end.address)),
  };
};
