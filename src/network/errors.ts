/**
 * Why a running network may be unable to take a request that is neither malformed nor false.
 *
 * @module
 */

/** Not now: the queue is full, the node is stopping, or nobody answers. The same request may be sent again. */
export class Unavailable extends Error {
  override readonly name = "Unavailable";
}

/** Not here: the key belongs to a shard that another process serves. */
export class Misdirected extends Error {
  override readonly name = "Misdirected";
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
