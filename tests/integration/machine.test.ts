// ripbed-ripd on a machine that is not as tidy as a lab's.

import { readFileSync } from 'node:fs';
import { execa } from 'execa';
import { BFD_PORT, encodeControl } from '#bfd/packet.ts';
import { eventually, ripbed } from '../support/cli.ts';
import { scratchFile } from '../support/files.ts';
import { machines, QUICK, RIPD, staticRoutes } from '../support/machines.ts';
import { sideBySide } from '../support/needs.ts';

const test = sideBySide('netns');
const ETH0 = { interfaces: { eth0: {}, lo: {} }, rip: QUICK };
const RIP_ROUTES = 'ip route show table all proto rip';

/** b has a loopback, and both run the daemon once `prepare` is done. */
async function pair(t, { prepare = () => undefined, own = {}, its = {} } = {}) {
  const [a, b] = await machines(t);
  await b.sh('ip address add 10.9.0.1/32 dev lo');
  await prepare(a, b);
  const [daemon, neighbour] = await Promise.all([a.ripd({ ...ETH0, ...own }), b.ripd({ ...ETH0, ...its })]);
  return { a, b, daemon, neighbour };
}

test('a route that the kernel refused is tried again, and one that was deleted or overwritten is put back', async (t) => {
  const { a, daemon } = await pair(t, { prepare: (a) => a.sh('ip route flush scope link') });
  await eventually(() => daemon.log.includes('cannot install'), 'the refusal');
  t.regex(daemon.log, /cannot install the route to 10.9.0.1\/32: Nexthop has invalid gateway/);
  for (const change of ['add 10.0.0.0/24 dev eth0', 'flush proto rip', 'replace 10.9.0.1 dev eth0 metric 120']) {
    await a.sh(`ip route ${change}`);
    await a.shows(RIP_ROUTES, /10.9.0.1 via 10.0.0.2/);
  }
  t.regex(await a.sh('ip route'), /10.9.0.1 dev eth0 scope link metric 120/);
  t.is(daemon.log.match(/cannot install/g).length, 1);
});

test("another's route of the same metric stays and wins, and so does DHCP's default route", async (t) => {
  const { a, b, daemon } = await pair(t, {
    prepare: (a) =>
      a.sh('ip route add default via 10.0.0.9 proto dhcp metric 1024; ip route add 10.9.0.1 via 10.0.0.9 metric 120'),
    its: { rip: { ...QUICK, 'default-originate': true } },
  });
  const theirs = async () => (await a.sh('ip route')).split('\n').filter((line) => line.includes('via 10.0.0.9'));
  await a.shows(RIP_ROUTES, /default via 10.0.0.2[^]*10.9.0.1 via 10.0.0.2/);
  for (const target of ['198.51.100.1', '10.9.0.1']) t.regex(await a.sh(`ip route get ${target}`), /via 10.0.0.9/);
  // The route changes beside its rival.
  await b.sh(
    'ip address add 10.0.0.3/24 dev eth0; echo 1 >/proc/sys/net/ipv4/conf/eth0/promote_secondaries; ip address del 10.0.0.2/24 dev eth0',
  );
  await a.shows(RIP_ROUTES, /10.9.0.1.*\s.*via 10.0.0.3|10.9.0.1 via 10.0.0.3/);
  t.is((await theirs()).length, 2);
  await daemon.stop();
  t.is((await theirs()).length, 2);
  t.is(await a.sh(RIP_ROUTES), '');
});

test("the kernel's table and metric can be set, and changed while it runs", async (t) => {
  const { a, daemon } = await pair(t, {
    prepare: (a) =>
      a.sh('ip route add blackhole 21.0.0.0/8 proto rip; ip route add blackhole 22.0.0.0/8 proto rip table 1000'),
    own: { kernel: { table: 1000, metric: 7 } },
  });
  await a.shows(RIP_ROUTES, /10.9.0.1 via 10.0.0.2 dev eth0 table 1000 metric 7/);
  daemon.reload({ ...ETH0, kernel: { table: 9 } });
  await a.shows(RIP_ROUTES, /^10.9.0.1 via 10.0.0.2 dev eth0 table 9 metric 120 \nblackhole 21.0.0.0\/8 $/);
  await daemon.stop();
  t.is(await a.sh(RIP_ROUTES), 'blackhole 21.0.0.0/8 ');
});

