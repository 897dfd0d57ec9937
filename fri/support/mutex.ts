/** Lets asynchronous steps take turns, in the order in which they were asked for. */
export class Mutex {
  #last: Promise<unknown> = Promise.resolve();

  /** A step that fails does not keep the next from its turn. */
  run<T>(step: () => T | Promise<T>): Promise<T> {
    const result = this.#last.then(step);
    this.#last = result.catch(() => {});
    return result;
  }

  /** Resolves once every step asked for so far has ended. */
  idle(): Promise<unknown> {
    return this.#last;
  }
}
