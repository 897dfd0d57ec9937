/**
 * The fast backend: SIMD kernels over one shared memory, run by the calling thread and any workers.
 *
 * @module
 */

import { Mutex } from "../../support/mutex.js";
import { pause, SLICE_MS } from "../../support/pause.js";
import type { Backend, Job } from "../backend.js";
import { Arena } from "./arena.js";
import { plan, SCRATCH_BYTES } from "./calls.js";
import { compile, load, routine } from "./emit.js";
import { Gate } from "./gate.js";
import { modulesFor } from "./modules.js";
import { type Batch, Runner, type Workers } from "./tasks.js";

/** Below this many nanoseconds of work, a worker would wake up too late to help. */
export const WORTH_SHARING = 300_000;

/** Whether this host has WebAssembly with SIMD and threads. */
export function simdIsAvailable(): boolean {
  try {
    compile({ probe: routine((address) => load(address)) });
    return true;
  } catch {
    return false;
  }
}

/** The workers are started only once there is a memory for them. */
export function simdBackend(startWorkers?: () => Workers): Backend {
  const arena = new Arena();
  const workers = startWorkers?.();
  const { memory } = arena;
  const [moduleOf, runner] = [modulesFor(arena), new Runner()];
  const scratch = arena.reserve(SCRATCH_BYTES);
  const places = Array.from({ length: workers?.count ?? 0 }, () => ({
    scratch: arena.reserve(SCRATCH_BYTES),
    gate: arena.reserve(4),
  }));
  const gates = places.map(({ gate }) => new Gate(memory, gate));
  let offers = 0;
  const scopes = new Mutex();

  function scoped<T>(work: () => T): T {
    const { top } = arena;
    try {
      return work();
    } finally {
      arena.release(top);
    }
  }

  async function scopedAsync<T>(work: () => Promise<T>): Promise<T> {
    const { top } = arena;
    try {
      return await work();
    } finally {
      arena.release(top);
    }
  }

  async function run(jobs: readonly Job[]): Promise<void> {
    // Long tasks go first, so that the threads end together.
    const calls = jobs
      .map((job) => plan(arena, job))
      .sort((a, b) => b.cost / (b.tasks || 1) - a.cost / (a.tasks || 1));
    const modules = Object.fromEntries(calls.map(({ module }) => [module, moduleOf(module)]));
    const batch = { memory, modules, calls, counter: arena.put([0]), scratch };
    const worthSharing = calls.reduce((sum, { cost }) => sum + cost, 0) >= WORTH_SHARING;
    const withdraw = workers && worthSharing ? offer(workers, batch) : undefined;
    try {
      do await pause();
      while (!runner.drain(batch, performance.now() + SLICE_MS));
    } finally {
      await withdraw?.();
    }
  }

  /** Returns what ends the offer. Even after a failure, no thread is still writing once that has settled. */
  function offer(workers: Workers, batch: Batch): () => Promise<void> {
    const number = 1 + (offers++ % 2 ** 30);
    for (const [worker, place] of places.entries()) {
      gates[worker].offer(number);
      workers.post(worker, { ...batch, ...place, number });
    }
    return async () => {
      const inside = [...gates.keys()].filter((worker) => !gates[worker].close(number));
      for (const outcome of await Promise.allSettled(inside.map(workers.heardFrom))) {
        if (outcome.status === "rejected") throw outcome.reason;
      }
    };
  }

  function runNow(jobs: readonly Job[]): void {
    for (const job of jobs) {
      const call = plan(arena, job);
      const kernel = runner.kernel(call, moduleOf(call.module), memory);
      for (let task = 0; task < call.tasks; task++) kernel(task, scratch, ...call.args);
    }
  }

  // The kernel takes four states at once.
  const single = arena.words(arena.reserve(4 * 64), 16);
  const permuting = plan(arena, { kind: "permute", states: single });
  function permuteOne(state: Uint32Array): void {
    single.set(state);
    runner.kernel(permuting, moduleOf(permuting.module), memory)(0, scratch, ...permuting.args);
    state.set(single);
  }

  return {
    permuteOne,
    allocate: (count, height) => arena.columns(count, height),
    resident: (words) => arena.resident(words),
    run: (jobs) => scopedAsync(() => run(jobs)),
    runNow: (jobs) => scoped(() => runNow(jobs)),
    scoped,
    exclusive: (work) => scopes.run(() => scopedAsync(work)),
    nested: scopedAsync,
    async close() {
      await scopes.idle();
      await workers?.close();
    },
  };
}
