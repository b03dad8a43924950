// The routes of faulty-ripd.js.

import { spawn } from 'node:child_process';
import { has, toText } from './faulty-wire.js';

const [TIMEOUT, GARBAGE] = ['TIMEOUT', 'GARBAGE'].map((name) => 1000 * process.env[`RIPBED_${name}`]);

const ip = spawn('ip', ['-force', '-batch', '-'], { stdio: ['pipe', 'ignore', 'ignore'] });

export const routes = new Map();
export const changed = new Set();
export const keyOf = ({ address, length }) => (has('masks') ? toText(address) : `${toText(address)}/${length}`);
/** What the demand circuit's peer has offered. */
const alternatives = new Map();

function adopt(route) {
  const old = routes.get(keyOf(route));
  const isLost = route.metric >= 16 && !(has('unreachable-offer') && !old);
  const deleteAt = isLost
    ? Date.now() + GARBAGE / (has('garbage-advertised') ? 10 : 1)
    : has('garbage-cancelled')
      ? old?.deleteAt
      : undefined;
  routes.set(keyOf(route), { ...route, deleteAt });
  const kind = !old ? 'new-route' : route.hasExpired ? 'timeout' : isLost ? 'withdrawal' : 'new-metric';
  if (!has(`triggered-${kind}`)) changed.add(keyOf(route));
  const prefix = `${toText(route.address)}/${route.length}`;
  const command = isLost
    ? ['delete', prefix, 'metric', '9']
    : ['replace', prefix, 'via', toText(route.nextHop), 'metric', '9'];
  const isInstalled = !isLost && old?.metric < 16 && old.nextHop === route.nextHop;
  if (!isInstalled && !has('install') && !(isLost && has('withdrawal'))) ip.stdin.write(`route ${command.join(' ')}\n`);
  const alternative = isLost && !has('demand-alternative') && alternatives.get(keyOf(route));
  if (alternative && alternative.metric < 16 && !route.link.circuit) adopt(alternative);
}

export function consider(offer) {
  const old = routes.get(keyOf(offer));
  if (offer.link.circuit) alternatives.set(keyOf(offer), offer);
  if (!old)
    return void ((offer.metric < (has('largest-metric') ? 15 : 16) || has('unreachable-offer')) && adopt(offer));
  if (!old.sender) return void (has('own-network') && adopt(offer));
  if (offer.sender === old.sender) {
    if (offer.metric > old.metric && offer.metric < 16 && has('worse-from-next-hop')) return;
    if (offer.metric !== old.metric || (offer.metric === 16 && has('garbage-not-restarted'))) adopt(offer);
    else if (!has('timeout-refresh')) old.heardAt = offer.heardAt;
    return;
  }
  if (has('timeout-other-neighbour')) old.heardAt = offer.heardAt;
  const isStale = has('equal-route') || (Date.now() - old.heardAt > TIMEOUT / 2 && !has('equal-route-when-stale'));
  const isTaken =
    offer.metric === 16
      ? has('withdrawal-by-other')
      : (offer.metric < old.metric && !has('better-route')) ||
        (offer.metric === old.metric && isStale) ||
        has('worse-route');
  if (isTaken) adopt(offer);
}

export function startAgeing(link) {
  for (const route of routes.values()) if (route.link === link && route.sender) route.heardAt = Date.now();
}

export function age() {
  for (const [key, route] of routes) {
    const hasExpired = route.metric < 16 && Date.now() > route.heardAt + TIMEOUT / (has('timeout') ? 2 : 1);
    if (hasExpired) adopt({ ...route, metric: 16, hasExpired });
    if ((hasExpired && has('timeout-poison')) || (Date.now() > route.deleteAt && !has('garbage-collected')))
      routes.delete(key);
  }
}
