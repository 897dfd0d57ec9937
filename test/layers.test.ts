import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { closureOf, importsOf } from "../scripts/imports.js";
import { REJECTION_RULES } from "../spec/support/rules.js";
import { filesUnder } from "../src/traceability/derive.js";

/** Each may import itself and those after it. */
const LAYERS = ["src", "recursion", "air", "fri", "spec"];

/** The folders of src/, in the order in which the manual lists them. Each may import itself and those after it. */
const ROOMS = [...readFileSync("docs/architecture.md", "utf8").matchAll(/^\| `(src\/[\w/-]+\/)` \|/gm)].map(
  ([, room]) => room,
);

const sources = LAYERS.flatMap((layer) => filesUnder(".", layer, ".ts")).map((file) => ({
  file,
  text: readFileSync(file, "utf8"),
}));

const imports = sources.flatMap(({ file }) => importsOf(file));

const rank = (path: string) => LAYERS.indexOf(path.split("/")[0]);

test("imports point down the layers", () => {
  expect(imports.filter(({ local }) => local).length).toBeGreaterThan(sources.length);
  expect(imports.filter(({ file, local, target }) => local && rank(target) < rank(file))).toEqual([]);
  // Importing the package by its own name would be a way round.
  expect(imports.filter(({ target }) => target.startsWith("unicity-aggregation"))).toEqual([]);
});

test("every file of src/ is in a listed folder, and imports only from those listed after it", () => {
  const room = (path: string) => ROOMS.findIndex((folder) => path.startsWith(folder));
  expect(sources.map(({ file }) => file).filter((file) => rank(file) === 0 && room(file) < 0)).toEqual([]);
  const upward = imports.filter(({ file, target }) => rank(target) === 0 && room(target) < room(file));
  expect(upward).toEqual([]);
});

test("the entry points only re-export", () => {
  const entries = sources.filter(({ file }) => file.startsWith("src/entry/"));
  expect(entries.length).toBeGreaterThanOrEqual(6);
  for (const { text } of entries)
    expect(text.replace(/\/\*.*?\*\/|export (type )?(\*|\{[^}]*\}) from "[^"]+";|\s/gs, "")).toBe("");
});

test("no chapter of the specification imports a later one, and its helpers import none", () => {
  const chapter = (path: string) =>
    path.startsWith("spec/counterexamples/") ? Infinity : Number(/^spec\/(\d+)-/.exec(path)?.[1] ?? 0);
  const inside = imports.filter(({ file }) => file.startsWith("spec/"));
  expect(inside.filter(({ file, target }) => chapter(target) > chapter(file))).toEqual([]);
});

test("no file imports itself by any route, not even for a type", () => {
  const graph = new Map(sources.map(({ file }) => [file, importsOf(file).map(({ target }) => target)]));
  const cleared = new Set<string>();
  const visit = (file: string, trail: string[]) => {
    if (cleared.has(file)) return;
    expect(trail, `a cycle: ${[...trail, file].join(" → ")}`).not.toContain(file);
    for (const target of graph.get(file) ?? []) visit(target, [...trail, file]);
    cleared.add(file);
  };
  for (const file of graph.keys()) visit(file, []);
});

test("an exported name is declared in one file", () => {
  const declared = /^export (?:async |abstract )?(?:function\*?|class|const|interface|type) (\w+)/gm;
  const homes = new Map<string, Set<string>>();
  for (const { file, text } of sources)
    for (const [, name] of text.matchAll(declared)) homes.set(name, new Set(homes.get(name)).add(file));
  expect(homes.size).toBeGreaterThan(sources.length);
  expect([...homes].filter(([, files]) => files.size > 1)).toEqual([]);
});

test("the verifier's entry point reaches no prover, store or server", () => {
  const untrusted = /prover\.ts$|\/witness\/|\/writer\.ts$|^src\/(dictionary|network\/server)\//;
  expect(closureOf("src/entry/verify.ts").filter((file) => untrusted.test(file))).toEqual([]);
});

test("the manual explains every rule that a rejection can name, once", () => {
  const cells = readFileSync("docs/rejections.md", "utf8").match(/^\| `[^|]*/gm) ?? [];
  expect(
    cells
      .join()
      .match(/[a-z][a-z-]*/g)
      ?.sort(),
  ).toEqual(REJECTION_RULES.toSorted());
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
