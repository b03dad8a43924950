// The daemon's engine on a virtual clock: the counterpart of router-image/daemon/daemon.ts.

import { BFD_PORT } from '#bfd/packet.ts';
import { type DaemonConfig, readConfig } from '#daemon/config-file.ts';
import { hashes } from '#daemon/hashes.ts';
import {
  ObservedEngine,
  type RouteReport,
  type RouterEvent,
  type RouterStatus,
  type RouteState,
} from '#daemon/observed-engine.ts';
import { Protocols, type RouterEffect, type RouterInput } from '#daemon/protocols.ts';
import { seededRandom } from '#daemon/random.ts';
import { daemonConfig } from '#daemons/ripbed.ts';
import { type Address, address, formatAddress, formatPrefix, prefix } from '#ip/address.ts';
import type { Audience } from '#lab/audience.ts';
import type { BriefEvent } from '#lab/lab.ts';
import type { Environment } from '#rip/environment.ts';
import type { SavedState } from '#rip/fast/fast-profile.ts';
import type { Interface } from '#rip/interface.ts';
import { RIP_PORT } from '#rip/packet.ts';
import type { NextHop } from '#rip/route.ts';
import { deviceOf, onePerSubnet } from '#topology/addresses.ts';
import type { InterfaceAddress, Network } from '#topology/model.ts';
import { hasCarrier, indexOf } from '#topology/network.ts';
import type { Scheduler } from './scheduler.ts';

export interface SimNetwork {
  readonly scheduler: Scheduler;
  readonly network: Network;
  readonly audience: Audience;
  /** What each router has stored, for when it restarts. */
  readonly saved: Map<string, SavedState>;
  transmit(node: string, source: Address, destination: Address, port: number, payload: Buffer): void;
  isCongested(node: string, source: Address): boolean;
  setRoute(node: string, prefix: string, nextHops: string[] | null): void;
}

/** The Unix time at which every simulation starts. */
export const EPOCH = 1_700_000_000;

/** A topology gives a router no address twice, so addresses alone tell its interfaces apart. */
export const DEVICE_INDEX = 0;

export class SimRouter {
  private readonly router: ObservedEngine;
  private readonly gateways = new WeakMap<readonly NextHop[], string[]>();
  private wakeAt = Infinity;
  private isAlive = true;

  constructor(
    private readonly name: string,
    private readonly simulation: SimNetwork,
    seed: number,
  ) {
    const config = this.config();
    const environment: Environment = {
      random: seededRandom(seed),
      hashes,
      unixTime: (now) => EPOCH + Math.floor(now / 1000),
      isCongested: (link) => simulation.isCongested(name, link.address),
    };
    this.router = new ObservedEngine(new Protocols(config.rip, environment, simulation.saved.get(name)), {
      wants: (kind) => kind === 'routes' || simulation.audience.wantsMessages,
      onEvent: (event: RouterEvent<RouteState> & { router?: string }) => {
        event.router = name;
        simulation.audience.emit(event as BriefEvent);
      },
    });
    this.router.setLabels(config.labels);
  }

  get hasPendingChanges(): boolean {
    return this.router.protocols.hasPendingChanges(this.simulation.scheduler.now);
  }

  get hasStopped(): boolean {
    return this.router.engine.hasStopped;
  }

  table(): RouteReport[] {
    return this.router.table();
  }

  stalestRoutes(): RouteReport[] {
    return this.router.stalestRoutes();
  }

  status(): RouterStatus {
    return this.router.status(this.simulation.scheduler.now);
  }

  syncInterfaces(): void {
    const index = indexOf(this.simulation.network);
    const describe = (name: string, own: InterfaceAddress): Interface => ({
      index: DEVICE_INDEX,
      name,
      address: address(own.address),
      subnet: prefix(own.subnet),
      loopback: name === 'lo',
    });
    const running = index.attachmentsOf(this.name).filter(hasCarrier);
    const interfaces = [
      ...index.router(this.name).loopbacks.map((own) => describe('lo', own)),
      ...running.flatMap(({ end }) => onePerSubnet(end).map((own) => describe(deviceOf(end), own))),
    ];
    const all = [
      ...index.router(this.name).loopbacks,
      ...index.attachmentsOf(this.name).flatMap(({ end }) => end.addresses),
    ];
    this.handle({ type: 'interfaces', interfaces, addresses: all.map((own) => address(own.address)) });
  }

  reconfigure(): void {
    this.handle({ type: 'configure', config: this.config().rip });
  }

  kill(): void {
    this.isAlive = false;
  }

  handle(input: RouterInput): void {
    if (!this.isAlive) return;
    for (const effect of this.router.handle(input, this.simulation.scheduler.now)) this.perform(effect);
  }

  /** Parses the same configuration file that a real router would get. */
  private config(): DaemonConfig {
    return readConfig(daemonConfig(this.simulation.network, this.name, 1));
  }

  /** Routes share their lists of paths, so the kernel's routes can share these. */
  private gatewaysOf(nextHops: readonly NextHop[]): string[] {
    let gateways = this.gateways.get(nextHops);
    if (!gateways) this.gateways.set(nextHops, (gateways = nextHops.map((hop) => formatAddress(hop.address)).sort()));
    return gateways;
  }

  private perform(effect: RouterEffect): void {
    const { simulation, name } = this;
    switch (effect.type) {
      case 'send': {
        const { from, to, port, payload } = effect;
        const [time, source] = [simulation.scheduler.now, formatAddress(from.address)];
        simulation.audience.emit({ type: 'traffic', time, source, bytes: payload.length });
        if (port === RIP_PORT) simulation.transmit(name, from.address, to, port, payload);
        break;
      }
      case 'bfd-send':
        simulation.transmit(name, effect.on.address, effect.neighbour, BFD_PORT, effect.payload);
        break;
      case 'save':
        simulation.saved.set(name, effect.state);
        break;
      case 'install':
        simulation.setRoute(name, formatPrefix(effect.prefix), this.gatewaysOf(effect.nextHops));
        break;
      case 'remove':
        simulation.setRoute(name, formatPrefix(effect.prefix), null);
        break;
      case 'wake': {
        const at = (this.wakeAt = effect.at);
        if (at < Infinity)
          simulation.scheduler.schedule(at, () => this.wakeAt === at && this.handle({ type: 'timer' }));
        break;
      }
      default:
    }
  }
}
