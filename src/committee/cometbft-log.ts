/**
 * Reading CometBFT's log, which is how a validator learns that consensus has failed.
 *
 * Only its JSON form is safe to act on. The plain form does not escape a message, and some messages quote what any
 * peer sends, such as the chain id in false evidence. With a line break in that, a stranger could write a whole entry.
 *
 * @module
 */

interface CometBftEntry {
  /** For the operator, on one line. */
  readonly text: string;
  /** What to tell the operator, if CometBFT has stopped voting for good, though it runs on. */
  readonly failure?: string;
  readonly failedToSign?: boolean;
}

function fieldsOf(line: string): Record<string, unknown> {
  try {
    return line.startsWith("{") ? JSON.parse(line) : {};
  } catch {
    return {};
  }
}

function failureBy(cause: string): string {
  const hint = cause.includes("too far in the future")
    ? "; this host's clock is slow, so synchronise it"
    : "";
  return `CometBFT's consensus failed: ${cause}${hint}`;
}

/** A line that is no entry, such as one of a crash's trace, is passed on and means nothing. */
export function readCometBftEntry(line: string): CometBftEntry {
  const { _msg: message, level, ts: _, ...fields } = fieldsOf(line);
  if (typeof message !== "string") return { text: line };
  const details = Object.entries(fields).map(([name, value]) => `${name}=${JSON.stringify(value)}`);
  const hasFailed = message.startsWith("CONSENSUS FAILURE");
  return {
    text: [`${level}:`, message.replace(/[\s\p{Cc}]+/gu, " "), ...details].join(" "),
    failure: hasFailed ? failureBy(JSON.stringify(fields.err) ?? "it names no cause") : undefined,
    failedToSign: message.startsWith("failed signing vote"),
  };
}
