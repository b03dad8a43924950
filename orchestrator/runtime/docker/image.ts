// The router image. Its tag is a digest of what ripbed puts in it, so a new release builds a new one by itself.

import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import type Docker from 'dockerode';
import { ASSETS } from '#fabric/assets.ts';
import { InputError, MachineError } from '#support/errors.ts';
import { packageFile } from '#support/package-files.ts';
import type { Startup } from '../runtime.ts';
import type { Additions } from './additions.ts';
import { type Archive, toTar } from './archive.ts';
import { type Engine, reasonOf, statusOf } from './engine.ts';
import { assembleHostBase, checkHost, permissivePam } from './host-base.ts';
import { locateLibraries } from './host-programs.ts';
import { follow, logLines } from './output.ts';
import { checkImageName, DOCKERFILE, mayPull, namedBase, publicBase, pull } from './pulled-base.ts';

export const IMAGE_HOME = '/opt/ripbed';
const REPOSITORIES = { router: 'ripbed-router', base: 'ripbed-base' } as const;

/** The Dockerfile sets it. */
const LABEL = 'ripbed.image';

const DIGEST_LENGTH = 16;

function buildContext(): Archive {
  const names = [DOCKERFILE, 'router-image/install-tools.sh', ...Object.values(ASSETS).map((file) => `dist/${file}`)];
  return names.map((name) => ({ name, mode: 0o755, content: readFileSync(packageFile(name)) }));
}

/** A daemon that needs more programs has an image of its own. */
export function routerImageTag(additions?: Additions): string {
  const hash = createHash('sha256').update(namedBase() ?? '');
  for (const { content = '' } of buildContext()) hash.update(content);
  return `${REPOSITORIES.router}:${hash.digest('hex').slice(0, DIGEST_LENGTH)}${additions ? `-${additions.name}` : ''}`;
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

const titleOf = (additions: Additions | undefined): string => `the ${additions?.title ?? 'router'} image`;

export async function ensureRouterImage(engine: Engine, startup: Startup, additions?: Additions): Promise<string> {
  const tag = routerImageTag(additions);
  if (!(await hasImage(engine.docker, tag))) await buildRouterImage(engine, startup, additions);
  return tag;
}

/**
 * Builds the image on the base that is given or that RIPBED_BASE names, or else from this machine's programs, or else
 * on the public base. Returns the base, unless it was this machine.
 */
export async function buildRouterImage(
  engine: Engine,
  startup: Startup,
  additions?: Additions,
  given?: string,
): Promise<string | undefined> {
  let base = given ?? namedBase();
  let whyNotHost = '';
  if (base === undefined) {
    try {
      await buildOnHost(engine, startup, additions);
      return undefined;
    } catch (error) {
      if (!(error instanceof MachineError)) throw error;
      [base, whyNotHost] = [publicBase(), `${error.message}\n`];
    }
  }
  checkImageName(base);
  const refuse = (why: string, fix: string): Error =>
    new (given === undefined ? MachineError : InputError)(`${whyNotHost}Docker has no image ${base}, and ${why}`, fix);
  const isPresent = await hasImage(engine.docker, base);
  if (!isPresent && !mayPull())
    throw refuse('RIPBED_PULL forbids pulling it', 'Get it with `docker pull`, or name another in RIPBED_BASE.');
  startup.notice?.(
    `${whyNotHost}${isPresent ? 'Building' : `Pulling ${base}, and building`} ${titleOf(additions)} on ${isPresent ? base : 'it'}. It is kept for later runs.`,
  );
  if (!isPresent)
    await pull(engine.docker, base, startup).catch((error: unknown) => {
      startup.signal?.throwIfAborted();
      throw refuse(
        `cannot pull it (${reasonOf(error)})`,
        'Check the name and the network. If the registry needs a login, use `docker pull`. RIPBED_BASE names another image.',
      );
    });
  await build(engine.docker, startup, additions, base, 'host').catch((error: unknown) => {
    startup.signal?.throwIfAborted();
    throw new MachineError(
      `cannot build ${titleOf(additions)} on ${base}:\n${indented(reasonOf(error))}`,
      'The base must be a Debian or Alpine image of Node 20 or later, and the engine must reach its packages.',
    );
  });
  return base;
}

/** Needs no network. */
export async function buildOnHost(
  { docker, architecture }: Engine,
  startup: Startup,
  additions?: Additions,
): Promise<void> {
  const cannot = `${titleOf(additions)} cannot be assembled from this machine's programs`;
  try {
    checkHost(architecture, additions);
    startup.progress(`building ${titleOf(additions)}, which is kept for later runs`);
    await build(docker, startup, additions, await importHostBase(docker, additions), 'none');
  } catch (error) {
    startup.signal?.throwIfAborted();
    throw new MachineError(
      `${cannot}:${error instanceof MachineError ? ` ${error.message}` : `\n${indented(reasonOf(error))}`}`,
    );
  }
}

const indented = (log: string): string => log.replaceAll(/^/gm, '  ');

async function build(
  docker: Docker,
  { progress, signal }: Startup,
  additions: Additions | undefined,
  base: string,
  networkmode: 'host' | 'none',
): Promise<void> {
  const output = await docker.buildImage(toTar(buildContext()), {
    t: routerImageTag(additions),
    dockerfile: DOCKERFILE,
    buildargs: { BASE: base, PACKAGES: additions?.debianPackage ?? '', PROGRAMS: additions?.programs.join(' ') ?? '' },
    networkmode,
    forcerm: true,
    abortSignal: signal,
  });
  await follow(docker, output, ({ stream = '' }) => {
    const line = logLines(stream).at(-1);
    if (line) progress(`building ${titleOf(additions)}: ${line.slice(0, 50)}`);
  });
}

async function importHostBase(docker: Docker, additions: Additions | undefined): Promise<string> {
  const { archive, digest } = await assembleHostBase(
    [...(additions?.programs ?? []), ...(additions?.optionalPrograms ?? [])],
    { ...additions?.imageFiles, ...(additions?.pamService !== undefined && permissivePam(additions.pamService)) },
    await locateLibraries(additions?.libraries ?? []),
  );
  const tag = digest.slice(0, DIGEST_LENGTH);
  const name = `${REPOSITORIES.base}:${tag}`;
  if (!(await hasImage(docker, name))) {
    await follow(docker, await docker.importImage(toTar(archive), { repo: REPOSITORIES.base, tag }));
  }
  return name;
}

export async function removeImages(docker: Docker): Promise<{ tag: string; removed: boolean }[]> {
  const outcomes = [];
  // A failed or replaced build leaves an image with no name, which would keep its base.
  await docker.pruneImages({ filters: { label: [LABEL], dangling: ['true'] } });
  const tags = (await docker.listImages()).flatMap(({ RepoTags }) => RepoTags ?? []);
  // Router images first, because they depend on the base images.
  for (const repository of Object.values(REPOSITORIES)) {
    // Podman puts a registry before every name.
    const ours = new RegExp(`^(localhost/|[^/]+/library/)?${repository}:`);
    for (const tag of new Set(tags.filter((each) => ours.test(each)))) {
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
