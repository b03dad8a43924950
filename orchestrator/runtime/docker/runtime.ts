// Docker labs: one container for each node, all in the PID namespace of an extra container, the fabric.

import { spawn } from 'node:child_process';
import { Duplex, PassThrough } from 'node:stream';
import type Docker from 'dockerode';
import pMap from 'p-map';
import type { Connection } from '#linux/unix-socket.ts';
import { InputError } from '#support/errors.ts';
import { packageFile } from '#support/package-files.ts';
import { printable } from '#support/wording.ts';
import type { Network } from '#topology/model.ts';
import { indexOf, programOf } from '#topology/network.ts';
import type { RealRuntime } from '../real-runtime.ts';
import type { LabLabel, Startup } from '../runtime.ts';
import { additionsFor } from './additions.ts';
import { type Archive, toTar } from './archive.ts';
import {
  agentCommand,
  containerName,
  fabricContainer,
  listLabs,
  nodeContainer,
  removeContainers,
} from './containers.ts';
import { describeEndpoint } from './endpoint.ts';
import { dockerEngine } from './engine.ts';
import { execInteractively } from './exec.ts';
import { ensureRouterImage, hasImage, routerImageTag } from './image.ts';
import { nodeKit, programFiles } from './program-files.ts';

const CONTAINERS_AT_ONCE = 8;

export const docker: RealRuntime = {
  name: 'docker',

  async check() {
    const { product, endpoint } = await dockerEngine();
    return `${product} at ${describeEndpoint(endpoint)}`;
  },

  async prepare(network, startup) {
    const engine = await dockerEngine();
    // The fabric runs in the plain image.
    await ensureRouterImage(engine, startup);
    for (const router of new Map(network.routers.map((each) => [each.daemon, each])).values()) {
      const { image, file = '' } = programOf(network, router.name) ?? {};
      if (image === undefined) await ensureRouterImage(engine, startup, additionsFor(network, router.name));
      // This is no MachineError, which would move the lab to netns, and so the program out of its container.
      else if (!(await hasImage(engine.docker, image)))
        throw new InputError(
          `Docker has no image ${image}, which ${printable(file)} names`,
          'Build it, or get it with `docker pull`.',
        );
    }
  },

  async launch(label, network, startup) {
    const { docker: client } = await dockerEngine();
    startup.signal?.throwIfAborted();
    const stopReaper = startReaper(label.id);
    let wire: ReturnType<typeof demultiplex> | undefined;
    try {
      const fabric = await client.createContainer(fabricContainer(label, routerImageTag()));
      startup.onListed?.();
      wire = demultiplex(client, await attach(fabric));
      await fabric.start();
      await startNodes(client, fabric, label, network, startup);
      return { ...wire, release: stopReaper };
    } catch (error) {
      wire?.output.destroy();
      await removeContainers(client, label.id);
      stopReaper();
      throw error;
    }
  },

  list: async () => listLabs((await dockerEngine()).docker),

  async connect(label) {
    const { docker: client } = await dockerEngine();
    const options = { Cmd: agentCommand('connect'), AttachStdin: true, AttachStdout: true, AttachStderr: true };
    const exec = await client.getContainer(containerName(label)).exec(options);
    return demultiplex(client, await exec.start({ hijack: true, stdin: true }));
  },

  async exec(label, node, command, env) {
    // Through a shell, which reports a missing command in the usual way.
    const inShell = ['sh', '-c', 'exec "$@"', 'sh', ...command];
    return execInteractively((await dockerEngine()).docker, containerName(label, node.name), inShell, env);
  },

  remove: async ({ id }) => removeContainers((await dockerEngine()).docker, id),
};

async function startNodes(
  client: Docker,
  fabric: Docker.Container,
  label: LabLabel,
  network: Network,
  { progress, signal }: Startup,
): Promise<void> {
  const { nodeNames, routers } = indexOf(network);
  const programs = Object.values(network.programs ?? {});
  const kit = programs.some(({ image }) => image !== undefined) ? await nodeKit(client, fabric) : undefined;
  const setups = new Map<string | undefined, { image: string; shell?: string[]; files: Archive }>();
  for (const node of nodeNames) {
    const [daemon, program] = [routers.get(node)?.daemon, programOf(network, node)];
    if (setups.has(daemon)) continue;
    const files = program ? programFiles(program) : [];
    setups.set(
      daemon,
      program?.image === undefined
        ? { image: routerImageTag(additionsFor(network, node)), files }
        : { image: program.image, shell: kit?.shell, files: [...(kit?.files ?? []), ...files] },
    );
  }

  const errors: unknown[] = [];
  let started = 0;
  // Wait for every request to finish, or a container could appear after the clean-up.
  const start = async (node: string): Promise<void> => {
    const setup = setups.get(routers.get(node)?.daemon);
    if (!setup || signal?.aborted || errors.length > 0) return;
    const container = await client.createContainer(nodeContainer(label, network, node, setup));
    if (setup.files.length > 0) await container.putArchive(toTar(setup.files), { path: '/' });
    await container.start();
    progress(`starting containers: ${++started} of ${nodeNames.length}`);
  };
  progress('starting containers');
  await pMap(nodeNames, (node) => start(node).catch((error: unknown) => errors.push(error)), {
    concurrency: CONTAINERS_AT_ONCE,
  });
  signal?.throwIfAborted();
  if (errors.length > 0) throw errors[0];
}

async function attach(container: Docker.Container): Promise<Duplex> {
  const stream = await container.attach({ hijack: true, stream: true, stdin: true, stdout: true, stderr: true });
  if (!(stream instanceof Duplex)) throw new Error('the engine gave no connection to the fabric');
  // dockerode sends its options as a body too, and some engines pass that on as input. This ends the stray line.
  stream.write('\n');
  return stream;
}

function demultiplex(client: Docker, stream: Duplex): Connection & { stderr: () => string } {
  const [input, stderr] = [new PassThrough(), new PassThrough()];
  let stderrTail = '';
  stderr.on('data', (chunk) => (stderrTail = (stderrTail + String(chunk)).slice(-4000)));
  client.modem.demuxStream(stream, input, stderr);
  stream.once('end', () => stream.destroy()).once('close', () => input.end());
  return { input, output: stream, stderr: () => stderrTail.trim() };
}

/** Returns a function that stops the reaper. */
function startReaper(id: string): () => void {
  const reaper = spawn(process.execPath, [packageFile('dist', 'reaper.js'), id], {
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
    windowsHide: true,
  });
  return () => reaper.kill('SIGKILL');
}
