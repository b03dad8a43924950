// The result of `ripbed conform`, for a terminal and as JSON.

import { CHECK_GROUPS } from '#conformance/checks/all.ts';
import { describeEntries, describeHeader } from '#conformance/describe.ts';
import type { CheckResult, Conformance } from '#conformance/run.ts';
import { groupBy } from '#support/collections.ts';
import { count, enumerate, printable, shellWord } from '#support/wording.ts';
import { columns, type Terminal } from './terminal.ts';

/** The latest are kept. */
const PACKETS_SHOWN = 200;

export const sourceOf = ({ rfc, section }: Pick<CheckResult, 'rfc' | 'section'>): string => `RFC ${rfc} §${section}`;

export function summaryOf({ checks }: Conformance): string {
  const having = (result: CheckResult['result'], level?: string): number =>
    checks.filter((each) => each.result === result && each.level === (level ?? each.level)).length;
  const failed = having('fail') > 0 ? ` (${having('fail', 'MUST')} MUST, ${having('fail', 'SHOULD')} SHOULD)` : '';
  return `${having('pass')} passed, ${having('fail')} failed${failed}, ${having('skip')} skipped`;
}

export function printChecks(out: Terminal): void {
  for (const [title, checks] of Object.entries(CHECK_GROUPS))
    out.print([
      out.colours.bold(title),
      ...columns(
        checks.map((each) => [each.id, each.level, sourceOf(each), each.rule]),
        '  ',
      ),
    ]);
}

/** `daemon` is as the command line gave it. */
export function printConformance(out: Terminal, conformance: Conformance, daemon: string): void {
  const { green, red, yellow, dim, bold } = out.colours;
  const having = (result: CheckResult['result']): CheckResult[] =>
    conformance.checks.filter((each) => each.result === result);
  out.print(
    columns(
      having('pass').map((each) => [green('ok  '), each.id, dim(each.rule)]),
      '  ',
    ),
  );
  for (const [reason, alike] of groupBy(having('skip'), ({ message }) => message))
    out.print(
      `  ${dim('skip')}  ${enumerate(
        alike.map(({ id }) => id),
        'and',
        4,
      )}: ${printable(reason)}`,
    );
  for (const alike of groupBy(having('fail'), ({ message }) => message).values()) {
    const [first, ...others] = alike;
    if (!first) continue;
    const { id, level, rule, sent, wanted = '', came = '', output = [] } = first;
    const details = [...(sent === undefined ? [] : [['sent', sent]]), ['wanted', wanted], ['but', came]];
    out.print([
      '',
      `  ${(level === 'MUST' ? red : yellow)('FAIL')}  ${bold(id)}  ${level}, ${sourceOf(first)}: ${rule}`,
      ...columns(
        details.map(([label = '', text = '']) => [dim(label), printable(text)]),
        '        ',
      ),
      ...(first.hasDied ? output : []).map((line) => `        | ${printable(line)}`),
      ...(others.length > 0
        ? [
            `        The same goes for ${enumerate(
              others.map((each) => each.id),
              'and',
              4,
            )}.`,
          ]
        : []),
    ]);
  }
  const [first] = having('fail');
  const hint = `To see a check's packets: ripbed conform --daemon ${shellWord(daemon)} --only ${first?.id ?? ''} --report conform.html`;
  out.print([
    '',
    ...(first ? [dim(hint)] : []),
    `${bold(conformance.ok ? green('PASS') : red('FAIL'))} ${conformance.daemon}, ${count(conformance.checks.length, 'check')}: ${summaryOf(conformance)}`,
  ]);
}

export interface PacketJson {
  time: number;
  link: string;
  from: 'daemon' | 'neighbour';
  text: string;
  entries: string[];
  payload: string;
}

export const packetsOf = ({ packets }: CheckResult): PacketJson[] | undefined =>
  packets?.slice(-PACKETS_SHOWN).map((packet) => ({
    time: packet.time,
    link: packet.side,
    from: packet.isDaemons ? 'daemon' : 'neighbour',
    text: describeHeader(packet),
    entries: describeEntries(packet),
    payload: packet.payload.toString('hex'),
  }));

export const conformanceJson = (conformance: Conformance): unknown => ({
  ...conformance,
  checks: conformance.checks.map((check) => ({ ...check, packets: packetsOf(check) })),
});
