// A RIP daemon for the tests of `ripbed conform`. Its argument is the id of a check, and it then has just the fault that
// this check looks for. With any other argument it has none.

import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { networkInterfaces } from 'node:os';
import { Circuit } from './faulty-circuit.js';
import { age, changed, consider, keyOf, routes, startAgeing } from './faulty-table.js';
import { decode, encode, has, maskOf, toNumber, toText } from './faulty-wire.js';

const config = JSON.parse(readFileSync(process.env.RIPBED_CONFIG, 'utf8'));
const UPDATE = 1000 * process.env.RIPBED_UPDATE;
const GROUP = '224.0.0.9';

const classLength = (address) => (address < 2 ** 31 ? 8 : address < 3 * 2 ** 30 ? 16 : 24);
const within = (address, length) => (address & maskOf(length)) >>> 0;
const isOn = (link, address) => within(address, link.length) === link.subnet;
const isInside = (link, address) => within(address, classLength(address)) === within(link.subnet, classLength(address));

const links = Object.entries(config.interfaces).map(([name, own]) => {
  const [address, length] = networkInterfaces()[name][0].cidr.split('/');
  const { version = 2, send = version, receive = version, ...rest } = { ...config.rip, ...own };
  return { ...rest, send, receive, own: address, length: +length, subnet: within(toNumber(address), +length) };
});
for (const link of links) {
  const route = { address: link.subnet, length: link.length, metric: has('connected-networks') ? 2 : link.cost, link };
  routes.set(keyOf(route), route);
}
for (const { to } of config.static) {
  const tag = has('tag-of-own-route') ? 0 : config.rip.redistribute[0].tag;
  routes.set(to, { address: toNumber(to.split('/')[0]), length: +to.split('/')[1], metric: 1, tag });
}

async function open(port, address = '0.0.0.0') {
  const opened = createSocket({ type: 'udp4', reuseAddr: true, lookup: (host, _, done) => done(null, host, 4) });
  const listening = once(opened, 'listening');
  opened.bind(port, address);
  await listening;
  opened.setBroadcast(true);
  opened.setMulticastLoopback(false);
  return opened;
}
const socket = await open(520);
const sender = has('ports') ? await open(0) : has('source-address') ? await open(520, links[0].own) : socket;

function send(link, packet, to, port = 520) {
  if (has('speak') || (link.send === 'none' && !has('send-none'))) return;
  const broadcasts = link.send === 1 || (link.send === '1-compatible' && !has('send-compatible')) || has('multicast');
  // Small packets are allowed, and no check may take one for a whole update.
  const room = has('entry-limit') ? 60 : has('password-entry-limit') ? 25 : 2;
  const entries = [...packet.entries];
  sender.setMulticastInterface(link.own);
  do {
    const bytes = encode({ version: link.send === 1 ? 1 : 2, ...packet, entries: entries.splice(0, room) }, link.auth);
    sender.send(bytes, port, to ?? (broadcasts ? toText(link.subnet | ~maskOf(link.length)) : GROUP));
  } while (entries.length > 0);
}

/** The prefix that an address with no mask stands for on this link. */
function implied(link, address) {
  const length =
    address === 0 ? 0 : isInside(link, address) && !has('v1-subnet-mask') ? link.length : classLength(address);
  return within(address, length) === address ? length : 32;
}

function entriesFor(link, keys, { version = link.send, splits = !has('split-horizon') } = {}) {
  return [...keys].flatMap((key) => {
    const route = routes.get(key);
    const isReverse = route?.sender && route.link === link && splits;
    if (!route || (isReverse && has('poisoned-reverse', 'demand-poisoned-reverse'))) return [];
    let { address } = route;
    if (version === 1 && route.length > 0) {
      if (route.length < classLength(address) && !has('v1-no-supernet')) return [];
      if (!isInside(link, address) && !has('v1-border')) address = within(address, classLength(address));
    }
    const metric = isReverse ? 16 : route.metric + Number(route.metric === 16 && has('entry-format'));
    const nextHop = has('next-hop-sent') ? route.nextHop : has('demand-next-hop') ? toNumber(link.own) : 0;
    return { address, mask: maskOf(route.length), metric, nextHop, tag: has('tag') ? 0 : route.tag };
  });
}

let largeUpdates = 0;
function advertise(keys, isRegular) {
  // No fault, but what a busy machine may do to any daemon.
  const stalls = has('stall') && isRegular && routes.size > 60 && ++largeUpdates === 2;
  for (const link of links) {
    const entries = entriesFor(link, keys).slice(0, isRegular && has('update-complete') ? 25 : undefined);
    if (stalls) setTimeout(send, 1200, link, { command: 2, entries: entries.splice(25) });
    if (!link.circuit) send(link, { command: 2, entries });
    else if (!isRegular || has('demand-quiet')) link.circuit.push(entries);
  }
}

