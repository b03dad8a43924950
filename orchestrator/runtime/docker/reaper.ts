// A small process that outlives a killed command. The fabric's death takes along every container that has started,
// but only the engine can remove one that was created and never started.

import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';

const [id = ''] = process.argv.slice(2);

// Its owner ends it with a signal when all is well, so the end of its input means that the owner is dead.
await text(process.stdin);
const { dockerEngine } = await import('./engine.ts');
const { removeContainers } = await import('./containers.ts');
const { docker } = await dockerEngine();
// The engine may still be working on the owner's last requests.
for (const pause of [0, 500, 2000]) {
  await sleep(pause);
  await removeContainers(docker, id);
}
