/** The samples of a release, and the keys and values that they were made with. */
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { scratch } from "../rsmt.js";

export const filled = (byte) => new Uint8Array(32).fill(byte);
export const binding = (key, value) => ({ key: filled(key), value: filled(value) });

export const sample = (path: string) => new Uint8Array(readFileSync(new URL(path, import.meta.url)));

/** Even to open a folder writes in it, so a test gets a copy. */
export function copyOf(path: string): string {
  const folder = join(scratch(), "sample");
  cpSync(new URL(path, import.meta.url), folder, { recursive: true });
  return folder;
}