for (const [kind, lan] of [
  ['a RIP interface', { lan: {} }],
  ['another device', {}],
]) {
  test(`after ${kind} loses its carrier, packets take RIP's way round`, async (t) => {
    const [a, b, bridge] = await machines(t, 3);
    await a.cable('lan 10.1.0.1/24', bridge, 'p1');
    await b.cable('lan 10.1.0.2/24', bridge, 'p2');
    const [daemon] = await Promise.all([
      a.ripd({ interfaces: { eth0: {}, ...lan } }),
      b.ripd({ interfaces: { eth0: {}, lan: {} }, rip: QUICK }),
    ]);
    await bridge.sh('ip link set p1 down');
    await a.shows('ip route get 10.1.0.9 || true', /via 10.0.0.2/);
    await daemon.stop();
    t.is(await a.sh('cat /proc/sys/net/ipv4/conf/lan/ignore_routes_with_linkdown'), '0');
  });
}

const SPARE = 'ip link add spare type veth peer name far; ip link set spare up; ip link set far up';

test('a second device in a subnet, or with the same address, changes nothing', async (t) => {
  const { a, b, daemon } = await pair(t, {
    prepare: (a) => a.sh(`${SPARE}; ip address add 10.0.0.1/32 dev spare; ip address add 10.8.0.1/24 dev lo`),
  });
  await a.shows(RIP_ROUTES, /10.9.0.1 via 10.0.0.2 dev eth0/);
  await a.sh(
    'ip address add 10.8.0.254/24 dev spare; ip address add 10.0.0.1/32 dev far; ip address add 10.7.0.1/32 dev lo',
  );
  await b.shows(RIP_ROUTES, /10.7.0.1 via 10.0.0.1/);
  t.regex(await b.sh(RIP_ROUTES), /10.8.0.0\/24 via 10.0.0.1/);
  t.notRegex(daemon.log, /ripbed-ripd:|unreachable/);
});

for (const profile of ['rfc', 'fast']) {
  test(`with two ports on one LAN, a route of ${profile} has a path by each, and leaves the one that dies`, async (t) => {
    const [a, b, bridge] = await machines(t, 3);
    await a.cable('one 10.1.0.1/24', bridge, 'p1');
    await a.cable('two 10.1.0.2/24', bridge, 'p2');
    await b.cable('lan 10.1.0.9/24', bridge, 'p3');
    await bridge.sh('ip link add br0 up type bridge; for port in p1 p2 p3; do ip link set $port master br0; done');
    await b.sh('ip address add 10.9.0.1/32 dev lo');
    const rip = { ...QUICK, profile };
    await Promise.all([
      a.ripd({ interfaces: { one: {}, two: {} }, rip }),
      b.ripd({ interfaces: { lan: {}, lo: {} }, rip }),
    ]);
    await a.shows(RIP_ROUTES, /(nexthop via 10.1.0.9 dev (one|two) .*\s*){2}/);
    await bridge.sh('ip link set p1 down');
    await a.shows(RIP_ROUTES, /^10.9.0.1 via 10.1.0.9 dev two metric 120 $/);
  });
}

test('its own secondary address is no gateway, and addresses of link or host scope are not advertised', async (t) => {
  const { a, b } = await pair(t, {
    prepare: (a) =>
      a.sh(`ip address add 10.0.0.254/24 dev eth0; ip address add 169.254.3.4/16 dev eth0
      ip address add 10.5.0.1/24 dev eth0 scope link; ip address add 10.6.0.1/32 dev lo scope host; ip address add 10.7.0.1/32 dev lo`),
    its: { static: [{ to: '10.8.0.0/24', via: '10.0.0.254' }], rip: { ...QUICK, redistribute: ['static'] } },
  });
  await a.shows(RIP_ROUTES, /10.8.0.0\/24 via 10.0.0.2/);
  await b.shows(RIP_ROUTES, /10.7.0.1/);
  t.regex(await b.sh(RIP_ROUTES), /^10.7.0.1 via 10.0.0.1 .*$/);
});

test('unicast neighbours that are dead do not hold up one that is alive', async (t) => {
  const neighbors = ['10.0.0.2', ...Array.from({ length: 10 }, (_, at) => `10.0.0.${101 + at}`)];
  const { a, b } = await pair(t, {
    // ARP never gives up on them here, so a buffer that they had filled would stay full.
    prepare: (a) => a.sh('echo 3600000 >/proc/sys/net/ipv4/neigh/eth0/retrans_time_ms'),
    own: {
      interfaces: { lo: {}, eth0: { passive: true, neighbors } },
      static: staticRoutes(3000),
      rip: { ...QUICK, redistribute: ['static'] },
      log: 'warnings',
    },
    its: { log: 'warnings' },
  });
  await b.shows(`${RIP_ROUTES} | wc -l`, /^3000$/);
  await a.sh('ip address add 10.8.0.1/32 dev lo');
  await b.shows('ip route show 10.8.0.1', /via/);
});

