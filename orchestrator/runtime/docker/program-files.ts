// The files that go into the container of a daemon file's router before it starts. Nothing of the host is mounted.

import { lstatSync, readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { join, posix } from 'node:path';
import { PassThrough } from 'node:stream';
import { finished } from 'node:stream/promises';
import type Docker from 'dockerode';
import { ASSETS, configNameOf, NODE_DIRECTORY, PROGRAM_FOLDER } from '#fabric/assets.ts';
import type { PortableShell } from '#linux/portable-shell.ts';
import { InputError, messageOf, RipbedError } from '#support/errors.ts';
import { packageFile } from '#support/package-files.ts';
import { printable } from '#support/wording.ts';
import { LIMITS } from '#topology/limits.ts';
import type { Program } from '#topology/program.ts';
import type { Archive } from './archive.ts';
import { agentCommand } from './containers.ts';
import { IMAGE_HOME } from './image.ts';

export function programFiles(program: Program): Archive {
  const { configAt, copiesFolder } = program;
  const config = `${NODE_DIRECTORY}/${configNameOf(program)}`;
  return [
    ...(copiesFolder ? folderFiles(program) : []),
    ...(configAt === undefined ? [] : [{ name: configAt, type: 'symlink' as const, linkname: config }]),
  ];
}

/** A link stays a link, so that nothing outside the folder is read. */
function folderFiles({ folder, file }: Program): Archive {
  const left = { bytes: LIMITS.daemonFolderBytes, files: LIMITS.daemonFolderFiles };
  const walk = (path: string, name: string): Archive => {
    const status = lstatSync(path);
    if ((left.bytes -= status.size) < 0 || --left.files < 0) {
      throw new InputError(
        `the folder of ${printable(file)} is too large to copy into each router: the limit is ${LIMITS.daemonFolderBytes / 2 ** 20} MiB, in ${LIMITS.daemonFolderFiles} files`,
        'Give the daemon a folder of its own, or an "image". Or use --runtime netns.',
      );
    }
    if (status.isSymbolicLink()) return [{ name, type: 'symlink', linkname: readlinkSync(path) }];
    // Windows has no execute bit.
    const mode = status.mode & 0o111 || process.platform === 'win32' ? 0o755 : 0o644;
    if (!status.isDirectory()) return status.isFile() ? [{ name, mode, content: readFileSync(path) }] : [];
    const entries = readdirSync(path).filter((entry) => entry !== '.git');
    return [
      { name, type: 'directory', mode: 0o755 },
      ...entries.flatMap((entry) => walk(join(path, entry), posix.join(name, entry))),
    ];
  };
  try {
    return walk(`${folder}/.`, PROGRAM_FOLDER);
  } catch (error) {
    if (error instanceof RipbedError) throw error;
    throw new InputError(`cannot copy the folder of ${printable(file)}: ${messageOf(error)}`, 'Check its permissions.');
  }
}

export interface NodeKit {
  files: Archive;
  /** Runs the shell that is among the files. */
  shell: string[];
}

/** What makes any image a node, even one with no shell: the fabric's own shell, the node's script and its pipes. */
export async function nodeKit(docker: Docker, fabric: Docker.Container): Promise<NodeKit> {
  const exec = await fabric.exec({ Cmd: agentCommand('shell'), AttachStdout: true, AttachStderr: true });
  const stream = await exec.start({ hijack: true });
  const [output, chunks] = [new PassThrough(), [] as Buffer[]];
  output.on('data', (chunk: Buffer) => chunks.push(chunk));
  docker.modem.demuxStream(stream, output, output);
  await finished(stream, { writable: false });
  const { files, loader } = JSON.parse(Buffer.concat(chunks).toString()) as PortableShell;
  const contents = [
    ...Object.entries(files).map(([name, base64]) => [name, Buffer.from(base64, 'base64')] as const),
    [ASSETS.node, readFileSync(packageFile('dist', ASSETS.node))] as const,
  ];
  return {
    files: [
      ...contents.map(([name, content]) => ({ name: `${IMAGE_HOME}/${name}`, mode: 0o755, content })),
      ...['orders', 'reports'].map((name) => ({ name: `${NODE_DIRECTORY}/${name}`, type: 'fifo' as const })),
    ],
    shell: [
      ...(loader === undefined ? [] : [`${IMAGE_HOME}/${loader}`, '--library-path', IMAGE_HOME]),
      `${IMAGE_HOME}/sh`,
    ],
  };
}
