import { isDeepStrictEqual } from 'node:util';
import type { Plan } from '#experiment/plan.ts';
import type { Row } from '#experiment/row.ts';
import { solve } from '#oracle/right-tables.ts';
import { warningsFor } from '#oracle/warnings/warnings.ts';
import { printWarnings } from '#report/steps.ts';
import type { Terminal } from '#report/terminal.ts';
import { routerBehaviour } from '#scenario/behaviour.ts';
import { groupBy } from '#support/collections.ts';
import { InputError } from '#support/errors.ts';
import { enumerate } from '#support/wording.ts';

const RUN_WARNINGS_SHOWN = 10;
const STRICT = '--strict: ';

const isByStrict = (failure: string): boolean => failure.startsWith(STRICT);

/** A run that only --strict fails has nothing to shrink. */
export const failsByItself = ({ ok, failures = [] }: Row): boolean =>
  !ok && !(failures.length > 0 && failures.every(isByStrict));

/** Prints each warning of a sweep once: those of its variants at the start, and those of its runs as they come. */
export class SweepWarnings {
  private readonly byVariant: Map<string, string[]>;
  private readonly seenInRuns = new Set<string>();

  constructor(
    private readonly out: Terminal,
    { sweep: { variants } }: Plan,
    private readonly strict = false,
  ) {
    this.byVariant = new Map(
      variants.map(({ label, topology }) => [label, warningsFor(topology, () => solve(topology.network))]),
    );
    const all = [...this.byVariant].flatMap(([label, own]) => own.map((warning) => ({ label, warning })));
    const lines = [...groupBy(all, ({ warning }) => warning)].map(([warning, having]) => {
      const labels = having.map(({ label }) => label);
      return labels.length === variants.length ? warning : `with ${enumerate(labels, 'or', 3)}, ${warning}`;
    });
    printWarnings(out, [...lines, ...twins(variants)]);
  }

  /** The row with its variant's warnings. With --strict any warning fails it, so that a later `report` agrees. */
  addTo(row: Row): Row {
    for (const warning of row.warnings ?? []) {
      if (this.seenInRuns.has(warning) || this.seenInRuns.size >= RUN_WARNINGS_SHOWN) continue;
      this.seenInRuns.add(warning);
      this.out.aside(() => printWarnings(this.out, [`run ${row.run}: ${warning}`]));
    }
    const warnings = [...(this.byVariant.get(row.variant) ?? []), ...(row.warnings ?? [])];
    const [first] = warnings;
    if (first === undefined) return row;
    if (!this.strict) return { ...row, warnings };
    return { ...row, ok: false, failures: [...(row.failures ?? []), STRICT + first], warnings };
  }

  /** Rows from an earlier attempt keep their verdicts, so they must have been judged in the same way. */
  checkStrictness(rows: readonly Row[]): void {
    if (rows.every(({ warnings, failures = [] }) => !warnings || failures.some(isByStrict) === this.strict)) return;
    throw new InputError(
      `the rows that --results has were judged ${this.strict ? 'without' : 'with'} --strict`,
      'Go on with the same flags, or give a new folder.',
    );
  }
}

/** Variants that are one network under two labels. Any difference between their figures is noise. */
function twins(variants: Plan['sweep']['variants']): string[] {
  const described = variants.map(({ label, topology: { network, scenario } }) => ({
    label,
    behaviour: [scenario, ...network.routers.map(({ name }) => routerBehaviour(network, name))],
  }));
  return described.flatMap(({ label, behaviour }, at) => {
    const twin = described.slice(0, at).find((earlier) => isDeepStrictEqual(earlier.behaviour, behaviour));
    return twin ? [`${label} gives the same network as ${twin.label}. Leave one of them out.`] : [];
  });
}
