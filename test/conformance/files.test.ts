import { readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Ajv2020 } from "ajv/dist/2020.js";
import fc from "fast-check";
import { expect, test } from "vitest";
import { applyPatches, nearest, resolveBlobs } from "../../src/conformance/blobs.js";
import { formatJson, parseCaseFile } from "../../src/conformance/case-file.js";
import { generateFile } from "../../src/conformance/generate.js";
import { transcript } from "../../src/conformance/groups/transcripts.js";
import { GROUPS } from "../../src/conformance/groups.js";
import { rsmt, scratch } from "../rsmt.js";
import { VECTORS } from "./bundled.js";

const read = (name: string) => JSON.parse(readFileSync(join(VECTORS, name), "utf8"));

test("every file fits the published schema, and a damaged one does not", () => {
  const fits = new Ajv2020({ code: { optimize: false } }).compile(read("reference/schema.json"));
  const names = readdirSync(VECTORS).filter((name) => name.endsWith(".json"));
  expect(names).toContain("transcript.sha256.json");
  expect(names.filter((name) => !fits(read(name)))).toEqual([]);

  const file = read("transcript.sha256.json");
  const [first] = file.cases;
  const withCase = (change: object) => ({ ...file, cases: [{ ...first, ...change }] });
  const withOpcode = (opcode: object) => withCase({ input: { ...first.input, transcript: [opcode] } });
  expect(fits(withOpcode({ op: "N", depth: 3 }))).toBe(true);
  const damaged = [
    { ...file, suite: undefined },
    { ...file, group: "tree" },
    withCase({ statement: undefined }),
    withCase({ result: "invalid" }),
    withOpcode({ op: "N" }),
    withOpcode({ op: "S", digest: "0X" }),
  ];
  expect(damaged.filter((one) => fits(one))).toEqual([]);
});

test("the suite stays small", () => {
  const names = readdirSync(VECTORS, { recursive: true, encoding: "utf8" });
  const bytes = names.reduce((total, name) => total + statSync(join(VECTORS, name)).size, 0);
  expect(bytes).toBeLessThan(3.5e6);
});

test("the page for implementers lists every group", () => {
  const page = readFileSync(join(VECTORS, "../docs/implementers.md"), "utf8");
  expect(GROUPS.map(({ name }) => name).filter((name) => !page.includes(` \`${name}\``))).toEqual([]);
});

test("a seed fixes the cases, and another gives others", async () => {
  const text = async (seed: number) =>
    formatJson((await generateFile(transcript, "sha256", seed)).file.cases);
  expect(await text(5)).toBe(await text(5));
  expect(await text(5)).not.toBe(await text(6));
});

test("generation stops at a case that does not fail as it was meant to", async () => {
  const input = { oldRoot: null, newRoot: new Uint8Array(32), batch: [], transcript: [] };
  const group = { ...transcript, cases: () => [{ id: "x", reason: "x", rule: "confinement", input }] };
  await expect(generateFile(group, "sha256", 1)).rejects.toThrow(
    "fail by confinement, but empty-batch-roots",
  );
});

test("any edit of a file comes back from its patches", () => {
  const base = Uint8Array.from({ length: 2000 }, (_, i) => i * i);
  const edit = fc.record({
    offset: fc.nat(1990),
    remove: fc.nat(10),
    insert: fc.uint8Array({ maxLength: 10 }),
  });
  fc.assert(
    fc.property(edit, (patch) => {
      const target = applyPatches(base, [patch]);
      const found = nearest(new Map([["other", base.toReversed()]]).set("base", base), target);
      expect(found?.file).toBe("base");
      expect(applyPatches(base, found?.patches ?? [])).toEqual(target);
    }),
  );
});

test("a case reads no file outside its folder, and no byte outside its file", async () => {
  const resolve = (file: string, patches: object[]) =>
    resolveBlobs({ proof: { file, patches } }, async () => Uint8Array.of(1, 2));
  expect(await resolve("a.proof", [{ offset: 1, remove: 1, insert: "ffee" }])).toEqual({ proof: "01ffee" });
  await expect(resolve("../a.proof", [])).rejects.toThrow("same folder");
  await expect(resolve("a.proof", [{ offset: 2, remove: 1, insert: "" }])).rejects.toThrow("past the end");
});

test("a malformed file names the field at fault", () => {
  const file = read("field.json");
  const parse = (change: object) => () => parseCaseFile(JSON.stringify({ ...file, ...change }));
  expect(parse({ version: 2 })).toThrow("this release reads version 1");
  expect(parse({ cases: [] })).toThrow("at least one case");
  expect(parse({ cases: [{ ...file.cases[0], reason: 7 }] })).toThrow("cases[0].reason");
  expect(() => parseCaseFile("{")).toThrow("not JSON");
});

test("vectors check fails a case whose answer, result or rule was changed", () => {
  const file = read("certificate.sha256.json");
  const named = (id: string) => file.cases.find((one: { id: string }) => one.id === id);
  named("one-leaf").output.value = null;
  named("path-root").rule = "path-order";
  Object.assign(named("path-descent"), { result: "valid", output: { value: null } });
  const path = join(scratch(), "changed.json");
  writeFileSync(path, JSON.stringify(file));
  const { status, json } = rsmt(["vectors", "check", path, "--json"]);
  expect({ status, passed: json.passed }).toEqual({ status: 1, passed: file.cases.length - 3 });
  expect(json.failures.map(({ message }: { message: string }) => message)).toEqual([
    expect.stringContaining("output.value: expected null"),
    expect.stringContaining("rejected a valid input: path-descent"),
    expect.stringContaining("expected the rule path-order, found path-root"),
  ]);
});
