// Node cannot set a datagram socket's DSCP or filter, or tie it to a device, and a native module would need a compiler.
// But options belong to the socket, not to the process, so a child that inherits it can set them. Perl has
// setsockopt built in, starts in a few milliseconds, and is part of every Debian and Ubuntu.

import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, readlinkSync } from 'node:fs';
import type { Address } from '#ip/address.ts';
import { native16, native32 } from './netlink-message.ts';
import SET_OPTIONS from './socket-options.pl';

/** As socket-options.pl takes it. */
export type SocketOption = string;

const [IP, SOCKET] = [0, 1];
const option = (level: number, name: number, ...value: Buffer[]): SocketOption =>
  `${level}:${name}:${Buffer.concat(value).toString('hex')}`;
const bytesOf = (address: Address): Buffer => Buffer.of(address >>> 24, address >>> 16, address >>> 8, address);
/** Classic BPF. Each instruction is its code, where to jump if its test fails, and its operand. */
const filter = (...program: [number, number, number][]): SocketOption =>
  option(
    SOCKET,
    26,
    ...program.flatMap(([code, otherwise, operand]) => [native16(code), Buffer.of(0, otherwise), native32(operand)]),
  );
const BPF = { loadByte: 0x30, jumpIfEqual: 0x15, accept: 0x06, ipHeader: -0x10_0000, ttlOffset: 8 };

/** A device is named by its index wherever the kernel allows, since two devices may share an address. */
export const OPTION = {
  cs6: option(IP, 1, native32(0xc0)),
  device: (name: string): SocketOption => option(SOCKET, 25, Buffer.from(name)),
  multicastFrom: (index: number, source: Address): SocketOption =>
    option(IP, 32, native32(0), bytesOf(source), native32(index)),
  join: (index: number, group: Address): SocketOption => option(IP, 35, bytesOf(group), native32(0, index)),
  deaf: filter([BPF.accept, 0, 0]),
  onlyTtl: (ttl: number): SocketOption =>
    filter(
      [BPF.loadByte, 0, BPF.ipHeader + BPF.ttlOffset],
      [BPF.jumpIfEqual, 1, ttl],
      [BPF.accept, 0, -1],
      [BPF.accept, 0, 0],
    ),
};

export const udpPortsInUse = (): Set<number> =>
  new Set(
    [...readFileSync('/proc/self/net/udp', 'utf8').matchAll(/^ *\d+: \w+:(\w+) /gm)].map(([, port = '']) =>
      parseInt(port, 16),
    ),
  );

export function setSocketOptions(sockets: readonly { descriptor: number; options: readonly SocketOption[] }[]): void {
  const args = sockets.flatMap(({ options }, at) => options.map((each) => `${3 + at}:${each}`));
  const { error, status, stderr } = spawnSync('perl', ['-e', SET_OPTIONS, '--', ...args], {
    stdio: ['ignore', 'ignore', 'pipe', ...sockets.map((socket) => socket.descriptor)],
    env: { PATH: process.env.PATH },
    encoding: 'utf8',
  });
  if (error) throw new Error('cannot run `perl`, which sets the options of our sockets; install it');
  if (status !== 0) throw new Error(`cannot set the options of our sockets: ${stderr.trim()}`);
}

/** Node does not expose a socket's descriptor, so this finds the one that appears while `open` runs. */
export function descriptorOpenedBy(open: () => void): number {
  const before = new Set(socketDescriptors());
  open();
  const opened = socketDescriptors().find((descriptor) => !before.has(descriptor));
  if (opened === undefined) throw new Error('no socket was opened');
  return opened;
}

function socketDescriptors(): number[] {
  return readdirSync('/proc/self/fd')
    .map(Number)
    .filter((descriptor) => {
      try {
        return readlinkSync(`/proc/self/fd/${descriptor}`).startsWith('socket:');
      } catch {
        return false; // The listing's own descriptor, closed by now.
      }
    });
}
