import { programOf } from '#topology/network.ts';
import type { Adapter, PeerLauncher } from './adapter.ts';
import { launchBird } from './bird.ts';
import { launchFrr } from './frr.ts';
import { PeerDaemon } from './peer-daemon.ts';
import { launchRipbed } from './ripbed.ts';

const PEER_LAUNCHERS = new Map<string | undefined, PeerLauncher>([
  ['frr', launchFrr],
  ['bird', launchBird],
]);

export const launchDaemon: Adapter = async (launch) => {
  const program = programOf(launch.network, launch.router.name);
  // Its template library is slow to load.
  if (program) return (await import('./external-daemon.ts')).ExternalDaemon.launch(program, launch);
  const launchPeer = PEER_LAUNCHERS.get(launch.router.daemon);
  return launchPeer ? PeerDaemon.launch(launchPeer, launch) : launchRipbed(launch);
};
