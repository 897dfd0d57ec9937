import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { TableBuilder } from "../../../air/engine/table.js";
import { ROUND_AIR } from "../../../air/round/air.js";
import { deriveIndex } from "../../../src/traceability/derive.js";
import { findStatement, STATEMENTS } from "../../../src/traceability/statements.js";
import { rsmt, scratch } from "../../rsmt.js";
import { sharedIsAbsent, sharedPath } from "../../shared.js";

test("every statement has code and a test, and every tag names a statement", () => {
  expect(deriveIndex(".", ROUND_AIR).faults).toEqual([]);
});

test("every statement has plain words, and no test's title has a placeholder", () => {
  for (const { name, words, tests } of deriveIndex(".", ROUND_AIR).index) {
    expect(words, name).toMatch(/^[A-Z].+\.$/);
    for (const test of tests) expect(test.name ?? "").not.toMatch(/%\w|\$/);
  }
});

test("every lemma, proposition, theorem and corollary is a theorem of formal/Statements.v", () => {
  const claims = deriveIndex(".", ROUND_AIR).index.filter(({ name }) => /^(Lem|Prop|Theo|Cor)/.test(name));
  expect(claims).toHaveLength(21);
  for (const { name, formal } of claims) {
    const theorem = new RegExp(`^Theorem ${name.toLowerCase().replace(" ", "_")}(_i+)? :`);
    expect(formal, name).toContainEqual(
      expect.objectContaining({ file: "formal/Statements.v", code: expect.stringMatching(theorem) }),
    );
  }
});

test.skipIf(sharedIsAbsent)("the statements are the paper's 41", () => {
  const rows = readFileSync(sharedPath("statements.tsv"), "utf8").trim().split("\n").slice(1);
  const expected = rows.map((row) => row.split("\t")).map(([kind, n, label]) => [`${kind} ${n}`, label]);
  expect(STATEMENTS.map(({ name, label }) => [name, label ?? "-"])).toEqual(expected);
});

describe("in a made-up checkout", () => {
  // Written with § for @, or this file would be full of tags itself.
  const files = {
    "spec/a.ts":
      "/**\n * It matches.\n *\n * §statement Lemma 3 (lem:match)\n */\nexport function match() {}",
    "spec/b.ts":
      "/** §statement Lemma 4 (lem:match) */\nconst x = 1;\n// §statement Lemma 9\n\n// §tests Lemma 3",
    "src/c.ts": "/**\n * §implements Lemma 3\n * §module\n */\nimport x from 'y';",
    "test/d.ts": '// §tests Lemma 3(c), Theorem 4\ntest.each([1])(\n  "it holds",\n  () => {});\n// §tests',
    "formal/f.v":
      "(** It matches,\n    in Coq.\n    §statement Lemma 3 (lem:match) *)\nTheorem lemma_3 :\n  True.\nProof. easy. Qed.\n" +
      "(** §statement Lemma 3, Lemma 9 *)\nDefinition x := 1.",
    "vectors/e.json": JSON.stringify({
      cases: ["Lemma 3", "Section 7", "Lemma 3(d)", "Theorem 7"].map((statement, i) => ({
        id: `c${i}`,
        statement,
      })),
    }),
  };
  const root = scratch();
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text.replaceAll("§", "@"));
  }
  const builder = new TableBuilder("t");
  builder.rule("good", "Lemma 3(a)", builder.column("x"));
  builder.rule("bad", "Equation 3", builder.column("y"));
  const table = builder.build();
  const { index, faults } = deriveIndex(root, { name: "air", publicValues: 0, tables: [table, table] });

  test("a statement is linked to all that cites it", () => {
    expect(index.find(({ name }) => name === "Lemma 3")).toEqual({
      name: "Lemma 3",
      label: "lem:match",
      title: "Matching",
      words: expect.stringContaining("partial copy"),
      uses: [],
      module: "spec/a.ts",
      spec: [{ file: "spec/a.ts", line: 6, name: "match", says: "It matches." }],
      formal: [
        {
          file: "formal/f.v",
          line: 4,
          name: "lemma_3",
          says: "It matches,\nin Coq.",
          code: "Theorem lemma_3 :\n  True.",
        },
        { file: "formal/f.v", line: 8, name: "x", says: "", code: "Definition x := 1." },
      ],
      tests: [{ file: "test/d.ts", line: 2, name: "it holds" }],
      implementations: [{ file: "src/c.ts", line: 1, name: null }],
      constraints: [{ table: "t", rule: "good", source: "Lemma 3(a)" }],
      lookups: [],
      vectors: [{ file: "vectors/e.json", cases: ["c0", "c2"] }],
    });
  });

  test("each kind of fault is found", () => {
    expect(faults.filter((fault) => !/^\w+ \d+ has no/.test(fault))).toEqual([
      'spec/b.ts:2: "Lemma 4 (lem:match)" names no statement',
      'spec/b.ts:1: "Lemma 9" names no statement',
      "spec/b.ts:1: @tests belongs in test",
      'test/d.ts:1: "" names no statement',
      'formal/f.v:8: "Lemma 9" names no statement',
      "rule bad of t: the paper has no Equation 3",
      "vectors/e.json, case c3: the paper has no Theorem 7",
    ]);
    expect(faults.filter((fault) => /^(Lemma [34]|Theorem 4) /.test(fault))).toEqual([
      "Lemma 4 has no code",
      "Lemma 4 has no test",
      "Theorem 4 has no code",
    ]);
  });
});

