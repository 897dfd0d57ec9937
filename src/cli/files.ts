/**
 * Files named on the command line: read within a size limit, written whole or not at all.
 *
 * @module
 */

import { createReadStream } from "node:fs";
import { access, constants, readFile, realpath, stat, writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import { getSystemErrorMap } from "node:util";
import { writeDurably } from "../base/disk.js";
import { InputError } from "../base/input-error.js";
import { size } from "./text.js";

/** Reads a file, or standard input for `-`, and refuses one of more than `limit` bytes. */
export async function readInput(path: string, limit: number): Promise<Uint8Array> {
  const name = path === "-" ? "standard input" : path;
  const tooLarge = (): Error => new InputError(`${name} is larger than the limit of ${size(limit)}`);

  /** A pipe or a device does not know its size, so count as it comes. */
  async function drain(stream: AsyncIterable<Buffer>): Promise<Buffer> {
    const chunks: Buffer[] = [];
    let total = 0;
    for await (const chunk of stream) {
      total += chunk.length;
      if (total > limit) throw tooLarge();
      chunks.push(chunk);
    }
    return Buffer.concat(chunks);
  }

  async function read(): Promise<Buffer> {
    if (path === "-") return drain(process.stdin);
    const stats = await stat(path);
    if (stats.size > limit) throw tooLarge();
    return stats.isFile() ? readFile(path) : drain(createReadStream(path));
  }

  const buffer = await read().catch((error) => {
    throw explain(error, `cannot read ${name}`);
  });
  // A Buffer's `slice` shares memory, unlike that of the Uint8Array which callers expect.
  return new Uint8Array(buffer.buffer, buffer.byteOffset, buffer.length);
}

/** Fails now, before long work, if `writeOutput` is bound to fail later, or would replace one of the inputs. */
export async function checkOutput(path: string, inputs: readonly string[] = []): Promise<void> {
  if (path === "" || path === "-") throw new InputError("the output needs the name of a file");
  const stats = await stat(path).catch(() => undefined);
  if (stats?.isDirectory() || /[\\/]$/.test(path))
    throw new InputError(`cannot write ${path}: it is a folder`);
  for (const input of await Promise.all(inputs.map((name) => stat(name).catch(() => undefined)))) {
    if (stats?.isFile() && input?.ino === stats.ino && input.dev === stats.dev) {
      throw new InputError(`cannot write ${path}: it is an input of this command`);
    }
  }
  await access(stats === undefined ? dirname(path) : path, constants.W_OK).catch((error) => {
    throw explain(error, `cannot write ${path}`);
  });
}

/** Writes beside the target and renames, so that a reader finds the old content or all of the new. */
export async function writeOutput(path: string, content: Uint8Array | string): Promise<void> {
  await checkOutput(path);
  try {
    // Renaming over a device or a pipe, such as /dev/null, would replace it.
    const stats = await stat(path).catch(() => undefined);
    if (stats !== undefined && !stats.isFile()) await writeFile(path, content);
    else writeDurably(await realpath(path).catch(() => path), content);
  } catch (error) {
    throw explain(error, `cannot write ${path}`);
  }
}

/** Words a system error for people; any other error passes. */
function explain(error: unknown, what: string): unknown {
  const cause = getSystemErrorMap().get((error as NodeJS.ErrnoException).errno ?? 0)?.[1];
  if (cause === undefined) return error;
  const isFolder = (error as NodeJS.ErrnoException).code === "EISDIR";
  return new InputError(`${what}: ${isFolder ? "it is a folder" : cause}`);
}
