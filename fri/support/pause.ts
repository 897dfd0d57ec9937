/** How long the calling thread may compute before timers, sockets and signals get a turn. */
export const SLICE_MS = 20;

let resumed = 0;

/** Lets the event loop turn, if a slice has passed since it last did so here. */
export async function pause(): Promise<void> {
  if (performance.now() - resumed < SLICE_MS) return;
  await new Promise((resolve) => (globalThis.setImmediate ?? setTimeout)(resolve));
  resumed = performance.now();
}
