// Sorts a lab's events into scenes: one cause, and the tables that it changed.

import type { RouteState } from '#daemon/observed-engine.ts';
import type { LabEvent } from '#lab/lab.ts';
import { describeAction } from '#scenario/describe.ts';
import type { Tables } from '#scenario/tables.ts';
import type { Network } from '#topology/model.ts';
import { indexOf } from '#topology/network.ts';

export type SentEvent = Extract<LabEvent, { type: 'sent' }>;

export interface ChangedTable {
  changed: Set<string>;
  /** The table after the change. For a long table, only the routes that changed. */
  routes: Map<string, RouteState>;
}

export interface Scene {
  time: number;
  network: Network;
  /** The messages that one router sent in one instant, or a description of another cause. */
  cause: SentEvent[] | string;
  tables: Map<string, ChangedTable>;
}

const LONG_TABLE = 64;

/** `events` must be in order of time. They are applied to `tables` on the way. */
export function toScenes(events: readonly { event: LabEvent; network: Network }[], tables: Tables): Scene[] {
  const scenes: Scene[] = [];
  const sceneByMessage = new Map<string, Scene>();
  /** Each router's latest scene. A RIP engine handles one input in one instant, so equal times mean the same cause. */
  const sceneByRouter = new Map<string, { time: number; scene: Scene }>();
  let faultScene: Scene | undefined;

  for (const { event, network } of events) {
    const { time } = event;
    const startScene = (cause: Scene['cause']): Scene => {
      const scene = { time, network, cause, tables: new Map<string, ChangedTable>() };
      scenes.push(scene);
      return scene;
    };
    tables.apply(event);

    if (event.type === 'fault') faultScene = startScene(describeAction(network, event.fault));
    else if (event.type === 'interface')
      sceneByRouter.set(event.router, { time, scene: (faultScene ??= startScene('the routers start')) });
    else if (event.type === 'bfd' && event.state === 'down') {
      const neighbour = indexOf(network).ownerOf(event.neighbour) ?? event.neighbour;
      sceneByRouter.set(event.router, {
        time,
        scene: startScene(`BFD tells ${event.router} that ${neighbour} is gone`),
      });
    } else if (event.type === 'sent') {
      const last = scenes.at(-1);
      const together =
        last?.time === time &&
        Array.isArray(last.cause) &&
        last.cause[0]?.router === event.router &&
        last.cause.push(event);
      sceneByMessage.set(event.source + event.payload, together ? last : startScene([event]));
    } else if (event.type === 'received') {
      const sender = indexOf(network).ownerOf(event.source) ?? event.source;
      const scene =
        sceneByMessage.get(event.source + event.payload) ?? startScene(`${event.router} hears from ${sender}`);
      sceneByRouter.set(event.router, { time, scene });
    } else if (event.type === 'route') {
      const { router, prefix } = event;
      const known = sceneByRouter.get(router);
      const scene = known?.time === time ? known.scene : (faultScene ?? startScene(`a timer runs out at ${router}`));
      sceneByRouter.set(router, { time, scene });
      noteChange(scene, router, prefix, tables.ribs.get(router) ?? new Map<string, RouteState>());
    }
  }
  return scenes;
}

function noteChange(scene: Scene, router: string, prefix: string, table: ReadonlyMap<string, RouteState>): void {
  const noted = scene.tables.get(router) ?? {
    changed: new Set<string>(),
    routes: new Map(table.size > LONG_TABLE ? [] : table),
  };
  scene.tables.set(router, noted);
  noted.changed.add(prefix);
  const route = table.get(prefix);
  if (route) noted.routes.set(prefix, route);
  else noted.routes.delete(prefix);
}
