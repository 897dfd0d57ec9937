import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll } from "vitest";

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

const folders: string[] = [];
afterAll(() => {
  for (const folder of folders) rmSync(folder, { recursive: true, force: true });
});

/** An empty folder that is removed after the tests of the calling file. */
export function scratch(): string {
  folders.push(mkdtempSync(join(tmpdir(), "rsmt-")));
  return folders[folders.length - 1];
}
