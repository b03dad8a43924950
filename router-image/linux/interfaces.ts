import { type Address, type InterfaceAddress, isRoutable, toAddress, toPrefix } from '#ip/address.ts';
import type { Interface } from '#rip/interface.ts';
import { ignore } from './errors.ts';
import type { Netlink } from './netlink.ts';
import { AF_INET, attributeOf, encodeMessage, FLAGS, type Message, read32, textOf } from './netlink-message.ts';

export interface KernelInterface extends Interface {
  /** Up, and with a carrier. */
  running: boolean;
}

/** The netlink groups of links and of IPv4 addresses. */
export const INTERFACE_EVENTS = 0x1 | 0x10;

const LINK = { added: 16, deleted: 17, list: 18, fixedBytes: 16, name: 3 };
const ADDRESS = { added: 20, deleted: 21, list: 22, fixedBytes: 8, peer: 1, local: 2 };
const SCOPE = { link: 253, host: 254 };
const LINK_FLAGS = { loopback: 0x8, running: 0x40 };

/** Follows the kernel's links and IPv4 addresses. */
export class InterfaceWatcher {
  private readonly links = new Map<number, Pick<KernelInterface, 'name' | 'loopback' | 'running'>>();
  private readonly assigned = new Map<string, InterfaceAddress & { index: number; scope: number }>();

  constructor(private readonly netlink: Netlink) {}

  async start(onChange: () => void): Promise<void> {
    this.netlink.listeners.push({
      // Each event counts by itself: a link that went down and up again has lost its routes.
      onEvents: (events) => {
        for (const event of events) if (this.read(event)) onChange();
      },
      onOverflow: () => void this.readAll().then(onChange, ignore),
    });
    await this.readAll();
  }

  addresses(): Address[] {
    return [...this.assigned.values()].map(({ address }) => address);
  }

  /** One for each subnet of each device: further addresses in the same subnet add nothing, nor do those of host scope. */
  list(): KernelInterface[] {
    const found = new Map<string, KernelInterface>();
    for (const { index, address, subnet, scope } of this.assigned.values()) {
      const link = this.links.get(index);
      const key = `${index} ${subnet}`;
      if (!link || found.has(key) || scope >= SCOPE.host) continue;
      found.set(key, { index, address, subnet, ...link, ...(scope === SCOPE.link && { linkScope: true }) });
    }
    return [...found.values()];
  }

  private async readAll(): Promise<void> {
    const replace = (
      { list, fixedBytes }: typeof LINK | typeof ADDRESS,
      family: number,
      known: Map<unknown, unknown>,
    ): Promise<void> => {
      const body = Buffer.alloc(fixedBytes).fill(family, 0, 1);
      return this.netlink.ask(encodeMessage({ type: list, body }, FLAGS.dump), (listing) => {
        known.clear();
        for (const message of listing) this.read(message);
      });
    };
    await Promise.all([replace(LINK, 0, this.links), replace(ADDRESS, AF_INET, this.assigned)]);
  }

  /** False if the message is not about a link or a routable IPv4 address. */
  private read({ type, body }: Message): boolean {
    if (type === LINK.added || type === LINK.deleted) return this.readLink(body, type === LINK.deleted);
    return (type === ADDRESS.added || type === ADDRESS.deleted) && this.readAddress(body, type === ADDRESS.deleted);
  }

  private readLink(body: Buffer, isDeleted: boolean): boolean {
    const name = textOf(attributeOf(body, LINK.fixedBytes, LINK.name));
    // A bridge's events about its ports have a family of their own.
    if (body[0] !== 0 || name === undefined) return false;
    const [index, flags] = [read32(body, 4), read32(body, 8)];
    const [loopback, running] = [(flags & LINK_FLAGS.loopback) !== 0, (flags & LINK_FLAGS.running) !== 0];
    if (isDeleted) this.links.delete(index);
    else this.links.set(index, { name, loopback, running });
    return true;
  }

  private readAddress(body: Buffer, isDeleted: boolean): boolean {
    const [local, peer] = [ADDRESS.local, ADDRESS.peer].map((type) => attributeOf(body, ADDRESS.fixedBytes, type));
    if (body[0] !== AF_INET || !local) return false;
    const [address, index] = [toAddress(local.readUInt32BE()), read32(body, 4)];
    if (!isRoutable(address)) return false;
    const subnet = toPrefix(address, body.readUInt8(1));
    // RIP does not run on an address with a peer, but must know it for our own.
    const scope = peer?.equals(local) === false ? SCOPE.host : body.readUInt8(3);
    const key = `${index} ${address} ${subnet} ${peer?.toString('hex') ?? ''}`;
    if (isDeleted) this.assigned.delete(key);
    else this.assigned.set(key, { address, subnet, index, scope });
    return true;
  }
}
