// What new costs, offsets and filters do to the routes that are already in the table.

import type { Prefix } from '#ip/address.ts';
import { type Config, inboundCost, maxMetricOf, ripOn } from './config.ts';
import { type Offer, type Path, type Route, UNREACHABLE } from './route.ts';

function costOf(config: Config, prefix: Prefix, { interface: link, neighbour }: Path): number {
  const settings = ripOn(config, link);
  return settings ? inboundCost(settings, prefix, neighbour) : Infinity;
}

export function metricUnder(config: Config, { prefix, advertisedMetric, path }: Offer): number {
  const metric = advertisedMetric + costOf(config, prefix, path);
  return metric <= maxMetricOf(config) ? metric : UNREACHABLE;
}

/** Those of a route's paths that are best under the new settings, and their metric. */
export function bestPathsUnder(
  config: Config,
  before: Config,
  { prefix, metric, paths }: Route,
): Pick<Route, 'paths' | 'metric'> {
  const change = (path: Path): number => costOf(config, prefix, path) - costOf(before, prefix, path);
  const least = Math.min(...paths.map(change));
  const best = metric + least <= maxMetricOf(config) ? paths.filter((path) => change(path) === least) : [];
  return { paths: best.slice(0, config.maxPaths), metric: metric + least };
}
