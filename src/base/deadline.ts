/**
 * Work with a time limit, which leaves nothing running behind it.
 *
 * @module
 */

/** The client uses this module in a browser too, which has no limit on listeners. */
const events = globalThis.process?.getBuiltinModule?.("node:events");

/** Gives the work a signal that aborts when time is up, when `outer` aborts, and when the work has settled. */
export async function within<T>(
  ms: number,
  outer: AbortSignal | undefined,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  outer?.throwIfAborted();
  const controller = new AbortController();
  // The work may ask every validator at once.
  events?.setMaxListeners(0, controller.signal);
  const timer = setTimeout(() => controller.abort(new Error(`no answer in ${ms / 1000} s`)), ms);
  const forward = (): void => controller.abort(outer?.reason);
  outer?.addEventListener("abort", forward);
  try {
    return await work(controller.signal);
  } finally {
    clearTimeout(timer);
    outer?.removeEventListener("abort", forward);
    controller.abort();
  }
}
