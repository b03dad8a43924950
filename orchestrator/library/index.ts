// The package's entry. api.ts has its types and their meaning.

import { fileURLToPath } from 'node:url';
import { stringify } from 'yaml';
import { loadTopology as loadFile, loadTopologyText } from '#session/load.ts';
import { Session } from '#session/session.ts';
import { InputError } from '#support/errors.ts';
import { sharedLinks } from '#topology/network.ts';
import type { Topology } from '#topology/topology.ts';
import type * as api from './api.ts';
import { Signature } from './arguments.ts';
import { LibraryLab } from './lab.ts';

/** The internal model of each public topology. It is hidden so that it can change without breaking the API. */
const models = new WeakMap<api.Topology, Topology>();

const loading = new Signature('loadTopology', 2, "'net.yml', { set: ['rip.profile=fast'], daemon: 'frr' }");
const starting = new Signature('startLab', 2, "topology, { runtime: 'sim', seed: 1 }");

export const loadTopology: typeof api.loadTopology = async (...given: unknown[]) => {
  const [source, second] = loading.own(given);
  const options = loading.options<api.LoadOptions>(second, ['set', 'daemon', 'define']);
  const model =
    typeof source === 'string' || source instanceof URL
      ? await loadFile(source instanceof URL ? fileURLToPath(source) : source, options)
      : await loadTopologyText(() => stringify(source ?? {}, { aliasDuplicateObjects: false }), 'topology', options);
  const names = (items: readonly { name: string }[]): string[] => items.map(({ name }) => name);
  const { routers, hosts } = model.network;
  const topology = {
    name: model.name,
    routers: names(routers),
    hosts: names(hosts),
    links: names(sharedLinks(model.network)),
  };
  models.set(topology, model);
  return topology;
};

export const startLab: typeof api.startLab = async (...given: unknown[]) => {
  const [topology, second] = starting.own(given);
  const model = models.get(topology as api.Topology);
  if (!model)
    throw new InputError('startLab takes a topology from loadTopology', 'Write startLab(await loadTopology(FILE)).');
  const options = starting.options<api.LabOptions>(second, ['runtime', 'speed', 'seed', 'name', 'signal', 'progress']);
  if (options.progress !== undefined && typeof options.progress !== 'function')
    throw new InputError('progress takes a function', 'Write progress: console.log.');
  return new LibraryLab(await Session.start(model, options));
};
