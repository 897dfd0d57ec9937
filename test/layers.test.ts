import { readFileSync } from "node:fs";
import { posix } from "node:path";
import ts from "typescript";
import { expect, test } from "vitest";
import { filesUnder } from "../src/traceability/derive.js";

/** Each may import itself and those after it. */
const LAYERS = ["src", "recursion", "air", "fri", "spec"];

const sources = LAYERS.flatMap((layer) => filesUnder(".", layer, ".ts")).map((file) => ({
  file,
  text: readFileSync(file, "utf8"),
}));

/** Static, dynamic and type-only imports alike. `target` is a package, or a path from the root. */
const imports = sources.flatMap(({ file, text }) =>
  ts.preProcessFile(text).importedFiles.map(({ fileName }) => {
    const local = fileName.startsWith(".");
    return { file, local, target: local ? posix.join(posix.dirname(file), fileName) : fileName };
  }),
);

const rank = (path: string) => LAYERS.indexOf(path.split("/")[0]);

test("imports point down the layers", () => {
  expect(imports.filter(({ local }) => local).length).toBeGreaterThan(sources.length);
  expect(imports.filter(({ file, local, target }) => local && rank(target) < rank(file))).toEqual([]);
  // Importing the package by its own name would be a way round.
  expect(imports.filter(({ target }) => target.startsWith("unicity-aggregation"))).toEqual([]);
});

test("the specification depends on @noble alone, so it runs anywhere", () => {
  const foreign = imports.filter(({ file, local }) => file.startsWith("spec/") && !local);
  expect(foreign.filter(({ target }) => !target.startsWith("@noble/"))).toEqual([]);
});

test("no verifier with a check removed is within the product's reach", () => {
  // The conformance vectors are made from the counterexamples, and judged by the real verifiers.
  const mayForge = (file: string) => /^(spec\/counterexamples|src\/conformance)\//.test(file);
  expect(
    imports.filter(({ file, target }) => target.startsWith("spec/counterexamples/") && !mayForge(file)),
  ).toEqual([]);

  const takesItsOwnChecks =
    /(\*|\{[^}]*\b(execute|examine)\b[^}]*\})[^;]*from "[^"]*(transcripts|certificates)\/verifier\.js"/;
  const statementsOf = (text: string) => text.match(/^(import|export) (\*|\{)[^;]*;/gm) ?? [];
  const offenders = sources.filter(({ text }) =>
    statementsOf(text).some((line) => takesItsOwnChecks.test(line)),
  );
  expect(offenders.map(({ file }) => file).filter((file) => !mayForge(file))).toEqual([]);
});
