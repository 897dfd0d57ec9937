/**
 * What we ask of a disk: a file is there whole or not at all, even after a power cut, and a folder
 * has one process at a time.
 *
 * @module
 */
import {
  closeSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, resolve } from "node:path";
import { InputError } from "./input-error.js";

/** The mode of a file that only its owner may read. */
export const SECRET = 0o600;

export function syncFolder(folder: string): void {
  // Windows cannot open a folder, and journals its entries anyway.
  if (process.platform === "win32") return;
  const descriptor = openSync(folder, "r");
  try {
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** Makes a folder and any missing parents, to last. */
export function makeFolder(path: string): void {
  const first = mkdirSync(resolve(path), { recursive: true });
  if (first === undefined) return;
  for (let made = resolve(path); made.length >= first.length; made = dirname(made)) syncFolder(dirname(made));
}

export function renameDurably(from: string, to: string): void {
  renameSync(from, to);
  syncFolder(dirname(to));
}

export function writeDurably(path: string, content: Uint8Array | string, mode?: number): void {
  makeFolder(dirname(path));
  const draft = `${path}.${process.pid}.tmp`;
  try {
    writeFileSync(draft, content, { mode, flush: true });
    renameDurably(draft, path);
  } catch (error) {
    rmSync(draft, { force: true });
    throw error;
  }
}

/** A file's bytes, or nothing if there is no such file. */
export function readIfPresent(path: string, limit: number): Uint8Array | undefined {
  try {
    const stats = statSync(path);
    if (!stats.isFile() || stats.size > limit)
      throw new InputError(`${path} is not a file of at most ${limit} bytes`);
    const buffer = readFileSync(path);
    return new Uint8Array(buffer.buffer, buffer.byteOffset, buffer.length);
  } catch (error) {
    if (["ENOENT", "ENOTDIR"].includes((error as NodeJS.ErrnoException).code ?? "")) return undefined;
    throw error;
  }
}

/** Returns how to lock an open file, which is false if another has it locked. */
function loadLock(): (descriptor: number) => boolean {
  const require = createRequire(import.meta.url);
  try {
    // Its version is pinned: 1.6.0 crashes Node 20 on loading.
    return require("fs-native-extensions").tryLock;
  } catch (error) {
    if (process.platform !== "linux" || (error as NodeJS.ErrnoException).code !== "ADDON_NOT_FOUND")
      throw error;
  }
  // On Alpine the package looks for a build for musl, and has none. Its Linux build calls only what musl has too, and
  // takes the same lock, so a container and its host still exclude each other.
  const root = dirname(require.resolve("fs-native-extensions"));
  const addon = require(join(root, "prebuilds", `linux-${process.arch}`, "fs-native-extensions.node"));
  return (descriptor) => {
    try {
      addon.tryLock(descriptor, 0, 0, true);
      return true;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === "EAGAIN") return false;
      throw error;
    }
  };
}

/** Takes a folder, and returns how to give it back. The system's lock ends with the process, however that ends. */
export function lockFolder(folder: string, name = "lock"): () => void {
  const tryLock = loadLock();
  let descriptor: number | undefined = openSync(join(folder, name), "a");
  const release = (): void => {
    if (descriptor !== undefined) closeSync(descriptor);
    descriptor = undefined;
  };
  if (tryLock(descriptor)) return release;
  release();
  throw new InputError(`${folder} is in use by another process`);
}
