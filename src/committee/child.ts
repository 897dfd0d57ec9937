/**
 * A process that we started: its output a line at a time, its end, and a way to stop it.
 *
 * @module
 */
import type { ChildProcess } from "node:child_process";
import { createInterface } from "node:readline";

export interface Child {
  readonly pid: number | undefined;
  /** Says how it ended, as in "CometBFT …". Never rejects. */
  readonly ended: Promise<string>;
  /** Asks it to end, and kills it if it takes longer than `graceMs`. */
  stop(graceMs: number): Promise<void>;
}

export function supervise(child: ChildProcess, log: (line: string) => void): Child {
  for (const input of [child.stdout, child.stderr]) {
    if (input !== null) createInterface({ input }).on("line", log);
  }
  const ended = new Promise<string>((resolve) => {
    child.on("error", (error) => resolve(`could not run: ${error.message}`));
    child.on("close", (status, signal) =>
      resolve(signal ? `ended on ${signal}` : `ended with status ${status}`),
    );
  });
  return {
    pid: child.pid,
    ended,
    async stop(graceMs) {
      child.kill("SIGTERM");
      const timer = setTimeout(() => child.kill("SIGKILL"), graceMs);
      await ended;
      clearTimeout(timer);
    },
  };
}
