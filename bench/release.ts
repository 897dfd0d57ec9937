/** A build of release 0.1, to measure against. */
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const COMMIT = "7650e80";
const ROOT = fileURLToPath(new URL("..", import.meta.url));

export const commandIn = (build: string): string => join(build, "dist/src/cli/rsmt.cjs");

/** Builds it from this repository's history, once, and returns its folder. */
export function buildRelease(): string {
  const folder = join(ROOT, "node_modules/.cache", `release-${COMMIT}`);
  if (existsSync(commandIn(folder))) return folder;
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  const input = execFileSync("git", ["archive", COMMIT], { cwd: ROOT, maxBuffer: 2 ** 28 });
  execFileSync("tar", ["-xf", "-"], { cwd: folder, input });
  // Installing builds it too.
  execFileSync("npm", ["ci", "--no-audit", "--no-fund"], { cwd: folder, stdio: ["ignore", 2, 2] });
  return folder;
}
