import { InvalidArgumentError, Option } from 'commander';
import { MAX_SEED } from '#daemon/random.ts';
import { KINDS } from '#experiment/kinds.ts';
import type { Shard } from '#experiment/shard.ts';
import {
  collect,
  daemonOption,
  daemonOptions,
  duration,
  reportOption,
  runtimeOption,
  setOption,
  speedOption,
  strictOption,
  wholeNumber,
} from '../options.ts';
import type { Definition } from './definition.ts';

const amount = wholeNumber(1, 1_000_000);
const csvOption = (): Option => new Option('--csv <file>', 'write a row for each run, for a spreadsheet');
const jsonOption = (): Option =>
  new Option('--json', 'print one JSON object for each run, and all else on standard error');

function parseShard(text: string): Shard | 'auto' {
  if (text === 'auto') return text;
  const [index = 0, of = 0] = /^(\d{1,6})\/(\d{1,6})$/.exec(text)?.slice(1).map(Number) ?? [];
  if (index >= 1 && index <= of) return { index, of };
  throw new InvalidArgumentError('Give a share and the number of shares, from 1/8 to 8/8 for eight, or auto.');
}

export const EXPERIMENTS: Definition[] = [
  {
    usage: 'sweep [file]',
    summary: 'fail each link or router in turn, and compare the repairs',
    details: 'It needs a network and no scenario. It exits with 1 if any run failed.',
    options: [
      new Option('--fail <what>', 'what fails (default: links)').choices(['links', 'routers']),
      new Option('--kind <how>', 'down (default) or cut for links; stop (default) or crash for routers').choices(KINDS),
      new Option('--depth <n>', 'every set of up to n at once (default: 1)').argParser(amount).conflicts('random'),
      new Option(
        '--seeds <n>',
        'n runs of each, spread evenly over the update period; a ranking takes many (default: 1)',
      ).argParser(amount),
      new Option('--seed <n>', 'the first seed (default: 1)').argParser(wholeNumber(0, MAX_SEED)),
      new Option('--vary <KEY=A,B>', 'compare values of rip.KEY or daemon; may be repeated').argParser(collect),
      new Option('--random <n>', 'run n random sequences of faults instead, and shrink those that fail').argParser(
        amount,
      ),
      new Option('--save <folder>', 'for the cases that --random finds (default: here)'),
      new Option('--within <duration>', 'fail a repair that takes longer').argParser(duration),
      new Option('--loops <none>', 'fail a repair that has a loop or a count to infinity').choices(['none']),
      runtimeOption('default: sim'),
      speedOption(),
      setOption(),
      ...daemonOptions(),
      new Option(
        '--shard <i/n>',
        'run only this share, or with `auto` the one that a scheduler names; `ripbed report` merges the shares',
      ).argParser(parseShard),
      new Option('--results <folder>', 'keep each row there, and go on from the rows that are there already'),
      new Option('--jobs <n>', 'labs at once (default: one for each core in sim, else 1)').argParser(
        wholeNumber(1, 256),
      ),
      strictOption(),
      jsonOption(),
      csvOption(),
      reportOption('write a page that draws the results'),
    ],
    examples: [
      'sweep topologies/five-routers.yml --seeds 100',
      'sweep --fail routers --kind crash --seeds 20 --vary rip.split-horizon=none,simple,poison',
      'sweep --runtime netns --speed 6 --vary daemon=ripbed,frr,bird',
      'sweep --random 200 --loops none --set rip.split-horizon=none',
      'sweep --depth 3 --shard 2/8 --json > 2.jsonl',
      'sweep --seeds 1000 --shard auto --results shares',
    ],
    load: async () => (await import('../commands/sweep.ts')).sweep,
  },
  {
    usage: 'conform',
    summary: 'test one daemon against the RFCs, between scripted neighbours',
    details:
      'It takes about a minute if the daemon honours timers, and up to eight if not. It exits with 1 if a MUST failed.',
    options: [
      daemonOption('ripbed, frr, bird or a daemon file'),
      new Option('--only <id>', 'run only this check, or those that start like `md5-*`; may be repeated').argParser(
        collect,
      ),
      new Option('--list', 'only list the checks'),
      runtimeOption('default: docker if an engine answers and its image builds, else netns').choices([
        'docker',
        'netns',
      ]),
      new Option(
        '--set <rip.KEY=VALUE>',
        'a RIP setting for the daemon, where a check has no other; may be repeated',
      ).argParser(collect),
      new Option('--json', 'print one JSON object, and all else on standard error'),
      new Option('--junit <file>', 'write a JUnit report'),
      reportOption('write a page with the packets of each failure'),
      new Option('--pcap <folder>', 'write those packets there, as a capture for each failure'),
    ],
    examples: [
      'conform --daemon ./mine.yml',
      'conform --daemon frr --report frr.html',
      "conform --daemon ./mine.yml --only 'timeout*' --runtime netns",
    ],
    load: async () => (await import('../commands/conform.ts')).conform,
  },
  {
    usage: 'report <files...>',
    summary: "write a page from run records, or merge and draw a sweep's results",
    details: 'For a sweep, it exits with 1 if a run failed or is missing.',
    options: [
      new Option('-o, --output <file.html>', 'the page (default: beside the first file; none with --json or --csv)'),
      jsonOption(),
      csvOption(),
    ],
    examples: ['report run.jsonl', 'report shares/*.jsonl -o sweep.html --csv all.csv'],
    load: async () => (await import('../commands/report.ts')).report,
  },
];
