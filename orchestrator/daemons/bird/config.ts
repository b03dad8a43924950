// Generates bird.conf.

import { INFINITY } from '#rip/packet.ts';
import { deviceOf } from '#topology/addresses.ts';
import { indexOf } from '#topology/network.ts';
import { infinityOf, keyringOf, maxPathsOf, receiveOf, sendOf } from '#topology/settings.ts';
import { addressesWithNeighbours, shutOut } from '../neighbours.ts';
import { nonStubEnds, type RipEnd, type Setup } from '../peer.ts';
import { flatOffset } from '../policy.ts';
import { exportFilter, importFilter } from './filters.ts';
import { staticProtocols } from './statics.ts';

/** In a lab the fabric installs the static routes, and RIP starts only when the lab does. */
export const birdConfig = (setup: Setup, isEnabled: boolean): string =>
  [
    'log stderr { error, fatal, bug };',
    ...basics(setup, 'source = RTS_RIP'),
    ...staticProtocols(setup.router),
    ...ripProtocol(setup, isEnabled),
    '',
  ].join('\n');

/** `installs` is the condition on which a route goes into the kernel. */
export function basics({ network, router, ends }: Setup, installs: string): string[] {
  // BIRD sends from one address of an interface.
  const sources = ends.flatMap((own) => {
    const [source] = [...addressesWithNeighbours(network, own), ...own.addresses];
    return source && own.end.addresses.length > 1
      ? [`interface "${deviceOf(own.end)}" { preferred ${source.address}; }; `]
      : [];
  });
  return [
    `router id ${indexOf(network).addressOf(router.name) ?? '0.0.0.1'};`,
    `protocol device { ${sources.join('')}}`,
    'protocol direct { ipv4; check link yes; }',
    `protocol kernel { ipv4 { export where ${installs}; }; }`,
  ];
}

/** `omitted` are options of an interface that need not be written. */
export function ripProtocol(setup: Setup, isEnabled: boolean, omitted: readonly string[] = []): string[] {
  const { rip } = setup.router;
  const filter = (direction: string, lines: readonly string[]): string[] =>
    lines.join() === 'accept;'
      ? [`    ${direction} all;`]
      : [`    ${direction} filter {`, ...lines.map((line) => `      ${line}`), '    };'];
  return [
    ...bfdProtocol(setup),
    'protocol rip rip1 {',
    ...(isEnabled ? [] : ['  disabled yes;']),
    `  ecmp ${maxPathsOf(rip) > 1 ? `yes limit ${maxPathsOf(rip)}` : 'no'};`,
    ...(infinityOf(rip) === INFINITY ? [] : [`  infinity ${infinityOf(rip)};`]),
    '  ipv4 {',
    ...filter('import', importFilter(setup)),
    ...filter('export', exportFilter(setup)),
    '  };',
    ...nonStubEnds(setup).flatMap((each) => [
      `  interface "${deviceOf(each.end)}" {`,
      ...interfaceOptions(each, setup).flatMap((line) => (omitted.includes(line) ? [] : `    ${line};`)),
      '  };',
    ]),
    '}',
  ];
}

function bfdProtocol({ ends }: Setup): string[] {
  const interfaces = ends.flatMap(({ end, bfd }) =>
    bfd ? `  interface "${deviceOf(end)}" { interval ${bfd.interval} ms; multiplier ${bfd.multiplier}; };` : [],
  );
  return interfaces.length > 0 ? ['protocol bfd {', ...interfaces, '}'] : [];
}

function interfaceOptions(own: RipEnd, { network, timers }: Setup): string[] {
  const { end, rip } = own;
  const yes = (condition: unknown): string => (condition ? 'yes' : 'no');
  const [send, receive] = [sendOf(rip), receiveOf(rip)];
  const { 'split-horizon': splitHorizon = 'poison' } = rip;
  const keyring = keyringOf(rip);
  const algorithm = keyring?.mode === 'md5' ? 'keyed md5' : keyring?.mode.replace('-', ' ');
  return [
    // Unlike a filter, an infinite metric keeps a neighbour's routes from hiding those of others.
    `metric ${shutOut(network, own) === 'all' ? infinityOf(rip) : end.cost + (flatOffset(rip, 'in') ?? 0)}`,
    `version ${send === 1 || (send === 'none' && receive === 1) ? 1 : 2}`,
    `version only ${yes(receive !== 'both')}`,
    `mode ${send === 1 || send === '1-compatible' ? 'broadcast' : 'multicast'}`,
    `passive ${yes(rip.passive === true || send === 'none')}`,
    `split horizon ${yes(splitHorizon !== 'none')}`,
    `poison reverse ${yes(splitHorizon === 'poison')}`,
    ...(rip['demand-circuit'] ? ['demand circuit yes'] : []),
    ...(own.bfd ? ['bfd yes'] : []),
    ...Object.entries(timers).map(([name, seconds]) => `${name} time ${seconds}`),
    ...(keyring ? [`authentication ${keyring.mode === 'password' ? 'plaintext' : 'cryptographic'}`] : []),
    ...(keyring?.keys ?? []).map(
      ({ id, secret }) =>
        `password "${secret}" { id ${id};${algorithm === 'password' ? '' : ` algorithm ${algorithm ?? ''};`} }`,
    ),
  ];
}
