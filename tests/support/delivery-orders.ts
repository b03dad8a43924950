// Every order in which a small network of `fast` routers can meet its faults and receive its packets. Each link keeps the
// packets of one sender in order, and nothing else is assumed. Router 0 is the origin of the one destination.

import { RIP_GROUP } from '#rip/packet.ts';
import { routerAt, RouterStates } from './router-states.ts';

class Search {
  #inputs = new Map();

  /** `links` are { ends, cost }. */
  constructor(links) {
    this.links = links;
    const routers = [...new Set(links.flatMap(({ ends }) => ends))].sort();
    this.machines = routers.map(
      (router) =>
        new RouterStates(
          router,
          links.flatMap(({ ends, cost }, link) => (ends.includes(router) ? [[link, cost]] : [])),
        ),
    );
    this.channels = links.flatMap(({ ends }, link) =>
      ends.flatMap((from) => ends.filter((to) => to !== from).map((to) => ({ link, from, to }))),
    );
  }

  input(fields) {
    const key = JSON.stringify({ ...fields, payload: fields.payload?.toString('hex') });
    if (!this.#inputs.has(key)) this.#inputs.set(key, { ...fields, id: this.#inputs.size });
    return this.#inputs.get(key);
  }

  /** The network once it has started and come to rest. */
  converged(faults) {
    let world = {
      states: [],
      queues: this.channels.map(() => []),
      down: [],
      costs: this.links.map(({ cost }) => cost),
      hasOrigin: true,
      faults: [],
    };
    this.machines.forEach(({ first }, router) => (world = this.after(world, router, first)));
    world = this.give(world, 0, this.input({ isOrigin: true }));
    for (let next; ([next] = this.successors(world)), next;) world = next;
    return { ...world, faults };
  }

  give(world, router, input) {
    return this.after(world, router, this.machines[router].next(world.states[router], input));
  }

  after(world, router, { state, sends }) {
    const [states, queues] = [[...world.states], [...world.queues]];
    states[router] = state;
    for (const send of sends) {
      const link = send.from.index;
      send.input ??= this.input({ from: router, link, payload: send.payload });
      this.channels.forEach((channel, at) => {
        const isAddressed = send.to === RIP_GROUP || routerAt(send.to) === channel.to;
        if (
          channel.link === link &&
          channel.from === router &&
          isAddressed &&
          this.carries(world, link, router, channel.to)
        )
          queues[at] = [...queues[at], send.input];
      });
    }
    return { ...world, states, queues };
  }

  carries({ down }, link, ...ends) {
    return !down.some((each) => each.link === link && ends.includes(each.end));
  }

  /** Both ends of a cable notice a fault, each in its own time. On a LAN only the end that fails does. */
  applyFault(world, { down, up, end, cost, link = down ?? up, restart, vanish }) {
    if (vanish) return this.give({ ...world, hasOrigin: false }, 0, this.input({ isOrigin: false }));
    if (restart !== undefined) return this.give(world, restart, this.input({ restarts: true }));
    const { ends } = this.links[link];
    if (cost)
      return ends.reduce((now, router) => this.give(now, router, this.input({ link, cost })), {
        ...world,
        costs: world.costs.with(link, cost),
      });
    const notice = this.input({ link, isUp: up !== undefined });
    const changed = {
      ...world,
      down: notice.isUp ? world.down.filter((each) => each.link !== link) : [...world.down, { link, end }],
    };
    const queues = changed.queues.map((queue, at) => {
      const channel = this.channels[at];
      return ends.length === 2 && channel.link === link && channel.from === end ? [...queue, notice] : queue;
    });
    return this.give({ ...changed, queues }, end, notice);
  }

  successors(world) {
    const deliveries = world.queues.flatMap((queue, at) =>
      queue.length === 0
        ? []
        : this.give({ ...world, queues: world.queues.with(at, queue.slice(1)) }, this.channels[at].to, queue[0]),
    );
    const [fault, ...faults] = world.faults;
    return fault ? [...deliveries, this.applyFault({ ...world, faults }, fault)] : deliveries;
  }

  hasLoop(world) {
    const walk = (router, depth) =>
      depth > world.states.length ||
      world.states[router].hops.some(({ link, to }) => this.carries(world, link, router, to) && walk(to, depth + 1));
    return world.states.some((_, router) => walk(router, 1));
  }

  /** Routers on a LAN keep the routes of an end that has failed until they time out, which takes time that does not pass here. */
  isRight(world) {
    if (world.down.some(({ link }) => this.links[link].ends.length > 2)) return true;
    const metrics = world.states.map((_, router) => (router === 0 && world.hasOrigin ? 1 : Infinity));
    for (let round = 0; round < metrics.length; round++)
      for (const { link, from, to } of this.channels)
        if (this.carries(world, link, from, to)) metrics[to] = Math.min(metrics[to], metrics[from] + world.costs[link]);
    return world.states.every(({ metric }, router) => metric === metrics[router]);
  }
}

const keyOf = ({ states, queues, faults }) =>
  String.fromCharCode(
    faults.length,
    ...states.map(({ id }) => id),
    ...queues.flatMap((queue) => [queue.length, ...queue.map(({ id }) => id)]),
  );

/** `faults` come in this order, each at any moment. Returns how many states there are, or the first thing that is wrong. */
export function searchOrders(links, faults, limit) {
  const search = new Search(links);
  const [open, seen] = [[search.converged(faults)], new Set()];
  for (let world; (world = open.pop());) {
    if (search.hasLoop(world)) return { problem: 'a loop' };
    const successors = search.successors(world);
    if (successors.length === 0 && !search.isRight(world))
      return { problem: `it ends with the metrics ${world.states.map(({ metric }) => metric)}` };
    for (const next of successors) if (seen.size < seen.add(keyOf(next)).size) open.push(next);
    if (seen.size > limit) return { states: seen.size, isCutShort: true };
  }
  return { states: seen.size };
}

/** As in "01 12 20x3": cables and LANs by their routers' numbers, with any cost after an x. */
export const linksOf = (text) =>
  text.split(' ').map((link) => {
    const [ends, cost = 1] = link.split('x');
    return { ends: [...ends].map(Number), cost: Number(cost) };
  });

/** Each failure of one link or end, each change of one cost, each restart, and the loss of the destination. */
export const singleFaults = (links) => [
  ...links.flatMap(({ ends }, link) => (ends.length > 2 ? ends : ends.slice(0, 1)).map((end) => ({ down: link, end }))),
  ...links.map((_, link) => ({ link, cost: 4 })),
  ...[...new Set(links.flatMap(({ ends }) => ends))].map((restart) => ({ restart })),
  { vanish: true },
];
