// Lines for `ip -batch`. A device's name always follows `name` or `dev`, or `ip` would read some names as keywords.

export interface NewDevice {
  name: string;
  index: number;
  /** A process in the namespace where the device is created. Default: the namespace of `ip`. */
  pid?: number;
}

/** With no gateway, this is a blackhole route. */
export interface StaticRouteSpec {
  prefix: string;
  /** The kernel's metric. Of several routes to one prefix, it uses that with the lowest. */
  priority: number;
  gateways: readonly { address: string; device: string }[];
}

const newDevice = ({ name, index, pid }: NewDevice): string =>
  `name ${name} index ${index}${pid === undefined ? '' : ` netns ${pid}`}`;

// `onlink`, because the carrier may come a moment after the command that brings the link up.
function staticRoute({ prefix, priority, gateways }: StaticRouteSpec): string {
  const hops = gateways.map(
    ({ address, device }) => `${gateways.length > 1 ? 'nexthop ' : ''}via ${address} dev ${device} onlink`,
  );
  return [...(hops.length > 0 ? [] : ['blackhole']), prefix, `proto static metric ${priority}`, ...hops].join(' ');
}

/** A rule between the local and main tables: nothing is forwarded or answered, but the links stay up. */
const DROP_ALL = 'priority 1 blackhole';

export const ipCommand = {
  addVeth: (near: NewDevice, far: NewDevice) => `link add ${newDevice(near)} type veth peer ${newDevice(far)}`,
  addBridge: (bridge: NewDevice) => `link add ${newDevice(bridge)} up type bridge mcast_snooping 0`,
  joinBridge: (device: string, bridge: string) => `link set dev ${device} master ${bridge} up`,
  setLink: (device: string, state: 'up' | 'down') => `link set dev ${device} ${state}`,
  deleteLink: (device: string) => `link delete dev ${device}`,
  addAddress: (device: string, address: string) => `address add ${address} broadcast + dev ${device}`,
  // The node answers for the whole subnet. That route is in the main table, where a longer prefix can override it.
  addLoopback: (address: string, subnet: string) =>
    subnet.endsWith('/32')
      ? [`address add ${address} dev lo`]
      : [`address add ${address} dev lo noprefixroute`, `route replace local ${subnet} dev lo table main proto kernel`],
  flushNeighbours: (device: string) => `neighbour flush dev ${device}`,
  addStaticRoute: (route: StaticRouteSpec) => `route replace ${staticRoute(route)}`,
  deleteStaticRoute: (route: StaticRouteSpec) => `route delete ${staticRoute(route)}`,

  flushRoutes: (protocol: string) => `route flush proto ${protocol}`,
  /** Every route but the connected ones. */
  flushRemoteRoutes: () => 'route flush scope global',
  startDroppingAll: () => `rule add ${DROP_ALL}`,
  stopDroppingAll: () => `rule delete ${DROP_ALL}`,
} satisfies Record<string, (...args: never[]) => string | string[]>;
