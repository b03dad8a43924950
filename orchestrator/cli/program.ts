// Every command and its flags. A command's own file loads only when it runs, so that --help is quick.

import { Command, Option } from 'commander';
import { packageVersion } from '../package-files.ts';
import { DEFAULT_FILE, duration, labOptions, runtimeOption, setOption, startOptions } from './options.ts';

interface Definition {
  summary: string;
  options?: Option[];
  examples: string[];
  load: () => Promise<(...args: never[]) => Promise<number>>;
}

const examples = (lines: readonly string[]): string =>
  `\nExamples:\n${lines.map((line) => `  ripbed ${line}`).join('\n')}`;

function define(parent: Command, usage: string, { summary, options = [], examples: lines, load }: Definition): void {
  const command = parent.command(usage).description(summary).addHelpText('after', examples(lines));
  for (const option of options) command.addOption(option);
  command.action(async (...args: unknown[]) => {
    process.exitCode = await (await load())(...(args as never[]));
  });
}

export function createProgram(): Command {
  const program = new Command('ripbed')
    .description(
      'A testbed for RIP: real routers from a YAML file, the right tables worked out, and every repair timed.',
    )
    .version(packageVersion())
    .exitOverride()
    .showHelpAfterError('Add --help for the flags and some examples.')
    .configureHelp({ subcommandTerm: (command) => `${command.name()} ${command.usage()}`.replace(' [options]', '') })
    .addHelpText(
      'after',
      examples([
        'test topologies/five-routers.yml --speed 20',
        'up topologies/five-routers.yml --no-scenario',
        'link down a b',
        'routes a',
        'down',
      ]),
    )
    .addHelpText(
      'after',
      `\nA file defaults to ${DEFAULT_FILE}.\nExit codes: 0 passed, 1 a check failed, 2 a bad file or call, 3 this machine cannot do it.`,
    );
  defineLifecycle(program);
  defineFaults(program);
  defineInspection(program);
  defineSetup(program);
  return program;
}

function defineLifecycle(program: Command): void {
  define(program, 'up [file]', {
    summary: 'start a lab, run its scenario, and leave it running',
    options: [...startOptions(), new Option('--no-scenario', 'stop at the first convergence')],
    examples: ['up topologies/five-routers.yml --no-scenario', 'up campus.yml --runtime netns --speed 10'],
    load: async () => (await import('./commands/up.ts')).up,
  });
  define(program, 'test [files...]', {
    summary: 'start each lab, run its scenario, and remove it',
    options: [
      ...startOptions(),
      new Option('--json', 'print one JSON object for each file, and all else on standard error'),
      new Option('--junit <file>', 'write a JUnit report'),
    ],
    examples: ['test topologies/*.yml --speed 20 --junit report.xml', 'test --set rip.split-horizon=none --json'],
    load: async () => (await import('./commands/test.ts')).test,
  });
  define(program, 'down [lab-or-file]', {
    summary: 'remove a lab',
    options: [...labOptions(), new Option('--all', 'remove every lab')],
    examples: ['down', 'down topologies/five-routers.yml', 'down --all'],
    load: async () => (await import('./commands/down.ts')).down,
  });
  define(program, 'ls', {
    summary: 'list the running labs',
    options: [runtimeOption('list only the labs of this runtime'), new Option('--json', 'print JSON')],
    examples: ['ls'],
    load: async () => (await import('./commands/ls.ts')).ls,
  });
}

function defineFaults(program: Command): void {
  const waiting = (): Option[] => [
    ...labOptions(),
    new Option('--no-wait', 'do not wait for the tables to be right'),
    new Option('--within <duration>', 'fail if they are not right by then').argParser(duration),
  ];
  const link = program.command('link').description('fail or restore a link, and time the repair');
  link.addHelpText('after', examples(['link down a b', 'link up link1']));
  for (const verb of ['down', 'up'] as const) {
    define(link, `${verb} <link...>`, {
      summary: `set a link ${verb}; name it by its name, its subnet, or two of its nodes`,
      options: [new Option('--end <node>', 'only this end'), ...waiting()],
      examples: [`link ${verb} a b`, `link ${verb} link1 --within 45s`, `link ${verb} 10.0.3.0/24 --end b --no-wait`],
      load: async () => (await import('./commands/link.ts')).link(verb),
    });
  }
}

function defineInspection(program: Command): void {
  define(program, 'routes [router]', {
    summary: "show one router's table, or all",
    options: [
      ...labOptions(),
      new Option('--format <style>', 'cisco is as `show ip route` prints it')
        .choices(['table', 'cisco'])
        .default('table'),
      new Option('--json', 'print JSON'),
      new Option('--watch', 'show it again whenever it changes'),
    ],
    examples: ['routes a', 'routes a --format cisco', 'routes --json'],
    load: async () => (await import('./commands/routes.ts')).routes,
  });
  define(program, 'logs <router>', {
    summary: "show a router's latest messages, entry by entry",
    options: [...labOptions(), new Option('-f, --follow', 'go on as they come')],
    examples: ['logs a', 'logs a -f'],
    load: async () => (await import('./commands/logs.ts')).logs,
  });
  define(program, 'exec <node> <command...>', {
    summary: 'run a command inside a router or host; put -- before it',
    options: labOptions(),
    examples: ['exec b -- ping -c 3 10.255.0.1', 'exec a -- ip route', 'exec a -- sh'],
    load: async () => (await import('./commands/exec.ts')).exec,
  });
}

function defineSetup(program: Command): void {
  define(program, 'check [files...]', {
    summary: 'validate a file, and show its addresses and right tables',
    options: [
      setOption(),
      new Option('--router <name>', "show only this router's table"),
      new Option('-q, --quiet', 'only validate'),
    ],
    examples: ['check topologies/square-ecmp.yml', 'check topologies/*.yml --quiet'],
    load: async () => (await import('./commands/check.ts')).check,
  });
  define(program, 'doctor', {
    summary: 'say what this machine can run, and how to mend the rest',
    examples: ['doctor'],
    load: async () => (await import('./commands/doctor.ts')).doctor,
  });
  const image = program.command('image').description('build or remove the router image for Docker');
  image.addHelpText('after', examples(['image build --base node:22-slim', 'image remove']));
  define(image, 'build', {
    summary: 'build it now; a lab does so by itself on first use',
    options: [new Option('--base <image>', "a Node image that Docker already has (default: this machine's programs)")],
    examples: ['image build', 'image build --base node:22-slim'],
    load: async () => (await import('./commands/image.ts')).build,
  });
  define(image, 'remove', {
    summary: 'remove the images of this and earlier releases, unless a lab uses them',
    examples: ['image remove'],
    load: async () => (await import('./commands/image.ts')).remove,
  });
}
