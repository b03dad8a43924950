// BFD between real routers. The intervals are long, so that a busy machine fails no session.

import { readdirSync, readFileSync } from 'node:fs';
import { execa } from 'execa';
import { labUp, ripbed } from '../support/cli.ts';
import { scratchFile, scratchFolder } from '../support/files.ts';
import { sideBySide } from '../support/needs.ts';

const BFD = 'defaults: { rip: { bfd: { interval: 200ms, multiplier: 5 }, profile: fast } }';

sideBySide('netns', 'bird')('it works with BIRD: both sides notice a cut, and the link is used again', async (t) => {
  const file = scratchFile(`${BFD}
routers: { a: , b: { daemon: bird, rip: { profile: rfc } } }
links: [a -- b]
scenario: [converge, cut: a -- b, converge: 1m, heal: a -- b, converge]`);
  const { exitCode, stdout } = await ripbed(['test', file, '--runtime', 'netns', '--speed', '5']);
  t.is(exitCode, 0, stdout);
  t.regex(stdout, /warning: BFD keeps an interval of 100ms in real time/);
});

sideBySide('netns', 'ripd')('it works with an FRR that has it, and an older one is refused', async (t) => {
  const file = scratchFile(`${BFD}
routers: { a: , b: { daemon: frr, rip: { profile: rfc } } }
links: [a -- b]
scenario: [converge, cut: a -- b, converge: 1m, heal: a -- b, converge]`);
  const { exitCode, stdout, stderr } = await ripbed(['test', file, '--runtime', 'netns', '--speed', '5']);
  const release = Number(/frr +FRR (\d+)/.exec((await ripbed(['doctor'])).stdout)[1]);
  t.is(exitCode, release < 9 ? 3 : 0, stdout);
  t.is(/has no BFD for RIP, which came with FRR 9/.test(stderr), release < 9);
});

sideBySide('netns')('turning it off withdraws nothing', async (t) => {
  const file = scratchFile(`${BFD}\nrouters: [a, b]\nlinks: [a -- b]
scenario: [converge, set: { router: a, rip: { bfd: false } }, wait: 2s, expect: { routes: { b: { a: { via: a } } } }]`);
  const { exitCode, stdout } = await ripbed(['test', file, '--runtime', 'netns']);
  t.is(exitCode, 0, stdout);
});

for (const runtime of ['sim', 'netns']) {
  const test = sideBySide('tshark', ...(runtime === 'sim' ? [] : [runtime]));

  test(`sessions show in status, the log and \`why\` on ${runtime}`, async (t) => {
    const lab = await labUp(t, `${BFD}\nrouters: [a, b]\nlinks: [a -- b]`, runtime, []);
    t.regex((await lab(['status', 'a'])).stdout, /BFD with .*\n +b +10.0.0.2 +eth0 +up +200ms +1s/);
    t.is((await lab(['link', 'cut', 'a', 'b', '--from', 'a'])).exitCode, 0);
    t.regex((await lab(['logs', 'a'])).stdout, /BFD: the session with 10.0.0.2 on eth0 is down: the neighbour says so/);
    t.regex((await lab(['why', 'a', 'b'])).stdout, /is cut from a, so its BFD session with b is down/);
  });

  test(`a record has the sessions, and tshark reads BFD and the signals of \`fast\` on ${runtime}`, async (t) => {
    const out = scratchFolder();
    const file = scratchFile(
      `${BFD}\nrouters: [a, b, c]\nlinks: [a -- b, b -- c]\nscenario: [converge, stop: c, converge]`,
    );
    t.is(
      (await ripbed(['test', file, '--runtime', runtime, '--record', `${out}/run.jsonl`, '--pcap', `${out}/pcap`]))
        .exitCode,
      0,
    );
    t.regex(readFileSync(`${out}/run.jsonl`, 'utf8'), /"type":"bfd".*"state":"down","reason":"neighbour-disabled"/);
    const fields = ['bfd.sta', 'ip.ttl', 'rip.next_hop', '_ws.expert.message'].flatMap((field) => ['-e', field]);
    const capture = `${out}/pcap/${readdirSync(`${out}/pcap`).sort()[0]}`;
    const { stdout } = await execa('tshark', ['-r', capture, '-Y', 'bfd or rip', '-T', 'fields', ...fields]);
    t.regex(stdout, /^0x03\t255\t\t$/m);
    t.regex(stdout, /^\t1\t0\.1\./m);
    t.notRegex(stdout.replaceAll(/"Time To Live" only 1/g, ''), /\t[^\t\n]+$/m);
  });
}

sideBySide('netns', 'ripd')('`fast` does not fall back on an offer that FRR has merely stopped making', async (t) => {
  const file = scratchFile(`
routers: { a: { rip: { profile: fast } }, b: { daemon: frr, rip: { split-horizon: simple } }, x: , c: }
links: [a -- b, a -- x, { ends: [b, x], cost: 3 }, a -- c, { ends: [c, x], cost: 6 }]
scenario: [down: a -- x, converge, up: a -- x, converge, down: b -- x, converge, wait: 10s, down: a -- x, converge: 90s]`);
  const { exitCode, stdout } = await ripbed(['test', file, '--runtime', 'netns', '--speed', '6']);
  t.is(exitCode, 0, stdout);
});
