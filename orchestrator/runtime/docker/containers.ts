// What the containers of a lab are, and how they are found and removed.

import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type Docker from 'dockerode';
import { peerOf } from '#daemons/catalogue.ts';
import { asInit, ASSETS } from '#fabric/assets.ts';
import { LINK_LOCAL_SYSCTLS, nodeSysctls } from '#linux/sysctls.ts';
import { MachineError } from '#support/errors.ts';
import type { Network } from '#topology/model.ts';
import { indexOf, programOf, runsOtherProtocol } from '#topology/network.ts';
import type { LabLabel } from '../runtime.ts';
import { reasonOf, statusOf } from './engine.ts';
import { IMAGE_HOME } from './image.ts';

const LABELS = { id: 'ripbed.id', lab: 'ripbed.lab', node: 'ripbed.node', fabric: 'ripbed.fabric' } as const;
const AGENT_SOCKET = '/run/agent.sock';
const REMOVAL_TIMEOUT = 120_000;

export const agentCommand = (mode: 'serve' | 'connect' | 'shell'): string[] => [
  'node',
  `${IMAGE_HOME}/${ASSETS.agent}`,
  mode,
  AGENT_SOCKET,
];

/** A lab's name has no dot, so these never clash. */
export const containerName = ({ name }: LabLabel, node?: string): string =>
  ['ripbed', name, ...(node ? [node] : [])].join('.');

const CONFINED = { AutoRemove: true, NetworkMode: 'none', CapDrop: ['ALL'], SecurityOpt: ['no-new-privileges'] };

export const fabricContainer = (label: LabLabel, image: string): Docker.ContainerCreateOptions => ({
  name: containerName(label),
  Image: image,
  Cmd: asInit(agentCommand('serve')),
  Labels: { [LABELS.id]: label.id, [LABELS.lab]: label.name, [LABELS.fabric]: JSON.stringify(label) },
  // The agent's stdin closes when the command that attached to it exits.
  OpenStdin: true,
  StdinOnce: true,
  StopSignal: 'SIGKILL',
  HostConfig: {
    ...CONFINED,
    // To enter the routers' namespaces, see their files, and receive their netlink events.
    CapAdd: ['NET_ADMIN', 'NET_RAW', 'NET_BIND_SERVICE', 'NET_BROADCAST', 'SYS_ADMIN', 'SYS_PTRACE'],
    LogConfig: { Type: 'none', Config: {} },
  },
});

/** A daemon file's program may be a stranger's. */
const PROGRAM_LIMITS = { PidsLimit: 1024, Memory: 2 ** 30 };

/** `shell` runs the one that is put into a user's own image. */
export function nodeContainer(
  label: LabLabel,
  network: Network,
  node: string,
  { image, shell = ['sh'] }: { image: string; shell?: readonly string[] },
): Docker.ContainerCreateOptions {
  const router = indexOf(network).routers.get(node);
  return {
    name: containerName(label, node),
    Hostname: node,
    Image: image,
    Entrypoint: [...shell],
    Cmd: [`${IMAGE_HOME}/${ASSETS.node}`, node],
    User: '0:0',
    Healthcheck: { Test: ['NONE'] },
    Labels: { [LABELS.id]: label.id, [LABELS.lab]: label.name, [LABELS.node]: node },
    HostConfig: {
      ...CONFINED,
      ...(programOf(network, node) && PROGRAM_LIMITS),
      // tcpdump changes its user as it starts.
      CapAdd: [
        'NET_ADMIN',
        'NET_RAW',
        'NET_BIND_SERVICE',
        'SETUID',
        'SETGID',
        ...(peerOf(router ?? {})?.capabilities ?? []),
      ],
      PidMode: `container:${containerName(label)}`,
      Sysctls: { ...nodeSysctls(router !== undefined), ...(runsOtherProtocol(network, node) && LINK_LOCAL_SYSCTLS) },
      LogConfig: { Type: 'json-file', Config: { 'max-size': '1m', 'max-file': '2' } },
    },
  };
}

export async function listLabs(docker: Docker): Promise<LabLabel[]> {
  const fabrics = await docker.listContainers({ all: true, filters: { label: [LABELS.fabric] } });
  return fabrics.map(({ Labels }) => JSON.parse(Labels[LABELS.fabric] ?? '') as LabLabel);
}

/**
 * Killing the fabric ends the other containers, and the engine removes them. Any that never started must be removed
 * explicitly. The fabric goes last, because Podman does not remove a container whose namespace others have joined.
 */
export async function removeContainers(docker: Docker, id: string): Promise<void> {
  const abortSignal = AbortSignal.timeout(REMOVAL_TIMEOUT);
  setMaxListeners(0, abortSignal);
  let refusal = 'the engine does not answer';
  // An error status mostly means that the container is already removed, or is being removed.
  const note = (error: unknown): void => {
    if (statusOf(error) === undefined) throw error;
    refusal = reasonOf(error);
  };
  try {
    for (;;) {
      const left = await docker.listContainers({ all: true, filters: { label: [`${LABELS.id}=${id}`] }, abortSignal });
      if (left.length === 0) return;
      const running = left.find(({ Labels, State }) => LABELS.fabric in Labels && State === 'running');
      const nodes = left.filter(({ Labels }) => LABELS.node in Labels);
      const requests = running
        ? [docker.getContainer(running.Id).kill({ abortSignal })]
        : (nodes.length > 0 ? nodes : left).map(({ Id }) =>
            docker.getContainer(Id).remove({ force: true, abortSignal }),
          );
      await Promise.all(requests.map((request) => request.catch(note)));
      await sleep(50, undefined, { signal: abortSignal });
    }
  } catch (error) {
    throw new MachineError(
      `Docker has not removed all containers of the lab (${abortSignal.aborted ? refusal : reasonOf(error)})`,
      `See: docker ps --all --filter label=${LABELS.id}=${id}`,
    );
  }
}
