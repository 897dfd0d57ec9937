/**
 * Why a running network may be unable to take a request that is neither malformed nor false.
 *
 * @module
 */

/**
 * Not now: the queue is full, the node is stopping, or nobody answers. The same request may be sent again.
 *
 * @example
 * ```ts
 * await client.submit({ key, value }).catch((error) => {
 *   if (error instanceof Unavailable) console.log(`try again in ${error.retryAfterMs ?? 1000} ms`);
 * });
 * ```
 */
export class Unavailable extends Error {
  override readonly name = "Unavailable";
  /** How long the other side asked to be left alone, by its `Retry-After`. */
  readonly retryAfterMs: number | undefined;

  constructor(message?: string, options?: ErrorOptions & { retryAfterMs?: number }) {
    super(message, options);
    this.retryAfterMs = options?.retryAfterMs;
  }
}

/**
 * Not here: the key belongs to a shard that another process serves.
 *
 * @example
 * ```ts
 * await client.prove(key).catch((error) => {
 *   if (error instanceof Misdirected) console.log("the client lacks the URL of this key's shard");
 * });
 * ```
 */
export class Misdirected extends Error {
  override readonly name = "Misdirected";
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
