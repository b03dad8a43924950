import { execa } from 'execa';
import { Session } from '#session/session.ts';
import { eventually, uniqueName } from '../support/cli.ts';
import { namespaceOf, processesIn } from '../support/host.ts';
import { needs } from '../support/needs.ts';
import { topology } from '../support/topology.ts';

needs('netns')('after a burst that overflows its monitor, a lab still knows what the kernel has', async (t) => {
  const name = uniqueName();
  await using session = await Session.start(topology(`routers: [${name}]\nhosts: [box]\nlinks: [${name} -- box]`), {
    runtime: 'netns',
  });
  await session.call('converge');

  const inLab = (word) => processesIn(namespaceOf(name)).find(({ command }) => command.includes(word)).pid;
  const [monitor, node] = [inLab('all-nsid'), inLab(name)];
  const prefixes = Array.from({ length: 20_000 }, (_, at) => `30.${at >> 8}.${at & 255}.0/24`);
  const input = [
    ...prefixes.map((prefix) => `route add blackhole ${prefix}`),
    ...prefixes.map((prefix) => `route delete ${prefix}`),
    'route add blackhole 40.0.0.0/8\n',
  ].join('\n');
  const asOwner = process.getuid() === 0 ? [] : ['--user', '--preserve-credentials'];
  process.kill(monitor, 'SIGSTOP');
  await execa('nsenter', ['--target', node, ...asOwner, '--net', 'ip', '-batch', '-'], { input });
  process.kill(monitor, 'SIGCONT');

  const known = () => [...(session.knownTables.fibs.get(name)?.keys() ?? [])];
  await eventually(() => known().includes('40.0.0.0/8'), 'the last route');
  await session.lab.read();
  t.deepEqual(known(), ['40.0.0.0/8']);

  // The new monitor has not seen the devices being made.
  await execa('nsenter', [
    '--target',
    node,
    ...asOwner,
    '--net',
    'ip',
    'route',
    'add',
    '50.0.0.0/8',
    'via',
    '10.0.0.2',
  ]);
  await eventually(() => known().includes('50.0.0.0/8'), 'a later route');
  t.deepEqual(session.knownTables.fibs.get(name).get('50.0.0.0/8'), ['10.0.0.2']);
});
