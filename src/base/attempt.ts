/**
 * For trying the spellings of a file one after another.
 *
 * @module
 */

/** What a reader gives, or nothing if it throws. */
export function attempt<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}
