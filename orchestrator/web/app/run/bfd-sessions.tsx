import type { VNode } from 'preact';
import type { Network } from '#topology/model.ts';
import { indexOf } from '#topology/network.ts';
import { before, type Recording } from './recording.ts';

interface Props {
  recording: Recording;
  network: Network;
  router: string;
  position: number;
}

/** A router's BFD sessions at one moment. Nothing if it has none. */
export function BfdSessions({ recording, network, router, position }: Props): VNode | null {
  const index = indexOf(network);
  const latest = new Map<string, { name: string; state: string }>();
  for (const place of before(recording.sessionsOf.get(router), position)) {
    const event = recording.events[place];
    // A crash ends the sessions without a word.
    if (event?.type === 'fault') latest.clear();
    if (event?.type !== 'bfd') continue;
    const name = `${index.ownerOf(event.neighbour) ?? event.neighbour} on ${event.interface}`;
    if (event.state === 'ended') latest.delete(event.neighbour);
    else latest.set(event.neighbour, { name, state: event.state === 'started' ? 'not up yet' : event.state });
  }
  if (latest.size === 0) return null;
  return (
    <p class="legend" data-testid="bfd">
      <b>BFD</b>
      {[...latest.values()].map(({ name, state }) => (
        <span class={state === 'down' ? 'bad' : undefined}>
          {name}: {state}
        </span>
      ))}
    </p>
  );
}
