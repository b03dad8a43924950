import { Option } from 'commander';
import { MAX_SEED } from '#daemon/random.ts';
import { TARGET_NAMES } from '#export/target-names.ts';
import { daemonOptions, setOption, strictOption, wholeNumber } from '../options.ts';
import type { Definition } from './definition.ts';

export const SETUP: Definition[] = [
  {
    usage: 'check [files...]',
    summary: 'validate a file, and show its addresses and right tables',
    details: 'It warns of a network that will not work as it seems to, and of steps that judge nothing or cannot pass.',
    options: [
      setOption(),
      ...daemonOptions(),
      new Option('--router <name>', "show only this router's table"),
      new Option('-q, --quiet', 'only validate and warn'),
      strictOption(),
    ],
    examples: [
      'check topologies/square-ecmp.yml',
      'check topologies/*.yml --quiet',
      'check campus.yml --quiet --strict',
    ],
    load: async () => (await import('../commands/check.ts')).check,
  },
  {
    usage: 'import <paths...>',
    summary: "make a topology of IOS or FRR configurations, another tool's lab, or a graph",
    details:
      'It reads files and folders, or standard input for `-`, and finds the format itself. It warns of each line that bears on routing and cannot be carried over, and of mistakes in the lab.',
    options: [
      new Option('-o, --output <file>', 'write it there (default: standard output)'),
      new Option('--from <format>', 'ios, gns3, cml, kathara, containerlab, frr or graphml'),
      new Option('--force', 'replace the output if it is a topology file already'),
      strictOption(),
    ],
    examples: [
      'import my-lab/ -o topology.yml',
      'import R1.txt R2.txt R3.txt',
      'import configs.md --from ios --strict',
    ],
    load: async () => (await import('../commands/import.ts')).importLab,
  },
  {
    usage: 'export [file]',
    summary: "write each router's configuration for IOS, FRR or BIRD",
    details: 'It refuses what that system cannot say, and warns where it will behave otherwise.',
    options: [
      new Option('--to <system>', 'the system').choices(TARGET_NAMES).makeOptionMandatory(),
      new Option('-o, --output <dir>', 'write a file for each router there (default: standard output)'),
      setOption(),
      strictOption(),
    ],
    examples: [
      'export topologies/lab-sheet.yml --to cisco',
      'export topologies/five-routers.yml --to frr -o configs',
      'export campus.yml --to bird -o configs --set rip.profile=rfc',
    ],
    load: async () => (await import('../commands/export.ts')).exportConfigurations,
  },
  {
    usage: 'generate <shape> <size>',
    summary: 'print a topology: line, ring, grid, star, mesh, fat-tree or random',
    details:
      'The size is a number of routers, or `5x4` for a grid, or the ports of a router for a fat tree. It warns if the network is wider than RIP reaches.',
    options: [
      new Option('--profile <name>', 'for every router').choices(['rfc', 'fast']),
      new Option('--degree <n>', 'for random: links to a router, on average').argParser(wholeNumber(2, 50)).default(3),
      new Option('--seed <n>', 'for random (default: drawn and noted in the file)').argParser(wholeNumber(0, MAX_SEED)),
    ],
    examples: [
      'generate ring 12 > ring.yml',
      'generate grid 5x4 --profile fast',
      'generate fat-tree 4',
      'generate random 100 --degree 4 --seed 1',
    ],
    load: async () => (await import('../commands/generate.ts')).generate,
  },
  {
    usage: 'doctor',
    summary: 'say what this machine can run, and how to fix the rest',
    details:
      "It starts a lab of two routers on each real runtime, waits for its routes, tries each feature of a link, and removes it. It builds the router image if this machine's programs will do, but downloads nothing.",
    examples: ['doctor'],
    load: async () => (await import('../commands/doctor.ts')).doctor,
  },
  {
    usage: 'image',
    summary: 'build or remove the router image for Docker',
    examples: ['image build', 'image remove'],
    subcommands: [
      {
        usage: 'build',
        summary: 'build it now; a lab does so by itself on first use',
        details:
          "The base is the image that `--base` or `RIPBED_BASE` names, or else this machine's programs, or else a public image of Node. A base that Docker lacks is pulled, unless `RIPBED_PULL` is `never`.",
        options: [
          new Option('--base <image>', 'a Debian or Alpine image of Node 20 or later'),
          new Option('--daemon <name>', 'build the image of frr or bird'),
        ],
        examples: ['image build', 'image build --base node:24-slim'],
        load: async () => (await import('../commands/image.ts')).build,
      },
      {
        usage: 'remove',
        summary: 'remove the images of this and earlier releases, unless a lab uses them',
        examples: ['image remove'],
        load: async () => (await import('../commands/image.ts')).remove,
      },
    ],
  },
];
