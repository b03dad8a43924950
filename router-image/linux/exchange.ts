import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { ignore } from './errors.ts';

const TRIES = 3;
const PATIENCE = 1000;

/** Sends a datagram from this port, and returns the first that comes back. */
export async function exchange(
  port: number,
  to: { address: string; port: number },
  payload: Buffer,
): Promise<Buffer | undefined> {
  const socket = createSocket('udp4').bind(port);
  await once(socket, 'listening');
  let answer: Buffer | undefined;
  for (let tries = 0; !answer && tries < TRIES; tries++) {
    socket.send(payload, to.port, to.address, ignore);
    [answer] = (await once(socket, 'message', { signal: AbortSignal.timeout(PATIENCE) }).catch(() => [])) as Buffer[];
  }
  await once(socket.close(), 'close');
  return answer;
}
