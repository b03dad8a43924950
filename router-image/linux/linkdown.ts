// Linux goes on using a device's routes after it has lost its carrier, unless ignore_routes_with_linkdown is set. The
// connected route would then hide RIP's way round the failure.

import { readFileSync } from 'node:fs';
import type { Netlink } from './netlink.ts';
import { AF_INET, attribute, encodeMessage, native32 } from './netlink-message.ts';

const SET_LINK = 19;
const ATTRIBUTE = { byFamily: 26, inetSettings: 1, ignoreLinkdown: 29 };

function isSetOn(name: string): boolean {
  try {
    return readFileSync(`/proc/sys/net/ipv4/conf/${name}/ignore_routes_with_linkdown`, 'utf8').trim() !== '0';
  } catch {
    return false;
  }
}

/** It goes through netlink, because /proc/sys is read-only in a container and under a hardened unit. */
export class LinkdownSetting {
  /** By index: whether it was we who set it. */
  private readonly devices = new Map<number, boolean>();
  private readonly isSetOnAll = isSetOn('all');

  constructor(private readonly netlink: Netlink) {}

  enable({ index, name }: { index: number; name: string }): void {
    if (this.isSetOnAll || this.devices.has(index)) return;
    const wasSet = isSetOn(name);
    this.devices.set(index, !wasSet);
    if (!wasSet) this.write(index, 1);
  }

  restore(): void {
    for (const [index, isOurs] of this.devices) if (isOurs) this.write(index, 0);
    this.devices.clear();
  }

  private write(index: number, value: number): void {
    const setting = attribute(ATTRIBUTE.inetSettings, attribute(ATTRIBUTE.ignoreLinkdown, native32(value)));
    const body = Buffer.concat([native32(0, index, 0, 0), attribute(ATTRIBUTE.byFamily, attribute(AF_INET, setting))]);
    this.netlink.tell(encodeMessage({ type: SET_LINK, body }));
  }
}
