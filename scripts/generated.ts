// The files that are made from the topology schema and the commands' definitions. `npm run generate` writes them, and a test keeps them current.

import { readFileSync } from 'node:fs';
import { format, resolveConfig } from 'prettier';
import * as z from 'zod';
import { DAEMONS, PEERS } from '#daemons/catalogue.ts';
import { enumerate } from '#support/wording.ts';
import { daemonNames } from '#topology/quirks.ts';
import { daemon, end, link, router, topologyFile } from '#topology/schema/file.ts';
import { endSettings, routerSettings, timers } from '#topology/schema/rip.ts';
import { converge, expect, verbs } from '#topology/schema/scenario.ts';
import { commandReference } from './command-reference.ts';

const TABLES: Record<string, z.ZodObject> = {
  file: topologyFile,
  router,
  link,
  end,
  rip: routerSettings,
  timers,
  verbs,
  converge,
  expect,
};
const PAGES = ['docs/topology.md', 'docs/scenario.md', 'docs/commands.md'];

// The reader takes any daemon that it is given. The manual and the JSON Schema list those that ship.
z.globalRegistry.add(daemon, {
  type: 'string',
  examples: daemonNames(DAEMONS),
  description: `${daemon.description ?? ''} The daemons are ${enumerate([`\`${DAEMONS.default}\` (the default)`, ...PEERS.map(({ name }) => `\`${name}\``)])}. \`--define\` adds others.`,
});

const descriptionOf = (schema: z.ZodType): string =>
  schema.description ?? (schema instanceof z.ZodOptional ? descriptionOf(schema.unwrap() as z.ZodType) : '');

function keyTable(name: string): string {
  const perEnd = (key: string, text: string): string[] =>
    name === 'rip' ? [key in endSettings.shape ? 'yes' : '', text] : [text];
  const rows = Object.entries<z.ZodType>(TABLES[name]?.shape ?? {}).map(([key, schema]) => [
    `\`${key}\``,
    ...perEnd(key, descriptionOf(schema)),
  ]);
  const heading = name === 'rip' ? ['Key', 'Per end too', 'Meaning'] : ['Key', 'Meaning'];
  return [heading, heading.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

async function referencePage(path: string): Promise<string> {
  const page = readFileSync(path, 'utf8').replaceAll(
    /(<!-- (?:keys: (\w+)|commands) -->)[^]*?(<!-- end -->)/g,
    (_, open: string, name: string | undefined, close: string) =>
      `${open}\n\n${name === undefined ? commandReference() : keyTable(name)}\n\n${close}`,
  );
  return format(page, { ...(await resolveConfig(path)), filepath: path });
}

export async function generatedFiles(): Promise<Map<string, string>> {
  const schema = {
    title: 'ripbed topology',
    ...z.toJSONSchema(topologyFile, { io: 'input', target: 'draft-7', reused: 'ref' }),
  };
  const pages = await Promise.all(PAGES.map(async (path) => [path, await referencePage(path)] as const));
  return new Map([['topology.schema.json', `${JSON.stringify(schema, null, 2)}\n`], ...pages]);
}
