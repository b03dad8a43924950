// The kernel's routing netlink. Node has no such socket, so netlink.pl relays the bytes. One write carries many messages,
// where `ip -batch` would wait for the kernel after each.

import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { ignore } from './errors.ts';
import RELAY from './netlink.pl';
import { type Message, messagesIn } from './netlink-message.ts';

/** `tell` is answered only with `refusals`, if there are any. `ask` always gets its `answer`. */
const FRAME = { tell: 0, ask: 1, refusals: 2, answer: 3, events: 4, overflow: 5 };
const FRAME_HEADER_BYTES = 8;

/** The kernel's refusals of this many messages fit into a socket's buffer. */
export const MESSAGES_PER_WRITE = 100;

export interface NetlinkListener {
  onEvents(events: Message[]): void;
  /** The kernel dropped events, so any state built from them must be read again. */
  onOverflow(): void;
  onRefusals?(refusals: Message[]): void;
}

export class Netlink {
  /** Resolves with the reason. */
  readonly exited: Promise<string>;
  readonly listeners: NetlinkListener[] = [];
  private readonly relay: ChildProcessWithoutNullStreams;
  private readonly askers: { use: (answer: Message[]) => void; fail: (error: Error) => void }[] = [];
  private failure: Error | undefined;
  private unread: Buffer[] = [];
  private bytesLacking = FRAME_HEADER_BYTES;

  /** `groups` is the kernel's mask of the events to listen to. Those of our own changes are left out. */
  constructor(groups = 0) {
    this.relay = spawn('perl', ['-e', RELAY, String(groups)], { env: { PATH: process.env.PATH } });
    let reason = '';
    this.relay.on('error', () => (reason = 'cannot run `perl`; install it'));
    this.relay.stderr.on('data', (chunk: Buffer) => (reason += chunk.toString()));
    this.relay.stdin.on('error', ignore);
    this.relay.stdout.on('data', (chunk: Buffer) => this.read(chunk));
    this.exited = new Promise<void>((resolve) => this.relay.on('close', resolve)).then(() => {
      this.failure = new Error(`cannot reach the kernel's routes: ${reason.trim() || 'the `perl` helper exited'}`);
      for (const { fail } of this.askers.splice(0)) fail(this.failure);
      return this.failure.message;
    });
  }

  tell(messages: Buffer): void {
    this.write(FRAME.tell, messages);
  }

  /** `use` gets the answer in order with the events. With no messages, it comes once all earlier ones are dealt with. */
  ask<Result>(messages: Buffer, use: (answer: Message[]) => Result): Promise<Result> {
    if (this.failure) return Promise.reject(this.failure);
    this.write(FRAME.ask, messages);
    return new Promise((resolve, fail) => this.askers.push({ use: (answer) => resolve(use(answer)), fail }));
  }

  async close(): Promise<void> {
    this.relay.stdin.end();
    await this.exited;
  }

  private write(kind: number, messages: Buffer): void {
    const frame = Buffer.allocUnsafe(FRAME_HEADER_BYTES + messages.length);
    frame.set(messages, frame.writeUInt32BE(kind, frame.writeUInt32BE(messages.length)));
    this.relay.stdin.write(frame);
  }

  private read(chunk: Buffer): void {
    this.unread.push(chunk);
    if ((this.bytesLacking -= chunk.length) > 0) return;
    let bytes = Buffer.concat(this.unread);
    const frameBytes = (): number =>
      FRAME_HEADER_BYTES + (bytes.length < FRAME_HEADER_BYTES ? 0 : bytes.readUInt32BE());
    for (let end; (end = frameBytes()) <= bytes.length; bytes = bytes.subarray(end))
      this.dispatch(bytes.readUInt32BE(4), messagesIn(bytes.subarray(FRAME_HEADER_BYTES, end)));
    this.unread = [bytes];
    this.bytesLacking = frameBytes() - bytes.length;
  }

  private dispatch(kind: number, messages: Message[]): void {
    if (kind === FRAME.answer) this.askers.shift()?.use(messages);
    else
      for (const listener of this.listeners) {
        if (kind === FRAME.refusals) listener.onRefusals?.(messages);
        else if (kind === FRAME.events) listener.onEvents(messages);
        else listener.onOverflow();
      }
  }
}
