// The router image. Its tag is a digest of what ripbed puts in it, so a new release builds a new one by itself.

import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import type Docker from 'dockerode';
import { messageOf } from '../../../router-image/shared/errors.ts';
import { InputError, MachineError } from '../../errors.ts';
import { packageFile } from '../../package-files.ts';
import { quote } from '../../words.ts';
import { ASSETS } from '../assets.ts';
import { type Archive, toTar } from './archive.ts';
import { statusOf } from './engine.ts';
import { assembleHostBase } from './host-base.ts';

export const IMAGE_HOME = '/opt/ripbed';
const REPOSITORIES = { router: 'ripbed-router', base: 'ripbed-base' } as const;

const DOCKERFILE = 'router-image/Dockerfile';
const DIGEST_LENGTH = 16;

type Progress = (text: string) => void;

function buildContext(): Archive {
  const names = [DOCKERFILE, 'router-image/install-tools.sh', ...Object.values(ASSETS).map((file) => `dist/${file}`)];
  return names.map((name) => ({ name, mode: 0o755, content: readFileSync(packageFile(name)) }));
}

export function routerImageTag(): string {
  const hash = createHash('sha256');
  for (const { content = '' } of buildContext()) hash.update(content);
  return `${REPOSITORIES.router}:${hash.digest('hex').slice(0, DIGEST_LENGTH)}`;
}

export async function hasImage(docker: Docker, name: string): Promise<boolean> {
  try {
    await docker.getImage(name).inspect();
    return true;
  } catch (error) {
    if (statusOf(error) === 404) return false;
    throw error;
  }
}

export async function ensureRouterImage(docker: Docker, progress: Progress): Promise<string> {
  const tag = routerImageTag();
  return (await hasImage(docker, tag)) ? tag : buildRouterImage(docker, undefined, progress);
}

/** On `base`, or else on this machine's own programs. It never pulls. */
export async function buildRouterImage(docker: Docker, base: string | undefined, progress: Progress): Promise<string> {
  if (base !== undefined && !(/^\w[\w./:@-]*$/.test(base) && !base.includes('..') && (await hasImage(docker, base)))) {
    throw new InputError(
      `Docker has no image ${quote(base)}`,
      'ripbed pulls nothing by itself. Get it with `docker pull` first.',
    );
  }
  progress('building the router image, which is kept for later runs');
  const tag = routerImageTag();
  const output = await docker.buildImage(toTar(buildContext()), {
    t: tag,
    dockerfile: DOCKERFILE,
    buildargs: { BASE: base ?? (await importHostBase(docker)) },
    // Only a public base has packages to install.
    networkmode: base === undefined ? 'none' : 'host',
    forcerm: true,
  });
  await finish(docker, output).catch((error: unknown) => {
    const mend = 'Try a Debian or Alpine image of Node 20 or later: ripbed image build --base node:22-slim';
    throw new MachineError(`cannot build the router image:\n${messageOf(error)}`, mend);
  });
  return tag;
}

export async function importHostBase(docker: Docker, extraPrograms: readonly string[] = []): Promise<string> {
  const { archive, digest } = await assembleHostBase(extraPrograms);
  const tag = digest.slice(0, DIGEST_LENGTH);
  const name = `${REPOSITORIES.base}:${tag}`;
  if (!(await hasImage(docker, name))) {
    await finish(docker, await docker.importImage(toTar(archive), { repo: REPOSITORIES.base, tag }));
  }
  return name;
}

export async function removeImages(docker: Docker): Promise<{ tag: string; removed: boolean }[]> {
  const outcomes = [];
  // Router images first, since they stand on the bases.
  for (const repository of Object.values(REPOSITORIES)) {
    const images = await docker.listImages({ filters: { reference: [repository] } });
    for (const tag of images
      .flatMap(({ RepoTags = [] }) => RepoTags)
      .filter((each) => each.startsWith(`${repository}:`))) {
      const removal = docker.getImage(tag).remove();
      outcomes.push({
        tag,
        removed: await removal.then(
          () => true,
          () => false,
        ),
      });
    }
  }
  return outcomes;
}

/** The engine reports a failed build inside a successful response. */
async function finish(docker: Docker, output: NodeJS.ReadableStream): Promise<void> {
  const messages = await new Promise<{ stream?: string; error?: string }[]>((resolve, reject) => {
    docker.modem.followProgress(output, (error, all) => (error ? reject(error) : resolve(all as never)));
  });
  const failure = messages.find(({ error }) => error !== undefined)?.error;
  if (failure === undefined) return;
  const log = messages.map(({ stream = '' }) => stream).join('');
  throw new Error([...log.trim().split('\n').slice(-6), failure].join('\n'));
}
