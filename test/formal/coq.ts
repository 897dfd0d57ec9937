/** Runs Coq on formal/. */
import { execFile } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

export const FORMAL = fileURLToPath(new URL("../../formal", import.meta.url));

/** What a program prints. It runs in formal/, and the promise rejects, with Coq's message, if it fails. */
export async function runInFormal(program, ...args) {
  return (await promisify(execFile)(program, args, { cwd: FORMAL, maxBuffer: 1 << 26 })).stdout;
}

/** Brings targets such as `Statements.vo` up to date, or else every file. */
export const make = (...targets) => runInFormal("make", "-j2", ...targets);

/** Every Coq file, by its path below formal/. */
export const coqFiles = () =>
  readdirSync(FORMAL, { recursive: true }).filter((path) => path.endsWith(".v") && !path.startsWith("build"));

export const sourceOf = (path) => readFileSync(join(FORMAL, path), "utf8");

/** Checks a script against the compiled files, and returns what Coq prints. */
export async function runScript(script) {
  const folder = mkdtempSync(join(tmpdir(), "rsmt-formal-"));
  try {
    writeFileSync(join(folder, "Script.v"), script);
    return await runInFormal("coqc", "-q", "-Q", ".", "Rsmt", join(folder, "Script.v"));
  } finally {
    rmSync(folder, { recursive: true });
  }
}