sideBySide('netns', 'ripd')('FRR gets all of a farewell of 2,000 routes', async (t) => {
  const { stdout, exitCode } = await ripbed([
    'test',
    '--runtime',
    'netns',
    scratchFile(`
routers:
  a: { rip: { redistribute: [static] }, static: ${JSON.stringify(staticRoutes(2000))} }
  b: { daemon: frr }
links: [a -- b]
scenario: [converge, stop: a, converge: 100s]`),
  ]);
  t.is(exitCode, 0, stdout);
});

test('it outlives a SIGHUP to its process group, and --status gives times that mean something', async (t) => {
  const { a, b, daemon } = await pair(t);
  await a.shows(RIP_ROUTES, /10.9.0.1/);
  process.kill(-daemon.pid, 'SIGHUP');
  await b.sh('ip address add 10.9.0.2/32 dev lo');
  await a.shows(RIP_ROUTES, /10.9.0.2/);
  const [{ lastUpdate, secondsSinceUpdate }] = JSON.parse(await daemon.query('--status')).neighbours;
  t.true(Math.abs(Date.now() - lastUpdate) < 600_000 && secondsSinceUpdate < 600);
  t.like(await daemon.stop(), { exitCode: 0 });
});

test('after a crash, `fast` takes no offer until its former neighbours have answered or are given up', async (t) => {
  const [a, b, c] = await machines(t, 3);
  await a.cable('eth1 10.0.1.1/24', c, 'eth0 10.0.1.2/24');
  await Promise.all([b, c].map((each, at) => each.sh(`ip address add 10.9.0.${at + 1}/32 dev lo`)));
  const rip = { profile: 'fast', timers: { update: '9s' } };
  const config = { interfaces: { eth0: {}, eth1: {} }, rip, state: `${scratchFile('')}.state` };
  const [first, , third] = await Promise.all([a.ripd(config), b.ripd({ ...ETH0, rip }), c.ripd({ ...ETH0, rip })]);
  await a.shows(RIP_ROUTES, /10.9.0.1[^]*10.9.0.2/);
  await Promise.all([first.stop('SIGKILL'), third.stop('SIGKILL')]);
  const second = await a.ripd({ ...config, log: 'packets' });
  await eventually(() => /RT: 10.9.0.1\/32 via/.test(second.log), "b's route");
  const before = second.log.split('RT: 10.9.0.1/32 via')[0];
  t.true(before.match(/to 10.0.1.2 .* to greet it/g).length >= 1);
});

test('BFD ignores a packet whose TTL is not 255', async (t) => {
  const { b, daemon } = await pair(t, { own: { rip: { ...QUICK, bfd: true } } });
  await eventually(() => daemon.log.includes('has started'), 'the session');
  const packet = {
    state: 'down',
    diagnostic: 0,
    multiplier: 255,
    myDiscriminator: 7,
    yourDiscriminator: 0,
    desiredMinTx: 1000,
    requiredMinRx: 1000,
  };
  const stateAfter = async (ttl) => {
    const send = `const s = dgram.createSocket('udp4').bind(() => { s.setTTL(${ttl}); s.send(Buffer.from('${encodeControl(packet).toString('hex')}', 'hex'), ${BFD_PORT}, '10.0.0.1', () => s.close()) })`;
    await b.sh(`${process.execPath} -e "${send}"`);
    return JSON.parse(await daemon.query('--status')).bfd[0].state;
  };
  t.deepEqual([await stateAfter(254), await stateAfter(255)], ['down', 'init']);
});

sideBySide('systemd-analyze')('systemd finds no fault in the unit, and rates it well', async (t) => {
  const unit = 'router-image/ripbed-ripd.service';
  t.like(await execa('systemd-analyze', ['verify', `./${unit}`], { all: true }), { all: '' });
  await t.notThrowsAsync(execa('systemd-analyze', ['security', '--offline=true', '--threshold=25', `./${unit}`]));
  t.regex(
    (await execa(process.execPath, [RIPD, '--help'])).stdout,
    new RegExp(/ripbed-ripd (--\w+)/.exec(readFileSync(unit, 'utf8'))[1]),
  );
});
