#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { parseArgs } from 'node:util';

import { monotonicNow } from '#linux/clock.ts';
import { codeOf, ignore, messageOf } from '#linux/errors.ts';
import { dial } from '#linux/unix-socket.ts';
import { type DaemonConfig, readConfig } from './config-file.ts';
import { type ControlApi, openControlSocket, PAUSED_NOTICE } from './control.ts';
import { Daemon } from './daemon.ts';
import { ConfigError, parseJson } from './json-reader.ts';
import { Log } from './log.ts';
import { logRoute } from './log-lines.ts';
import type { RouterStatus } from './observed-engine.ts';
import { randomSeed, seededRandom } from './random.ts';
import { RpcClient } from './rpc.ts';
import { rerunCompiled, runSmall } from './v8-tuning.ts';

const HELP = `Usage: ripbed-ripd --config FILE [options]

A RIP daemon for Linux. It stays in the foreground. SIGHUP rereads the configuration, and SIGTERM withdraws its
routes and stops it.

Options:
  --config FILE  the configuration, in JSON
  --check        check the configuration and exit
  --routes       print the table of the daemon that runs with this configuration
  --status       print its counters and neighbours, as JSON
  --paused       get ready, but wait for "start" on the control socket
  --seed N       draw the timers' jitter from this seed
  --small        save memory and compile nothing, for one of many small routers on a machine

Example:
  echo '{"interfaces": {"eth0": {}, "eth1": {"cost": 3}}}' > ripd.json
  sudo ripbed-ripd --config ripd.json
`;

const OPTIONS = {
  config: { type: 'string' },
  check: { type: 'boolean' },
  routes: { type: 'boolean' },
  status: { type: 'boolean' },
  paused: { type: 'boolean' },
  seed: { type: 'string' },
  small: { type: 'boolean' },
  help: { type: 'boolean', short: 'h' },
} as const;

async function main(): Promise<void> {
  const { values } = parseArgs({ options: OPTIONS });
  if (values.help) return void process.stdout.write(HELP);
  if (values.config === undefined) throw new ConfigError('--config FILE is required; see --help');
  if (values.seed !== undefined && !/^\d+$/.test(values.seed)) throw new ConfigError('--seed takes a whole number');

  const config = loadConfig(values.config);
  if (values.check) return void process.stdout.write(`${values.config} is valid\n`);
  if (values.routes || values.status) return query(controlPath(config, 'that'), values.status ?? false);
  if (values.paused) controlPath(config, '--paused');
  if (values.small) runSmall();
  else if (config.rip.profile === 'fast' && rerunCompiled()) return;
  return run(values.config, config, Number(values.seed ?? randomSeed()), values.paused ?? false);
}

function loadConfig(path: string): DaemonConfig {
  try {
    const config = readConfig(parseJson(new TextDecoder().decode(readFileSync(path))));
    // systemd sets it for a unit that has StateDirectory.
    const folder = process.env.STATE_DIRECTORY?.split(':')[0];
    return { ...config, state: config.state ?? (folder && `${folder}/state.json`) };
  } catch (error) {
    throw new ConfigError(`${path}: ${messageOf(error)}`);
  }
}

function controlPath({ control }: DaemonConfig, option: string): string {
  if (control === undefined) throw new ConfigError(`${option} needs a control socket; set "control" to its path`);
  return control;
}

async function query(path: string, wantsStatus: boolean): Promise<void> {
  const wire = await dial(path).catch((error: unknown) => {
    throw new Error(`no daemon answers at ${path} (${String(codeOf(error))})`);
  });
  const client = new RpcClient<ControlApi, never>(wire);
  const lines = wantsStatus
    ? [JSON.stringify(onWallClock(await client.call('status')), null, 2)]
    : (await client.call('table')).map((route) => `${route.prefix} ${logRoute(route)}`);
  client.close();
  process.stdout.write(lines.map((line) => `${line}\n`).join(''));
}

/** The daemon's times are on the monotonic clock, which starts at boot. */
function onWallClock(status: RouterStatus): object {
  const neighbours = status.neighbours.map((each) => {
    if (each.lastUpdate === undefined) return each;
    const age = monotonicNow() - each.lastUpdate;
    return { ...each, lastUpdate: Math.round(Date.now() - age), secondsSinceUpdate: Math.round(age / 100) / 10 };
  });
  return { ...status, neighbours };
}

async function run(path: string, config: DaemonConfig, seed: number, paused: boolean): Promise<never> {
  const log = new Log(config.log);
  const daemon = new Daemon(config, seededRandom(seed), log);
  let end: (failure?: string) => void = ignore;
  const ended = new Promise<string | undefined>((resolve) => (end = resolve));
  for (const signal of ['SIGTERM', 'SIGINT']) process.on(signal, () => end());
  // Routing continues even if the log's reader has gone.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', ignore);

  // Without a listener, a SIGHUP would end it.
  process.on('SIGHUP', ignore);
  await daemon.prepare((reason) => end(reason));
  const reload = (): void => daemon.configure(loadConfig(path));
  process.on('SIGHUP', () => {
    try {
      reload();
      log.info(`read ${path} again`);
    } catch (error) {
      log.warn(`the old configuration stays: ${messageOf(error)}`);
    }
  });
  const control = config.control === undefined ? undefined : await openControlSocket(config.control, daemon, reload);
  if (paused) process.stderr.write(`${PAUSED_NOTICE}\n`);
  else daemon.start();

  const failure = await ended;
  // A large table's farewell takes seconds. Another signal cuts it short.
  await daemon.stop(new Promise((resolve) => (end = resolve)));
  control?.close();
  await nextTurn();
  if (failure !== undefined) throw new Error(failure);
  process.exit(0);
}

main().catch((error: unknown) => {
  const isUsageError = error instanceof ConfigError || String(codeOf(error)).startsWith('ERR_PARSE_ARGS');
  process.stderr.write(`ripbed-ripd: ${messageOf(error)}\n`);
  process.exit(isUsageError ? 2 : 3);
});
