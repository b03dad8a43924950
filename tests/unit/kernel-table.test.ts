import test from 'ava';
import { KernelTable, NOBODY, RouteParser } from '#linux/kernel-table.ts';

const parser = new RouteParser((device) => [device === 'eth1' ? '10.0.1.0/24' : '10.0.0.0/24']);
const parseRouteLine = (line) => parser.parse(line);

function watched(...lines) {
  const changes = [];
  const table = new KernelTable((prefix, nextHops) => changes.push(`${prefix} ${nextHops}`));
  const read = (line) => table.apply(parseRouteLine(line), 0);
  lines.forEach(read);
  changes.length = 0;
  return { table, changes, read };
}

const SINGLE = '20.0.0.0/8 via 10.0.0.2 dev eth0 proto rip metric 120 ';
const MULTIPATH =
  '1.2.3.4 proto rip metric 120 \\\tnexthop via 10.0.1.2 dev eth1 weight 1 \\\tnexthop via 10.0.0.2 dev eth0 weight 1 ';

test('the lines of `ip route` are read', (t) => {
  t.like(parseRouteLine(MULTIPATH), {
    deleted: false,
    prefix: '1.2.3.4/32',
    priority: 120,
    nextHops: ['10.0.0.2', '10.0.1.2'],
  });
  t.like(parseRouteLine('default via 10.0.0.1 dev table proto static onlink '), { prefix: '0.0.0.0/0', priority: 0 });
  t.like(parseRouteLine('Deleted blackhole 9.0.0.0/8 proto rip metric 120 '), {
    deleted: true,
    prefix: '9.0.0.0/8',
    priority: 120,
    nextHops: [],
  });
  for (const line of [
    '10.0.0.0/24 dev eth0 proto kernel scope link src 10.0.0.2 linkdown ',
    'local 10.0.0.2 dev eth0 table local proto kernel scope host src 10.0.0.2 ',
    '20.0.0.0/8 via 10.0.0.2 dev eth0 table 7 ',
    '20.0.0.0/8 tos 0x10 via 10.0.0.2 dev eth0 ',
    '10.0.0.0/24 dev eth0 proto bird scope link metric 32 ',
    'default via fe80::1 dev eth0 proto ra metric 1024 pref medium',
  ]) {
    t.is(parseRouteLine(line), undefined);
  }
});

test('only a change of the route that forwards counts', (t) => {
  const { changes, read } = watched(SINGLE);
  read(SINGLE);
  read('20.0.0.0/8 via 10.0.1.2 dev eth1 metric 200 ');
  t.deepEqual(changes, []);
  read(`Deleted ${SINGLE}`);
  t.deepEqual(changes, ['20.0.0.0/8 10.0.1.2']);
});

test('a link that is set down takes the routes that have no other way', (t) => {
  const { table, changes } = watched(SINGLE, MULTIPATH, 'blackhole 9.0.0.0/8 ');
  table.removeRoutesVia(['10.0.0.0/24'], 0);
  t.deepEqual(changes, ['20.0.0.0/8 null']);
});

test('a listing fixes what lost events left wrong, but yields to later events', (t) => {
  const { table, changes } = watched(SINGLE, MULTIPATH);
  table.reconcile([parseRouteLine('30.0.0.0/8 via 10.0.0.2 dev eth0 ')], new Set(['1.2.3.4/32']), 0);
  t.deepEqual(changes, ['20.0.0.0/8 null', '30.0.0.0/8 10.0.0.2']);
});

test('a route with no gateway, or with one on another link, reaches nobody', (t) => {
  for (const line of ['20.0.0.0/8 dev eth0 scope link ', '20.0.0.0/8 via 10.0.0.2 dev eth1 onlink '])
    t.deepEqual(parseRouteLine(line).nextHops, [NOBODY]);
});

test('a new route stays when the old one of the same metric is deleted after it', (t) => {
  const { changes, read } = watched(SINGLE);
  read('20.0.0.0/8 via 10.0.1.2 dev eth1 proto rip metric 120 ');
  read(`Deleted ${SINGLE}`);
  t.deepEqual(changes, ['20.0.0.0/8 10.0.1.2']);
});
