// What a daemon file's program is given in one router: its command, its environment and its configuration.

import { Liquid } from 'liquidjs';
import { formatAddress, lengthOf, maskOf, prefix } from '#ip/address.ts';
import { InputError, messageOf } from '#support/errors.ts';
import { printable } from '#support/wording.ts';
import { deviceOf } from '#topology/addresses.ts';
import type { InterfaceAddress, Network } from '#topology/model.ts';
import { indexOf } from '#topology/network.ts';
import type { Program } from '#topology/program.ts';
import type { RouterSettings } from '#topology/schema/rip.ts';
import { infinityOf, keyringOf, maxPathsOf, receiveOf, sendOf, withProfileDefaults } from '#topology/settings.ts';
import { type Setup, setupOf } from '../peer.ts';
import { daemonConfig } from '../ripbed.ts';

export interface LaunchPlan {
  command: string[];
  environment: Record<string, string>;
  config: string;
}

// A template may be a stranger's, so it reads no file, and gets limited time and memory.
const liquid = new Liquid({
  templates: {},
  relativeReference: false,
  strictVariables: true,
  strictFilters: true,
  lenientIf: true,
  renderLimit: 10_000,
  memoryLimit: 1e8,
});

/** `configPath` is where the router will have the configuration. */
export function launchPlan(
  program: Program,
  network: Network,
  router: string,
  { speed, configPath }: { speed: number; configPath: string },
): LaunchPlan {
  const setup = setupOf(network, router, speed);
  const { ends, loopbacks, timers } = setup;
  const variables = { ...variablesOf(setup), speed, config: configPath };
  const fill = (text: string, path: string): string => {
    try {
      return liquid.parseAndRenderSync(text, variables) as string;
    } catch (error) {
      throw new InputError(
        `cannot fill in ${printable(path)} for router ${router}: ${printable(messageOf(error))}`,
        `A template is in Liquid, and its variables are ${Object.keys(variables).join(', ')}.`,
      );
    }
  };
  const { template, command, file } = program;
  return {
    command: command.map((each) => fill(each, `the command of ${file}`)),
    environment: {
      RIPBED_ROUTER: router,
      RIPBED_INTERFACES: [...(loopbacks.length > 0 ? ['lo'] : []), ...ends.map(({ end }) => deviceOf(end))].join(' '),
      RIPBED_UPDATE: String(timers.update),
      RIPBED_TIMEOUT: String(timers.timeout),
      RIPBED_GARBAGE: String(timers.garbage),
      RIPBED_CONFIG: configPath,
    },
    config: template
      ? fill(template.text, template.path)
      : `${JSON.stringify(daemonConfig(network, router, speed), null, 2)}\n`,
  };
}

function variablesOf({ network, router, ends, loopbacks, timers }: Setup): Record<string, unknown> {
  return {
    router: router.name,
    id: indexOf(network).addressOf(router.name) ?? '0.0.0.1',
    timers,
    rip: withDefaults(router.rip),
    interfaces: ends.map(({ link, end, rip, addresses, bfd }) => ({
      name: deviceOf(end),
      label: end.interface,
      cost: end.cost,
      stub: link.stub === true,
      ends: link.ends.length,
      ...addresses.map(spelledOut)[0],
      addresses: addresses.map(spelledOut),
      rip: withDefaults(rip),
      bfd: bfd ?? false,
    })),
    loopbacks: loopbacks.map(spelledOut),
    static: router.static ?? [],
  };
}

function spelledOut({ address, subnet }: InterfaceAddress): Record<string, unknown> {
  const length = lengthOf(prefix(subnet));
  return { address, subnet, length, mask: formatAddress(maskOf(length)) };
}

const withDefaults = (rip: RouterSettings): Record<string, unknown> => ({
  passive: false,
  'demand-circuit': false,
  'default-originate': false,
  ...withProfileDefaults(rip),
  version: sendOf(rip) === 1 ? 1 : 2,
  send: sendOf(rip),
  receive: receiveOf(rip),
  infinity: infinityOf(rip),
  'max-paths': maxPathsOf(rip),
  auth: keyringOf(rip) ?? false,
});
