/**
 * How threads share work. The tasks of a batch are numbered through, and each thread takes the next number
 * from an atomic counter. Tasks write to disjoint memory, so the result does not depend on who ran which.
 *
 * A worker thread loads little but this file.
 *
 * @module
 */
import { Gate } from "./gate.js";

/** Task i is kernel(i, scratch, ...args). */
export interface KernelCall {
  readonly module: string;
  readonly kernel: string;
  readonly args: readonly number[];
  readonly tasks: number;
}

/** All that a thread needs to join in. It can be posted to a worker. */
export interface Batch {
  readonly memory: WebAssembly.Memory;
  readonly modules: Readonly<Record<string, WebAssembly.Module>>;
  readonly calls: readonly KernelCall[];
  /** The address of the counter. */
  readonly counter: number;
  /** The address of this thread's scratch space. */
  readonly scratch: number;
}

/** A batch on offer to one worker. */
export interface Offer extends Batch {
  readonly number: number;
  /** The address of the worker's gate. */
  readonly gate: number;
}

/** Some worker threads, each of which answers an offer by calling `assist` on it. */
export interface Workers {
  readonly count: number;
  /** Posts an offer to a worker, unless that has yet to start, or is lost. */
  post(worker: number, offer: Offer): void;
  /** Resolves at the worker's next word, and rejects if it has failed. */
  heardFrom(worker: number): Promise<void>;
  close(): Promise<void>;
}

type Kernel = (...args: number[]) => void;

/** One thread's instances of the modules, on one memory. */
export class Runner {
  readonly #instances = new Map<string, WebAssembly.Instance>();

  kernel({ module, kernel }: KernelCall, compiled: WebAssembly.Module, memory: WebAssembly.Memory): Kernel {
    let instance = this.#instances.get(module);
    if (instance === undefined) {
      instance = new WebAssembly.Instance(compiled, { kernel: { memory } });
      this.#instances.set(module, instance);
    }
    return instance.exports[kernel] as Kernel;
  }

  /** Runs tasks until none is left, and says so, or until the deadline. */
  drain({ memory, modules, calls, counter, scratch }: Batch, deadline = Number.POSITIVE_INFINITY): boolean {
    const next = new Int32Array(memory.buffer, counter, 1);
    let [task, first] = [Atomics.add(next, 0, 1), 0];
    for (const call of calls) {
      const kernel = this.kernel(call, modules[call.module], memory);
      for (; task < first + call.tasks; task = Atomics.add(next, 0, 1)) {
        kernel(task - first, scratch, ...call.args);
        if (performance.now() > deadline) return false;
      }
      first += call.tasks;
    }
    return true;
  }
}

const runner = new Runner();

/** The entry point of a worker, which serves one backend for all its life. Returns whether its word is awaited. */
export function assist(offer: Offer): boolean {
  const gate = new Gate(offer.memory, offer.gate);
  if (!gate.enter(offer.number)) return false;
  runner.drain(offer);
  return gate.leave();
}
