// The layout of docs/architecture.md, as rules.

/** A folder may import only from those before it. */
const ORDER = [
  ...['ip', 'bfd', 'rip', 'linux', 'daemon'].map((name) => `router-image/${name}`),
  ...[
    ...[
      'support',
      'topology',
      'daemons',
      'import',
      'oracle',
      'export',
      'lab',
      'fabric',
      'runtime',
      'scenario',
      'record',
      'session',
    ],
    ...['experiment', 'conformance', 'report', 'web', 'library', 'cli'],
  ].map((name) => `orchestrator/${name}`),
];

const within = (folders) => `^(${folders.join('|')})/`;
const SOURCE = within(['router-image', 'orchestrator']);
const rule = (name, comment, from, to) => ({ name, comment, severity: 'error', from, to });

export default {
  forbidden: [
    rule('no-circle', 'No file may import itself through others, not even for a type.', {}, { circular: true }),
    ...ORDER.map((folder, at) =>
      rule(
        `folder-order-${folder}`,
        `${folder} may import only from the folders before it in .dependency-cruiser.js.`,
        { path: within([folder]) },
        { path: within([...ORDER.slice(at + 1), 'scripts', 'tests']) },
      ),
    ),
    rule(
      'known-folder',
      'Put the file in a folder, and a new folder in the order.',
      {},
      { path: SOURCE, pathNot: within(ORDER) },
    ),
    rule(
      'pure-protocol',
      'The protocol does no I/O, so it imports no module of Node and no package.',
      { path: within(['router-image/ip', 'router-image/bfd', 'router-image/rip']) },
      { pathNot: SOURCE },
    ),
    rule(
      'independent-oracle',
      'The oracle shares only address arithmetic with the daemon, so that a bug there cannot hide in the check.',
      { path: within(['orchestrator/oracle']) },
      { path: '^router-image/(?!ip/)' },
    ),
    rule(
      'independent-neighbours',
      'The scripted neighbours share only address arithmetic with the daemon, for the same reason.',
      { path: within(['orchestrator/conformance']) },
      { path: '^router-image/(rip|daemon)/' },
    ),
    rule(
      'daemons-are-data',
      'daemons/ describes daemons. fabric/adapters runs them.',
      { path: within(['orchestrator/daemons']) },
      { dependencyTypes: ['core'] },
    ),
    rule(
      'kernel-in-linux',
      'Code that touches the kernel belongs in router-image/linux. Only the runtimes start programs besides.',
      { path: SOURCE, pathNot: within(['router-image/linux', 'orchestrator/runtime']) },
      { path: '^(child_process|dgram)$|^node_modules/execa/' },
    ),
    rule(
      'through-a-session',
      'Drive a lab through session/session.ts.',
      { path: within(ORDER.slice(ORDER.indexOf('orchestrator/session') + 1)) },
      { path: '^orchestrator/scenario/(runner|monitor)\\.ts$' },
    ),
    rule('resolvable', 'This import leads nowhere.', {}, { couldNotResolve: true }),
  ],
  options: {
    tsPreCompilationDeps: true,
    doNotFollow: { path: 'node_modules' },
    enhancedResolveOptions: { exportsFields: ['exports'], conditionNames: ['import', 'node', 'default'] },
  },
};
