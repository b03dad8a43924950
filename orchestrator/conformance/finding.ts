/** Ends a check: the daemon did not do what was wanted. */
export class Finding extends Error {
  /** `coveredBy` is set if this was only a preparation, which that other check is about. */
  constructor(
    readonly wanted: string,
    readonly came: string,
    readonly coveredBy?: string,
  ) {
    super(`wanted ${wanted}, but ${came}`);
  }
}

/** Ends a check that cannot apply to this daemon. */
export class NotApplicable extends Error {}
