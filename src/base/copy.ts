/**
 * Copying folders whose files are written whole, or only grow, while another process may be at work in them.
 *
 * @module
 */
import { closeSync, copyFileSync, fsyncSync, openSync, readdirSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { makeFolder, syncFolder } from "./disk.js";

/** Locks and half-written files. */
const PASSING = /^lock$|\.tmp$/;

export function syncFile(path: string): void {
  const descriptor = openSync(path, "r+");
  try {
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
  syncFolder(dirname(path));
}

/** Copies a file, or a folder in the order of its names. What is missing, or is deleted meanwhile, is left out. */
export function copyDurably(from: string, to: string): void {
  const source = statSync(from, { throwIfNoEntry: false });
  if (source === undefined) return;
  if (source.isDirectory()) {
    makeFolder(to);
    const names = readdirSync(from).filter((name) => !PASSING.test(name));
    for (const name of names.sort()) copyDurably(join(from, name), join(to, name));
    return;
  }
  makeFolder(dirname(to));
  try {
    copyFileSync(from, to);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ENOENT") return;
    throw error;
  }
  syncFile(to);
}
