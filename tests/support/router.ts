// One engine on a clock that the test turns, with its neighbours' part spoken by the test.

import { readConfig } from '#daemon/config-file.ts';
import { hashes } from '#daemon/hashes.ts';
import { ObservedEngine } from '#daemon/observed-engine.ts';
import { Protocols } from '#daemon/protocols.ts';
import { seededRandom } from '#daemon/random.ts';
import {
  address,
  contains,
  formatAddress,
  formatPrefix,
  maskLength,
  maskOf,
  parseInterfaceAddress,
} from '#ip/address.ts';

import { decodePacket, encodePacket } from '#rip/packet.ts';

export const SECOND = 1000;
const INTERFACES = { eth0: '10.0.0.1/24', eth1: '10.0.1.1/24', eth2: '10.0.2.1/24' };

export function entry(prefix, metric, { nextHop = '0.0.0.0', ...rest } = {}) {
  const [network, mask] = prefix.split('/');
  const bits = mask.includes('.') ? address(mask) : maskOf(Number(mask));
  return { family: 2, tag: 0, address: address(network), mask: bits, nextHop: address(nextHop), metric, ...rest };
}

export class TestRouter {
  now = 0;
  sent = [];
  /** Next hops by prefix, as the effects have left them. */
  kernel = new Map();
  drops = [];
  isCongested = false;
  #wakeAt = Infinity;
  #addresses;
  #down = new Set();
  #router;

  constructor({ addresses = INTERFACES, seed = 1, startedAt = 1000, saved, ...config } = {}) {
    this.#addresses = addresses;
    const environment = {
      random: seededRandom(seed),
      hashes,
      unixTime: (now) => startedAt + Math.floor(now / SECOND),
      isCongested: () => this.isCongested,
    };
    const engine = new Protocols(this.#config(config), environment, saved);
    this.#router = new ObservedEngine(engine, { wants: () => true, onEvent: () => undefined });
    this.#reportInterfaces();
  }

  get engine() {
    return this.#router.engine;
  }

  get status() {
    return this.#router.status(this.now);
  }

  route(prefix) {
    return this.#router.table().find((route) => route.prefix === prefix);
  }

  /** As in "3 via 10.0.0.2", "16", or undefined. */
  way(prefix) {
    const route = this.route(prefix);
    return route && [route.metric, ...route.nextHops.map((hop) => hop.address)].join(' via ');
  }

  /** `routes` is a list of entries, or metrics by prefix. */
  hear(source, routes, { command = 'response', version = 2, update, ...rest } = {}) {
    const entries = Array.isArray(routes)
      ? routes
      : Object.entries(routes).map(([prefix, metric]) => entry(prefix, metric));
    this.receive(source, encodePacket({ command, version, update, entries }), rest);
  }

  receive(source, payload, { port = 520, on } = {}) {
    const link = this.#interfaces().find(({ name, subnet }) => (on ? name === on : contains(subnet, address(source))));
    this.handle({
      type: 'datagram',
      index: link.index,
      local: link.address,
      source: address(source),
      sourcePort: port,
      payload,
    });
  }

  advance(milliseconds) {
    const end = this.now + milliseconds;
    while (this.#wakeAt <= end) {
      this.now = Math.max(this.now, this.#wakeAt);
      this.handle({ type: 'timer' });
    }
    this.now = end;
  }

  setLink(name, up) {
    this.#down[up ? 'delete' : 'add'](name);
    this.#reportInterfaces();
  }

  configure(config) {
    this.handle({ type: 'configure', config: this.#config(config) });
  }

  /** What was sent since the last call, on one interface or on all. */
  take(on) {
    return this.sent.splice(0).filter((message) => !on || message.on === on);
  }

  /** What the next periodic update says on an interface. */
  nextUpdate(on) {
    this.take();
    const isPeriodic = (message) => message.on === on && message.reason === 'periodic';
    for (let waited = 0; waited < 1000 && !this.sent.some(isPeriodic); waited++) this.advance(100);
    const messages = this.take().filter(isPeriodic);
    return { ...messages[0], routes: Object.assign({}, ...messages.map(({ routes }) => routes)) };
  }

  handle(input) {
    for (const effect of this.#router.handle(input, this.now)) {
      if (effect.type === 'wake') this.#wakeAt = effect.at;
      else if (effect.type === 'send') this.sent.push(this.#read(effect));
      else if (effect.type === 'dropped') this.drops.push(effect.reason);
      else if (effect.type === 'remove') this.kernel.delete(formatPrefix(effect.prefix));
      else if (effect.type === 'install') {
        this.kernel.set(
          formatPrefix(effect.prefix),
          effect.nextHops.map((hop) => formatAddress(hop.address)),
        );
      }
    }
  }

  #read({ from, to, port, payload, reason }) {
    const packet = decodePacket(payload);
    const prefixOf = (each) => formatAddress(each.address) + (packet.version === 1 ? '' : `/${maskLength(each.mask)}`);
    const routes = Object.fromEntries(packet.entries.map((each) => [prefixOf(each), each.metric]));
    const entryFor = (prefix) => packet.entries.find((each) => prefixOf(each) === prefix);
    return { ...packet, time: this.now, on: from.name, to: formatAddress(to), port, reason, payload, routes, entryFor };
  }

  #config({ interfaces, ...rest }) {
    const all = Object.fromEntries(Object.keys(this.#addresses).map((name) => [name, {}]));
    const chosen = Object.entries({ ...all, ...interfaces }).filter(([, settings]) => settings);
    return readConfig({ ...rest, interfaces: Object.fromEntries(chosen) }).rip;
  }

  #interfaces() {
    return Object.entries(this.#addresses).map(([name, text], index) => ({
      index,
      name,
      loopback: name === 'lo',
      ...parseInterfaceAddress(text),
    }));
  }

  #reportInterfaces() {
    const all = this.#interfaces();
    this.handle({
      type: 'interfaces',
      interfaces: all.filter(({ name }) => !this.#down.has(name)),
      addresses: all.map((each) => each.address),
    });
  }
}