function answer(link, { version: asked, entries }, { address, port }) {
  const refusesVersion1 =
    link.send === 2 ? !has('v1-request-ignored', 'v1-request-not-v2') : has('v1-request-answered');
  if ((asked === 1 && refusesVersion1) || (entries.length === 0 && !has('request-empty'))) return;
  const version = has('v1-request-not-v2') ? 2 : asked;
  const reply = (found, to) =>
    send(link, { command: 2, version, entries: found }, to, has('request-other-port') ? 520 : port);
  if (entries.length <= 1 && (entries[0]?.family ?? 0) === 0) {
    const table = entriesFor(link, routes.keys(), { version, splits: !has('request-split-horizon') });
    return reply(table, has('request-whole-table') ? GROUP : address);
  }
  const metricOf = (entry) => {
    const route = routes.get(
      keyOf({ address: entry.address, length: Math.clz32(~entry.mask) || implied(link, entry.address) }),
    );
    return has('request-entries-as-is') && route?.link === link
      ? 16
      : (route?.metric ?? (has('request-entries') ? 0 : 16));
  };
  reply(
    entries.map((entry) => ({ ...entry, metric: metricOf(entry) })),
    address,
  );
}

function flawIn({ family, address, mask, metric }, length) {
  const net = address >>> 24;
  if (has('random-datagrams') && family > 100) throw new Error('no such family');
  if (mask !== 0 && mask !== maskOf(length)) return !has('mask-with-holes') || process.exit(9);
  return (
    (family !== 2 && !has('unknown-family')) ||
    (metric === 0 && !has('metric-zero')) ||
    (metric > 16 && !has('metric-too-large')) ||
    (net === 127 && !has('loopback-destination')) ||
    (net === 0 && (length === 0 ? has('default-route') : !has('zero-destination'))) ||
    (net >= 224 && !has('multicast-destination')) ||
    (length === 32 && has('host-route'))
  );
}

function learn(link, { entries }, sender) {
  for (const entry of entries) {
    const length = entry.mask === 0 && !has('no-mask') ? implied(link, entry.address) : Math.clz32(~entry.mask);
    if (flawIn(entry, length) || (entry.metric === 15 && has('count-to-infinity'))) {
      if (has('rest-of-response')) return;
      continue;
    }
    const isNamed = entry.nextHop !== 0 && (isOn(link, entry.nextHop) ? !has('next-hop') : has('distant-next-hop'));
    const metric = Math.min(16, entry.metric + (has('add-cost') ? 0 : has('link-cost') ? 1 : link.cost));
    const heardAt = link.circuit && !has('demand-permanent') ? Infinity : Date.now();
    consider({
      address: within(entry.address, length),
      length,
      metric,
      tag: entry.tag,
      nextHop: isNamed ? entry.nextHop : sender,
      sender,
      link,
      heardAt,
    });
  }
}

const sequences = new Map();
function isFresh(sender, key, sequence) {
  const id = `${sender} ${has('sequence-per-key') ? '' : key}`;
  const isKnown =
    has('md5-neighbour-restart') || [...routes.values()].some((each) => each.sender === sender && each.metric < 16);
  if (isKnown && sequence < sequences.get(id) + Number(has('md5-same-sequence')) && !has('md5-replay', 'hmac-replay'))
    return false;
  return sequences.set(id, sequence);
}

function takesVersion({ receive }, { version, unused, entries }) {
  if (version === 0) return has('version-zero');
  if (
    version === 1 &&
    !has('v1-must-be-zero') &&
    (unused || entries.some((each) => each.tag || each.mask || each.nextHop))
  )
    return false;
  if ((unused && has('unused-field')) || has('v1-learn')) return false;
  return (
    [version, 'both'].includes(receive) || has('receive-only-1', 'receive-only-2', 'receive-none', 'v1-request-not-v2')
  );
}

function receive(bytes, from) {
  const sender = toNumber(from.address);
  const link = links.find((each) => isOn(each, sender)) ?? (has('distant-source') && links[0]);
  const packet =
    link && link.own !== from.address && decode(bytes, link.auth, (key, sequence) => isFresh(sender, key, sequence));
  if (!packet || !takesVersion(link, packet)) return;
  if (packet.command === 1) answer(link, packet, from);
  const isUpdate =
    packet.update.length > 0
      ? link.circuit?.receive(packet, () => startAgeing(link))
      : packet.command === 2 || has(packet.command === 1 ? 'request-not-a-route' : 'unknown-command');
  if (isUpdate && (from.port === 520 || has('wrong-port')) && !has('learn')) learn(link, packet, sender);
  if (has('triggered-limit', 'triggered-rate')) trigger();
}

socket.on('message', receive);
// A socket that is bound to the address takes its unicast packets from the other.
if (has('unicast-response')) await open(520, links[0].own);
for (const link of links) {
  socket.addMembership(GROUP, link.own);
  if (link['demand-circuit'])
    link.circuit = new Circuit(
      (packet) => send(link, packet),
      () => entriesFor(link, routes.keys()),
    );
  else if (!has('request-at-start'))
    send(link, { command: 1, entries: [{ family: 0, address: 0, mask: 0, metric: 16 }] });
}

let quietUntil = 0;
function trigger() {
  if (changed.size === 0 || Date.now() < quietUntil) return;
  advertise(has('triggered-only-changes') ? [...routes.keys()] : changed, false);
  changed.clear();
  quietUntil = has('triggered-limit') ? 0 : Date.now() + (has('triggered-rate') ? 200 : 1100);
}
setInterval(() => {
  age();
  trigger();
}, 200);

(function update() {
  advertise([...routes.keys()], true);
  const jitter = has('update-jitter') ? 0 : (Math.random() - 0.5) / 3;
  setTimeout(update, UPDATE * (has('update-period') ? 0.4 : 1 + jitter));
})();