test("a statement is found by its name, its label or an abbreviation", () => {
  for (const query of ["Theorem 4", "thm:round", " theorem4", "Thm. 4", "th 4"]) {
    expect(findStatement(query)?.name, query).toBe("Theorem 4");
  }
  expect(findStatement("Definition 10(c)")?.name).toBe("Definition 10");
  for (const query of ["", "4", "Theorem", "Theorem 14", "null", "-"])
    expect(findStatement(query), query).toBeUndefined();
});

describe("rsmt spec", () => {
  const cwd = scratch();

  test("list prints the index of this checkout, from any folder", () => {
    expect(rsmt(["spec", "list", "--json"], { cwd }).json).toEqual(deriveIndex(".", ROUND_AIR).index);
    expect(rsmt(["spec", "list"], { cwd }).stdout).toMatch(
      /Theorem 4 +thm:round +spec\/7-rounds\/soundness\.ts +\d+/,
    );
  });

  test("list goes back from a file to its statements", () => {
    const { json } = rsmt(["spec", "list", "./spec/7-rounds/soundness.ts", "--json"], { cwd });
    expect(json.map(({ name }) => name)).toEqual(["Lemma 6", "Lemma 7", "Theorem 4"]);
    expect(rsmt(["spec", "list", "spec/7"], { cwd }).status).toBe(2);
  });

  test("show leads to the code, the tests and the constraints", () => {
    const { stdout, status } = rsmt(["spec", "show", "Definition", "10"], { cwd });
    expect(status).toBe(0);
    for (const part of [
      /spec\/7-rounds\/terms\.ts:\d+ +isOk/,
      /test\/spec\//,
      /confinement +Definition 10\(c\)/,
      /2 on range +a child with advice lies deeper/,
    ]) {
      expect(stdout).toMatch(part);
    }
  });

  test("show starts with the statement in words, and then what it uses", () => {
    const { stdout } = rsmt(["spec", "show", "Theorem 4"], { cwd });
    expect(stdout).toMatch(/^Theorem 4: .*\n\n +An accepted round only adds\./);
    expect(stdout).toMatch(/\nUses.*\n(.+\n)* +Lemma 5 .* lookups\n +Lemma 7 +Reconstruction +spec\//);
  });

  test("show prints the statement in Coq without its proof, where there is one", () => {
    const { stdout } = rsmt(["spec", "show", "Theorem 4"], { cwd });
    expect(stdout).toMatch(/Theorem theorem_4 : forall T R,[\s\S]+or_collision roundSoundness T R\.\n/);
    expect(stdout).not.toContain("Qed");
    expect(rsmt(["spec", "show", "Remark 3", "--json"], { cwd }).json.formal).toEqual([]);
  });

  test("show refuses what the paper does not have", () => {
    const { status, stderr } = rsmt(["spec", "show", "Theorem 7"], { cwd });
    expect([status, stderr]).toEqual([2, expect.stringContaining('no statement "Theorem 7"')]);
  });
});
