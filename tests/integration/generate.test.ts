import test from 'ava';
import { ripbed } from '../support/cli.ts';
import { failuresOf, simulate } from '../support/sim.ts';
import { topology } from '../support/topology.ts';

const generate = (words) => ripbed(['generate', ...words.split(' ')]);

for (const [words, routers, links] of [
  ['line 15', 15, 14],
  ['ring 12', 12, 12],
  ['grid 3x4', 12, 17],
  ['grid 10', 10, 13],
  ['star 5', 5, 4],
  ['mesh 5', 5, 10],
  ['fat-tree 4', 20, 32],
  ['random 30 --degree 4 --seed 1 --profile fast', 30, 60],
]) {
  test(`generate ${words} prints a file that converges`, async (t) => {
    const { stdout, stderr } = await generate(words);
    const { network } = topology(stdout);
    t.deepEqual([network.routers.length, network.links.length, stderr], [routers, links, '']);
    t.deepEqual(failuresOf(await simulate(stdout)), []);
  });
}

test('a random network notes the command that makes it again', async (t) => {
  const { stdout } = await generate('random 20');
  t.is((await generate(/^# ripbed generate (.*)/.exec(stdout)[1])).stdout, stdout);
});

test('it warns of a network wider than RIP reaches, and refuses a size that makes no sense', async (t) => {
  t.regex((await generate('line 16')).stderr, /wider than RIP reaches: r1 is 15 hops from r16/);
  for (const words of ['ring 2', 'grid 100x100', 'fat-tree 3', 'torus 4'])
    t.like(await generate(words), { exitCode: 2, stdout: '' });
});
