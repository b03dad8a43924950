// The states of one `fast` engine whose clock stands still, as a graph. An engine cannot be copied, so a state is rebuilt by
// replaying the inputs that first led to it.

import { readConfig } from '#daemon/config-file.ts';
import { hashes } from '#daemon/hashes.ts';
import { prefix, toAddress, toPrefix } from '#ip/address.ts';
import { PathColumn } from '#rip/columns.ts';
import { Engine } from '#rip/engine.ts';
import { EncodedEntries } from '#rip/entries.ts';

export const DESTINATION = prefix('20.0.0.0/8');
export const addressOn = (link, router) => toAddress((10 << 24) | (link << 8) | (router + 1));
export const routerAt = (address) => (address & 255) - 1;

/** Counters, caches and settings, none of which steers what the engine does next. */
const IRRELEVANT = new Set(
  'counters receiver revision deferrals reusedOffer settings config environment tokens neighbours wakeAt'.split(' '),
);

function fingerprint(value, seen = new Map()) {
  if (typeof value !== 'object' || value === null) return typeof value === 'function' ? '' : String(value);
  if (value instanceof PathColumn) {
    const numbers = (row, at) => Array.from({ length: value.width }, (_, field) => value.get(row, at, field));
    return value.lists.map((paths, row) => paths.map((path, at) => [path.neighbour, numbers(row, at)])).join(';');
  }
  if (value instanceof EncodedEntries) return JSON.stringify(value.decode());
  if (seen.has(value)) return `#${seen.get(value)}`;
  seen.set(value, seen.size);
  if (ArrayBuffer.isView(value)) return value.join();
  const parts =
    Symbol.iterator in value
      ? [...value]
      : Object.keys(value).flatMap((key) => (IRRELEVANT.has(key) && !Array.isArray(value[key]) ? [] : [value[key]]));
  return `[${parts.map((part) => fingerprint(part, seen)).join()}]`;
}

/** `inputs` are: { from, link, payload }, { link, isUp }, { link, cost }, { isOrigin } and { restarts }. */
class Replay {
  constructor(router, costs) {
    Object.assign(this, { router, costs: new Map(costs), down: new Set(), isOrigin: false, sends: [] });
    this.start();
  }

  get config() {
    const interfaces = Object.fromEntries([...this.costs].map(([link, cost]) => [`eth${link}`, { cost }]));
    return readConfig({
      interfaces: { lo: {}, ...interfaces },
      rip: { profile: 'fast', timers: { triggered: ['0s', '0s'] } },
    }).rip;
  }

  start() {
    this.engine = new Engine(
      this.config,
      { random: () => 0, hashes, unixTime: () => 0, isCongested: () => false },
      this.saved,
    );
    this.nextHops = [];
    this.reportLinks();
  }

  /** The links' own subnets are not advertised, which leaves one destination. */
  reportLinks() {
    const links = [...this.costs.keys()]
      .filter((link) => !this.down.has(link))
      .map((link) => {
        const address = addressOn(link, this.router);
        return {
          index: link,
          name: `eth${link}`,
          address,
          subnet: toPrefix(address, 24),
          loopback: false,
          linkScope: true,
        };
      });
    const loopback = { index: -1, name: 'lo', address: toAddress((20 << 24) | 1), subnet: DESTINATION, loopback: true };
    this.handle({ type: 'interfaces', interfaces: this.isOrigin ? [...links, loopback] : links, addresses: [] });
  }

  apply({ from, link, payload, isUp, cost, isOrigin, restarts }) {
    this.sends = [];
    if (payload)
      this.handle({
        type: 'datagram',
        index: link,
        local: addressOn(link, this.router),
        source: addressOn(link, from),
        sourcePort: 520,
        payload,
      });
    else if (restarts) this.start();
    else if (cost) {
      this.costs.set(link, cost);
      this.handle({ type: 'configure', config: this.config });
    } else {
      if (isUp !== undefined) this.down[isUp ? 'delete' : 'add'](link);
      this.isOrigin = isOrigin ?? this.isOrigin;
      this.reportLinks();
    }
  }

  handle(input) {
    const { dual } = this.engine.context.fast;
    const [number, sent] = [dual.number, this.sends.length];
    for (const port of this.engine.ports) port.queue.tokens = Infinity;
    for (let next = input; next; next = this.engine.wakeAt <= 0 && { type: 'timer' }) {
      for (const effect of this.engine.handle(next, 0)) {
        if (effect.type === 'send') this.sends.push(effect);
        else if (effect.type === 'save') this.saved = effect.state;
        else if (effect.type === 'install' || effect.type === 'remove') this.nextHops = effect.nextHops ?? [];
      }
    }
    // A number that no packet has used can serve again, so that more states are equal.
    if (!this.sends.slice(sent).some(({ reason }) => reason === 'query' || reason === 'check')) dual.number = number;
  }
}

export class RouterStates {
  #known = new Map();

  constructor(router, costs) {
    Object.assign(this, { router, costs });
    const replay = new Replay(router, costs);
    this.first = { state: this.#stateOf(replay, []), sends: replay.sends };
  }

  /** The state that an input leads to, and the packets that are sent on the way. `input.id` tells inputs apart. */
  next(state, input) {
    if (!state.transitions.has(input.id)) {
      const [replay, history] = [new Replay(this.router, this.costs), [...state.history, input]];
      for (const each of history) replay.apply(each);
      state.transitions.set(input.id, { state: this.#stateOf(replay, history), sends: replay.sends });
    }
    return state.transitions.get(input.id);
  }

  #stateOf({ engine, nextHops, costs, saved }, history) {
    const key = hashes.hash('md5', Buffer.from(fingerprint([engine, costs, JSON.stringify(saved)]))).toString('base64');
    if (!this.#known.has(key)) {
      const hops = nextHops.map(({ address, interface: { index } }) => ({ link: index, to: routerAt(address) }));
      const metric = engine.table.routes.get(DESTINATION)?.metric ?? Infinity;
      this.#known.set(key, {
        id: this.#known.size,
        history,
        hops,
        metric: metric < 16 ? metric : Infinity,
        transitions: new Map(),
      });
    }
    return this.#known.get(key);
  }
}
