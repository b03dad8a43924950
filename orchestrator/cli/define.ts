import type { Command, Option } from 'commander';

interface Definition {
  summary: string;
  options?: Option[];
  examples: string[];
  load: () => Promise<(...args: never[]) => Promise<number>>;
}

export const examples = (lines: readonly string[]): string =>
  `\nExamples:\n${lines.map((line) => `  ripbed ${line}`).join('\n')}`;

export function define(
  parent: Command,
  usage: string,
  { summary, options = [], examples: lines, load }: Definition,
): void {
  const command = parent.command(usage).description(summary).addHelpText('after', examples(lines));
  for (const option of options) command.addOption(option);
  if (usage.endsWith('<command...>'))
    command.showHelpAfterError('If that flag is for the command, put -- before the command.');
  command.action(async (...args: unknown[]) => {
    process.exitCode = await (await load())(...(args as never[]));
  });
}
