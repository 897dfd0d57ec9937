/**
 * The source's import graph, for the layer test and the list of trusted code.
 *
 * @module
 */
import { readFileSync } from "node:fs";
import { posix } from "node:path";
import ts from "typescript";

interface Import {
  readonly file: string;
  readonly local: boolean;
  /** A package, or a source file's path from the root. */
  readonly target: string;
}

/** Static, dynamic and type-only imports alike. */
export function importsOf(file: string): Import[] {
  return ts.preProcessFile(readFileSync(file, "utf8")).importedFiles.map(({ fileName }) => {
    const local = fileName.startsWith(".");
    const target = local ? posix.join(posix.dirname(file), fileName).replace(/\.js$/, ".ts") : fileName;
    return { file, local, target };
  });
}

/** The files, with all of ours that they import, directly or not. */
export function closureOf(...files: string[]): string[] {
  const reached = new Set(files);
  for (const file of reached) for (const { local, target } of importsOf(file)) if (local) reached.add(target);
  return [...reached].sort();
}
