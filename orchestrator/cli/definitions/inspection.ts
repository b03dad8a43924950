import { Option } from 'commander';
import { daemonOptions, duration, labOptions, setOption, startOptions, traceOptions, wholeNumber } from '../options.ts';
import type { Definition } from './definition.ts';

export const INSPECTION: Definition[] = [
  {
    usage: 'view [lab-or-file]',
    summary: 'show a lab live in the browser, where a click fails a link or a router',
    details: 'Given a file that is not running, it starts a lab without the scenario, and Ctrl-C removes that lab.',
    options: [
      ...startOptions(),
      new Option('--port <n>', 'on 127.0.0.1 (default: any that is free)').argParser(wholeNumber(0, 65_535)),
    ],
    examples: ['view', 'view topologies/five-routers.yml --runtime sim', 'view campus.yml --speed 10'],
    load: async () => (await import('../commands/view.ts')).view,
  },
  {
    usage: 'routes [router]',
    summary: "show one router's table, or all",
    details: "It warns where a kernel's table differs from its daemon's.",
    options: [
      ...labOptions(),
      new Option('--format <style>', 'cisco is as `show ip route` prints it')
        .choices(['table', 'cisco'])
        .default('table'),
      new Option('--json', 'print JSON'),
      new Option('--watch', 'show it again whenever it changes'),
    ],
    examples: ['routes a', 'routes a --format cisco', 'routes --json'],
    load: async () => (await import('../commands/routes.ts')).routes,
  },
  {
    usage: 'why <router> <target>',
    summary: 'say why a router has or lacks a route, and whether packets get there and back',
    details:
      "The target is a prefix, an address or a node. It goes by the running lab, or by a file alone, and names the file's line and the fix.",
    options: [
      new Option(
        '--file <file>',
        'go by this file, before any fault (default: the running lab, or else topology.yml)',
      ).conflicts(['lab', 'runtime']),
      new Option('--line <n>', "after the faults that the file's scenario has above this line")
        .argParser(wholeNumber(1, 2 ** 31))
        .conflicts(['lab', 'runtime']),
      setOption().conflicts(['lab', 'runtime']),
      ...daemonOptions().map((option) => option.conflicts(['lab', 'runtime'])),
      ...labOptions(),
      new Option('--json', 'print JSON'),
    ],
    examples: [
      'why a c',
      'why R1 192.168.3.0/24 --file topology.yml',
      'why PC1 PC2 --file topologies/lab-sheet.yml --json',
    ],
    load: async () => (await import('../commands/why.ts')).why,
  },
  {
    usage: 'logs <router>',
    summary: "show a router's latest messages, entry by entry",
    details: "It has the router's last 2,000 events, in the style of `debug ip rip`.",
    options: [
      ...labOptions(),
      new Option('-f, --follow', 'go on as they come'),
      new Option(
        '--format <style>',
        'cisco is as IOS prints it, and the default with `profile: cisco`; plain adds route changes and reasons',
      ).choices(['plain', 'cisco']),
    ],
    examples: ['logs a', 'logs a -f', 'logs a --format cisco'],
    load: async () => (await import('../commands/logs.ts')).logs,
  },
  {
    usage: 'status <router>',
    summary: "show a router's counters and neighbours",
    details: 'The counters are those of RFC 1724. It also shows what was dropped, and why.',
    options: [...labOptions(), new Option('--json', 'print JSON')],
    examples: ['status a'],
    load: async () => (await import('../commands/status.ts')).status,
  },
  {
    usage: 'capture <link...>',
    summary: "write a link's packets as pcap, until Ctrl-C",
    details: 'Name the link by its name, its subnet, or two of its nodes.',
    options: [
      new Option('-w, --write <file>', 'the file, or - for standard output').makeOptionMandatory(),
      new Option('--for <duration>', "stop after this long on the lab's clock").argParser(duration),
      ...labOptions(),
    ],
    examples: ['capture a b -w ab.pcap --for 1m', 'capture link1 -w - | wireshark -k -i -'],
    load: async () => (await import('../commands/capture.ts')).capture,
  },
  {
    usage: 'replay <record>',
    summary: 'print a recorded run again',
    details: 'It reads what `--record` wrote, and needs no lab.',
    options: traceOptions(),
    examples: ['replay run.jsonl', 'replay run.jsonl --trace-to c'],
    load: async () => (await import('../commands/replay.ts')).replay,
  },
  {
    usage: 'exec <node> <command...>',
    summary: 'run a command inside a router or host; put -- before it',
    details:
      'Its exit code is that of the command. `ip` and `sh` are there, and such tools as `ping` if this machine has them.',
    options: labOptions(),
    examples: ['exec b -- ping -c 3 10.255.0.1', 'exec a -- ip route', 'exec a -- sh'],
    load: async () => (await import('../commands/exec.ts')).exec,
    hintAfterError: 'If that flag is for the command, put -- before the command.',
  },
];
