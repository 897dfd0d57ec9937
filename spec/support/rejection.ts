/**
 * A verifier's "no". Anything else that a verifier throws is a fault of the verifier, not of the proof.
 *
 * @example
 * ```ts
 * const rejection = new Rejection("confinement", "an opaque subtree meets a new junction", "Definition 10(c)");
 * console.log(rejection.rule, rejection.statement);
 * ```
 */
export class Rejection extends Error {
  override readonly name = "Rejection";
  /** A stable, kebab-case name for the check that failed. */
  readonly rule: string;
  /** What was expected and what came. */
  readonly detail: string;
  /** The statement of the paper that asks for the check, where there is one. */
  readonly statement: string | undefined;

  constructor(rule: string, detail: string, statement?: string) {
    super(`${rule}: ${detail}${statement === undefined ? "" : ` (${statement})`}`);
    this.rule = rule;
    this.detail = detail;
    this.statement = statement;
  }
}
