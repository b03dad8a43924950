// Bundles dist/. Loading one file in place of a tree of them is most of what makes commands and routers start quickly.

import { copyFileSync, rmSync } from 'node:fs';
import { build, type BuildOptions } from 'esbuild';
import { ASSETS } from '#fabric/assets.ts';

const common: BuildOptions = {
  bundle: true,
  platform: 'node',
  target: 'node20',
  loader: { '.pl': 'text', '.sh': 'text', '.liquid': 'text' },
  legalComments: 'eof',
  logLevel: 'warning',
};

const forBrowser: BuildOptions = {
  ...common,
  platform: 'browser',
  target: 'es2023',
  minify: true,
  // The page decodes messages with the daemon's own codec.
  inject: ['orchestrator/web/app/buffer.ts'],
};

async function buildPage(): Promise<void> {
  const worker = await build({
    ...forBrowser,
    entryPoints: ['orchestrator/web/app/oracle-worker.ts'],
    write: false,
  });
  await build({
    ...forBrowser,
    entryPoints: ['orchestrator/web/app/main.tsx', 'orchestrator/web/app/style/page.css'],
    entryNames: 'page',
    outdir: 'dist',
    define: { ORACLE_WORKER: JSON.stringify(worker.outputFiles[0]?.text) },
  });
}

rmSync('dist', { recursive: true, force: true });
await Promise.all([
  buildPage(),
  build({ ...common, entryPoints: ['router-image/daemon/main.ts'], outfile: `dist/${ASSETS.daemon}`, format: 'cjs' }),
  build({ ...common, entryPoints: ['orchestrator/fabric/agent.ts'], outfile: `dist/${ASSETS.agent}`, format: 'cjs' }),
  build({
    ...common,
    entryPoints: {
      ripbed: 'orchestrator/cli/main.ts',
      index: 'orchestrator/library/index.ts',
      reaper: 'orchestrator/runtime/docker/reaper.ts',
      'sweep-worker': 'orchestrator/experiment/worker.ts',
    },
    outdir: 'dist',
    chunkNames: 'chunks/[name]-[hash]',
    format: 'esm',
    splitting: true,
    // Less to read at each start. Names stay, for stack traces.
    minifyWhitespace: true,
    minifySyntax: true,
    lineLimit: 200,
    // dockerode reads files of its own at run time.
    external: ['dockerode'],
    // For the bundled packages that are CommonJS.
    banner: {
      js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
    },
  }),
]);
copyFileSync(`router-image/${ASSETS.node}`, `dist/${ASSETS.node}`);
// It holds nothing but declarations.
copyFileSync('orchestrator/library/api.ts', 'dist/index.d.ts');
