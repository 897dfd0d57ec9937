/**
 * The caller's input cannot be used: a malformed batch, an unreadable file, options that contradict each other.
 * Nothing has been changed. A proof that is well delivered but false is a `Rejection` instead.
 *
 * @example
 * ```ts
 * try {
 *   readBatch("abc,def");
 * } catch (error) {
 *   if (error instanceof InputError) console.log(error.line, error.message);
 * }
 * ```
 */
export class InputError extends Error {
  override readonly name = "InputError";
  /** The line at fault, counted from 1, when the input is text. */
  readonly line: number | undefined;

  constructor(message: string, line?: number) {
    super(line === undefined ? message : `line ${line}: ${message}`);
    this.line = line;
  }
}
