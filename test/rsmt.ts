import { type SpawnOptions, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, onTestFinished } from "vitest";

/** The built command. */
export const RSMT = fileURLToPath(new URL("../dist/src/cli/rsmt.cjs", import.meta.url));

/** Runs the built command to its end. `json` parses its standard output. */
export function rsmt(args: string[], options: { cwd?: string; input?: string | Uint8Array } = {}) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [RSMT, ...args], {
    ...options,
    encoding: "utf8",
    maxBuffer: 1 << 28,
  });
  return {
    status,
    stdout,
    stderr,
    get json() {
      return JSON.parse(stdout);
    },
  };
}

/** Starts the built command, and kills it when the test ends. */
export function started(args: string[], options: Pick<SpawnOptions, "cwd" | "env"> = {}) {
  const child = spawn(process.execPath, [RSMT, ...args], options);
  const output = { stdout: "", stderr: "" };
  for (const stream of ["stdout", "stderr"] as const) {
    child[stream].on("data", (chunk) => {
      output[stream] += chunk;
    });
  }
  const ended = once(child, "close").then(([status]) => ({ status, ...output }));
  function stop(signal: NodeJS.Signals = "SIGTERM") {
    child.kill(signal);
    return ended;
  }
  /** Waits until standard error holds some text, and fails if the command ends without it. */
  async function says(text: string): Promise<void> {
    while (!output.stderr.includes(text)) {
      const next = await Promise.race([once(child.stderr, "data"), ended]);
      if (!Array.isArray(next) && !output.stderr.includes(text))
        throw new Error(`it never said ${text}: ${output.stderr}`);
    }
  }
  onTestFinished(async () => void (await stop("SIGKILL")));
  return { ended, stop, says };
}

const folders: string[] = [];
afterAll(() => {
  for (const folder of folders) rmSync(folder, { recursive: true, force: true });
});

/** An empty folder that is removed after the tests of the calling file. */
export function scratch(): string {
  folders.push(mkdtempSync(join(tmpdir(), "rsmt-")));
  return folders[folders.length - 1];
}
