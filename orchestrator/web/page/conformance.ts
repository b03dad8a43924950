// The page of a conformance run. It is plain HTML, with no script.

import { Liquid } from 'liquidjs';
import type { Conformance } from '#conformance/run.ts';
import { packetsOf, sourceOf, summaryOf } from '#report/conformance.ts';
import { formatClock } from '#support/wording.ts';
import TEMPLATE from './conformance.liquid';

export function conformancePage(conformance: Conformance): string {
  const checks = conformance.checks.map((check) => ({
    ...check,
    source: sourceOf(check),
    packets: packetsOf(check)?.map((packet) => ({ ...packet, time: formatClock(packet.time).slice(3) })),
  }));
  const liquid = new Liquid({ outputEscape: 'escape', jsTruthy: true });
  return liquid.parseAndRenderSync(TEMPLATE, { ...conformance, checks, summary: summaryOf(conformance) }) as string;
}
