import { deviceOf } from '#topology/addresses.ts';
import type { Network } from '#topology/model.ts';
import { indexOf, senderAddresses } from '#topology/network.ts';
import type { EndSettings } from '#topology/schema/rip.ts';
import { bfdOf, timersOf } from '#topology/settings.ts';

/** The configuration file for a router's ripbed-ripd, with its timers divided by `speed`. */
export function daemonConfig(network: Network, name: string, speed: number): Record<string, unknown> {
  const router = indexOf(network).router(name);
  const scaled = (milliseconds: number): string => `${(milliseconds / speed).toFixed(6).replace(/\.?0+$/, '')}ms`;
  const timers = Object.entries<number | readonly number[]>({ ...timersOf(router.rip) }).map(
    ([name, value]) => [name, typeof value === 'number' ? scaled(value) : value.map(scaled)] as const,
  );
  const forDaemon = (settings: EndSettings): object => {
    const bfd = bfdOf(settings, speed);
    return {
      ...byAddress(network, settings),
      ...(bfd && { bfd: { ...bfd, interval: `${Number(bfd.interval.toFixed(3))}ms` } }),
    };
  };
  const ends = indexOf(network)
    .attachmentsOf(name)
    .map(({ end }) => end);
  const interfaces = ends.flatMap((end) =>
    end.rip ? [[deviceOf(end), { ...forDaemon(end.rip), cost: end.cost }] as const] : [],
  );
  return {
    rip: { ...forDaemon(router.rip), timers: Object.fromEntries(timers) },
    static: (router.static ?? []).map(({ to, via, distance }) => ({
      to,
      ...(via && { via }),
      ...(distance && { distance }),
    })),
    interfaces: { ...(router.loopbacks.length > 0 && { lo: {} }), ...Object.fromEntries(interfaces) },
    labels: Object.fromEntries(ends.flatMap((end) => (end.device === undefined ? [] : [[end.device, end.interface]]))),
  };
}

/** The daemon knows its neighbours only by address. */
function byAddress<Settings extends EndSettings>(network: Network, settings: Settings): Settings {
  const { filter } = settings;
  if (!filter?.in) return settings;
  const inbound = { ...filter.in };
  for (const key of ['allow-from', 'deny-from'] as const)
    if (inbound[key]) inbound[key] = senderAddresses(network, inbound[key]);
  return { ...settings, filter: { ...filter, in: inbound } };
}
