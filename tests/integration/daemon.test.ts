// ripbed-ripd alone. It runs by hand on a lab's host, which stands in for any Linux machine.

import { writeFileSync } from 'node:fs';

import ava from 'ava';
import { execa } from 'execa';
import { encodePacket } from '#rip/packet.ts';
import { eventually, labUp, prints } from '../support/cli.ts';
import { scratchFile } from '../support/files.ts';
import { signalDaemon } from '../support/host.ts';
import { RIPD } from '../support/machines.ts';
import { needs } from '../support/needs.ts';
import { entry } from '../support/router.ts';

const test = needs('netns');
const CONFIG = {
  interfaces: { eth0: {}, lo: {} },
  control: '/run/ripd.sock',
  rip: { timers: { triggered: ['0s', '0s'] } },
};
const PAIR = 'routers: [a]\nhosts: [box]\nlinks: [a -- box]';

const routesIn = async (lab, node) => (await lab.sh(node, 'ip route')).stdout;

test('it routes by itself, follows addresses, and leaves the kernel as it found it', async (t) => {
  const lab = await labUp(t, PAIR, 'netns', []);
  await lab.sh('box', 'ip route add 20.0.0.0/8 via 10.0.0.1 proto rip; ip route add 21.0.0.0/8 via 10.0.0.1');
  await lab.sh('box', 'ip nexthop add id 5 via 10.0.0.1 dev eth0; ip route add 20.0.0.0/9 nhid 5 proto rip');
  await lab.sh('box', 'ip route add blackhole 20.0.0.0/10 proto rip metric 7');
  const ripd = ['exec', 'box', '--', process.execPath, RIPD, '--config', scratchFile(JSON.stringify(CONFIG))];
  const daemon = lab(ripd);
  await prints(daemon, /RT: 10.255.0.1\/32 via 10.0.0.1 on eth0, metric 2/);
  t.regex((await lab([...ripd, '--routes'])).stdout, /^10.255.0.1\/32 via 10.0.0.1/m);
  t.regex(await routesIn(lab, 'box'), /10.255.0.1 via 10.0.0.1 dev eth0 proto rip/);
  t.notRegex(await routesIn(lab, 'box'), /20.0.0.0/);
  t.like(await lab(ripd), { exitCode: 3, stderr: 'ripbed-ripd: UDP port 520 is in use; stop the other RIP daemon' });

  await lab.sh('box', 'ip address add 30.0.0.1/32 dev lo; ip address add 30.0.0.2/32 dev lo');
  await eventually(async () => /30.0.0.1 [^]*30.0.0.2 /.test(await routesIn(lab, 'a')), 'the new addresses');
  await lab.sh('box', 'ip address del 30.0.0.1/32 dev lo');
  await eventually(async () => !(await routesIn(lab, 'a')).includes('30.0.0.1 '), 'the lost address');

  await lab.sh('box', signalDaemon('TERM'));
  t.is((await daemon).exitCode, 0);
  t.notRegex(await routesIn(lab, 'a'), /30.0.0.2/);
  t.notRegex(await routesIn(lab, 'box'), /proto rip/);
  t.regex(await routesIn(lab, 'box'), /21.0.0.0/);
});

needs('netns', 'perl')("a response with another interface's source address is not believed", async (t) => {
  const lab = await labUp(t, 'routers: [a]\nhosts: [box, other]\nlinks: [a -- box, a -- other]', 'netns');
  await lab.sh('box', 'ip address add 10.0.1.9/32 dev eth0');
  const send = (source, prefix) => {
    const hex = encodePacket({ command: 'response', version: 2, entries: [entry(prefix, 1)] }).toString('hex');
    const script = `const s = dgram.createSocket('udp4').bind(520, '${source}', () => s.send(Buffer.from('${hex}', 'hex'), 520, '224.0.0.9', () => s.close()))`;
    return lab(['exec', 'box', '--', process.execPath, '-e', script]);
  };
  await send('10.0.1.9', '20.0.0.0/8');
  await send('10.0.0.2', '21.0.0.0/8');
  const { stdout } = await lab(['logs', 'a']);
  t.regex(stdout, /ignored a packet from 10.0.1.9 on eth0: its source is not on the interface's subnet/);
  t.regex(stdout, /RT: 21.0.0.0\/8/);
  t.notRegex(stdout, /RT: 20.0.0.0\/8/);
});

test('SIGHUP rereads the configuration, and keeps the old one if the new is bad', async (t) => {
  const lab = await labUp(t, PAIR, 'netns', []);
  const file = scratchFile(JSON.stringify(CONFIG));
  const daemon = lab(['exec', 'box', '--', process.execPath, RIPD, '--config', file]);
  await prints(daemon, /metric 2/);
  const reload = (text, wanted) => {
    writeFileSync(file, text);
    return Promise.all([prints(daemon, wanted), lab.sh('box', signalDaemon('HUP'))]);
  };
  await reload(JSON.stringify({ ...CONFIG, interfaces: { eth0: { cost: 5 } } }), /10.255.0.1\/32 .* metric 6/);
  const [output] = await reload('{"rip": {"auth": {"secret": sesame}}}', /the old configuration stays: .*not JSON/);
  t.notRegex(output, /sesame/);
  t.regex(await routesIn(lab, 'box'), /10.255.0.1 via/);
});

ava('a bad call or configuration is exit 2 with the cause', async (t) => {
  for (const [args, message] of [
    [[], /--config FILE is required/],
    [['--config', scratchFile('interfaces: {}')], /not JSON/],
    [['--config', scratchFile('{"interface": {}}')], /has no key "interface"/],
  ]) {
    const { exitCode, stderr } = await execa(process.execPath, [RIPD, '--check', ...args], { reject: false });
    t.is(exitCode, 2);
    t.regex(stderr, message);
  }
});

const signalHelper = (signal) => signalDaemon(signal, 'AF_NETLIN[K]');

test('after lost events it reads its interfaces again, and without its helper it cleans up and exits', async (t) => {
  const lab = await labUp(t, PAIR, 'netns', []);
  const daemon = lab(['exec', 'box', '--', process.execPath, RIPD, '--config', scratchFile(JSON.stringify(CONFIG))]);
  await prints(daemon, /metric 2/);
  // Far more events than the socket holds. The link loses its routes unseen, and the last address is not seen either.
  const burst = 'address add 31.0.0.1/32 dev lo\naddress delete 31.0.0.1/32 dev lo\n'.repeat(20_000);
  const batch = scratchFile(`${burst}link set eth0 down\nlink set eth0 up\naddress add 30.0.0.1/32 dev lo\n`);
  await lab.sh('box', `${signalHelper('STOP')}; ip -batch ${batch}; ${signalHelper('CONT')}`);
  await eventually(async () => (await routesIn(lab, 'a')).includes('30.0.0.1 '), 'the new address');
  await eventually(async () => (await routesIn(lab, 'box')).includes('10.255.0.1 '), 'the route');

  await lab.sh('box', signalHelper('KILL'));
  const { exitCode, stderr } = await daemon;
  t.is(exitCode, 3);
  t.regex(stderr, /cannot reach the kernel's routes: the `perl` helper exited/);
  t.notRegex(await routesIn(lab, 'box'), /proto rip/);
});
