import { writeFile } from 'node:fs/promises';
import { readIfExists } from './files.ts';

/** A new namespace inherits much from its host, and hosts differ. These are set before any link is made. */
export function nodeSysctls(forwards: boolean): Record<string, string> {
  const perInterface = {
    // Paths are often asymmetric while a network converges.
    rp_filter: '0',
    // An ICMP redirect would change forwarding without changing the routing tables.
    send_redirects: '0',
    accept_redirects: '0',
    arp_filter: '0',
    arp_ignore: '0',
    // As on a real router, a link without a carrier carries no route.
    ignore_routes_with_linkdown: '1',
  };
  return {
    'net.ipv4.ip_forward': forwards ? '1' : '0',
    // Every probe of a traceroute gets its answer.
    'net.ipv4.icmp_ratemask': '0',
    ...Object.fromEntries(
      ['all', 'default'].flatMap((scope) =>
        Object.entries(perInterface).map(([key, value]) => [`net.ipv4.conf.${scope}.${key}`, value]),
      ),
    ),
  };
}

/**
 * Not every kernel has these, and a container cannot set them. A lab works without them, but carries some background
 * IPv6 traffic.
 */
export const OPTIONAL_SYSCTLS = {
  'net.ipv6.conf.default.disable_ipv6': '1',
  'net.bridge.bridge-nf-call-iptables': '0',
  'net.bridge.bridge-nf-call-ip6tables': '0',
  'net.bridge.bridge-nf-call-arptables': '0',
};

/** Babel, for one, carries IPv4 routes in IPv6 packets, from link-local addresses. */
export const LINK_LOCAL_SYSCTLS = {
  'net.ipv6.conf.all.disable_ipv6': '0',
  'net.ipv6.conf.default.disable_ipv6': '0',
  'net.ipv6.conf.default.accept_dad': '0',
  'net.ipv6.conf.default.router_solicitations': '0',
};

export const sysctlPath = (key: string): string => `/proc/sys/${key.replaceAll('.', '/')}`;

export const readSysctl = (key: string): string | undefined => readIfExists(sysctlPath(key))?.trim();

/** In this process's network namespace. */
export async function setOptionalSysctls(): Promise<void> {
  await Promise.allSettled(Object.entries(OPTIONAL_SYSCTLS).map(([key, value]) => writeFile(sysctlPath(key), value)));
}
