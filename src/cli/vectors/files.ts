/**
 * Vector files on disk.
 *
 * @module
 */
import { readdir, stat } from "node:fs/promises";
import { dirname, join } from "node:path";
import { InputError } from "../../base/input-error.js";
import { textOf } from "../../base/text.js";
import { parseCaseFile } from "../../conformance/case-file.js";
import type { OpenedFile } from "../../conformance/run.js";
import { readInput } from "../files.js";

const MAX_VECTOR_BYTES = 100e6;

/** The files of a folder that have one of the endings, or else the path itself. */
export async function filesAt(path: string, endings: readonly string[]): Promise<string[]> {
  const stats = await stat(path).catch(() => undefined);
  if (!stats?.isDirectory()) return [path];
  const names = (await readdir(path)).filter((name) => endings.some((ending) => name.endsWith(ending)));
  if (names.length === 0) throw new InputError(`${path} holds no vector files`);
  return names.sort().map((name) => join(path, name));
}

export async function readText(path: string): Promise<string> {
  return textOf(await readInput(path, MAX_VECTOR_BYTES), path);
}

export function openCases(path: string, text: string): OpenedFile {
  const beside = (name: string): Promise<Uint8Array> =>
    readInput(join(dirname(path), name), MAX_VECTOR_BYTES);
  return { ...parseCaseFile(text), beside };
}

/** Puts the file's name before any complaint about its content. */
export async function about<Result>(path: string, work: () => Result | Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof InputError) error.message = `${path}: ${error.message}`;
    throw error;
  }
}
