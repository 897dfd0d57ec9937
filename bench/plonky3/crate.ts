/**
 * The crate in this folder, as seen from TypeScript. Build it here with `cargo build --release`; Cargo must run
 * in this folder to find the flag for the native CPU. `CARGO_TARGET_DIR` is heeded.
 */
import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";

export const CRATE = fileURLToPath(new URL(".", import.meta.url));

const program = resolve(
  CRATE,
  process.env.CARGO_TARGET_DIR ?? "target",
  "release",
  process.platform === "win32" ? "yardstick.exe" : "yardstick",
);

export const isBuilt = (): boolean => existsSync(program);

function call<Reply>(request: object, threads: number): Reply {
  const env = { ...process.env, RAYON_NUM_THREADS: String(threads) };
  return JSON.parse(
    execFileSync(program, { input: JSON.stringify(request), env, encoding: "utf8", maxBuffer: 1 << 28 }),
  );
}

/** Plonky3's result for each input of a question; see src/answers.rs. */
export function answer(question: object): number[][] {
  return call({ answer: question }, 1);
}

export interface Timing {
  readonly ms: number;
  /** The fastest of Plonky3's, where one is used. */
  readonly dft: string | null;
  readonly proofBytes: number | null;
}

/** Plonky3's warm median for a job; see src/timings.rs. */
export function time(job: object, threads: number): Timing {
  return call({ time: job }, threads);
}
