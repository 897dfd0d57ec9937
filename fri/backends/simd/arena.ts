/**
 * One shared WebAssembly memory, handed out like a stack. Views of a shared memory survive its growth.
 *
 * @module
 */
import type { Column } from "../backend.js";

const PAGE = 65536;

/** The 4 GiB of wasm32. */
export const MAX_PAGES = 65536;

/**
 * The words after each column: room for a kernel to finish its last vector, or its last four states. They
 * also keep the rows of neighbouring columns out of one cache set, since 5 cache lines is an odd number.
 */
const SPARE_WORDS = 80;

/** The host has WebAssembly, but would not give it a memory. */
export class AddressSpaceError extends RangeError {}

function newMemory(): WebAssembly.Memory {
  try {
    return new WebAssembly.Memory({ initial: 1, maximum: MAX_PAGES, shared: true });
  } catch (cause) {
    throw new AddressSpaceError(
      "the system refused the addresses for a WebAssembly memory. Each reserves 10 GB of them, though it uses only " +
        "what it touches, and a prover has two. If virtual memory is limited, lift the limit (ulimit -v unlimited) " +
        "or set NODE_OPTIONS=--disable-wasm-trap-handler, with which each reserves 4 GB. The plain backend needs " +
        "none, but is far slower",
      { cause },
    );
  }
}

export class Arena {
  readonly memory = newMemory();
  /** The first free byte. The first page holds the kernels' constants. */
  top = PAGE;
  #buffer = this.memory.buffer;
  /** Each growth makes a new buffer object over the same memory. */
  readonly #buffers = new WeakSet<object>([this.#buffer]);
  readonly #copies = new Map<Uint32Array, Column>();

  /** Takes back all that was handed out from this address on. */
  release(address: number): void {
    this.top = address;
    for (const [words, copy] of this.#copies) if (copy.byteOffset >= address) this.#copies.delete(words);
  }

  resident(words: Uint32Array): Column {
    if (this.#buffers.has(words.buffer)) return words;
    const copy = this.#copies.get(words) ?? this.words(this.put(words), words.length);
    this.#copies.set(words, copy);
    return copy;
  }

  /** The address of `bytes` new bytes, on a cache line of their own. */
  reserve(bytes: number): number {
    const address = this.top;
    const end = address + 64 * Math.ceil(bytes / 64);
    if (end > this.#buffer.byteLength) this.#grow(end);
    this.top = end;
    return address;
  }

  #grow(end: number): void {
    // Every thread has to learn of a growth, so grow seldom. Untouched pages cost nothing.
    const pages = Math.min(MAX_PAGES - 1, Math.max(64, 2 * Math.ceil(end / PAGE)));
    if (end > pages * PAGE)
      throw new RangeError("the proof needs more than the 4 GiB that WebAssembly can address");
    this.memory.grow(pages - this.#buffer.byteLength / PAGE);
    this.#buffer = this.memory.buffer;
    this.#buffers.add(this.#buffer);
  }

  words(address: number, count: number): Uint32Array {
    return new Uint32Array(this.#buffer, address, count);
  }

  columns(count: number, height: number): Column[] {
    const stride = 4 * (16 * Math.ceil(height / 16) + SPARE_WORDS);
    const address = this.reserve(count * stride);
    const columns: Column[] = [];
    for (let i = 0; i < count; i++) columns.push(this.words(address + i * stride, height));
    return columns;
  }

  /** The address of a copy of some words. */
  put(words: ArrayLike<number>): number {
    const address = this.reserve(4 * words.length);
    this.words(address, words.length).set(words);
    return address;
  }

  /** The address of a table of the columns' addresses. */
  table(columns: readonly Column[]): number {
    const address = this.reserve(4 * columns.length);
    const table = this.words(address, columns.length);
    for (let i = 0; i < columns.length; i++) table[i] = columns[i].byteOffset;
    return address;
  }
}
