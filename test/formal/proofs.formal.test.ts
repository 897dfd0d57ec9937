/** Coq accepts every file of formal/, and no result rests on an assumption. */
import { basename } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { coqFiles, make, runScript, sourceOf } from "./coq.js";

const CLOSED = "Closed under the global context\n";

beforeAll(() => make(), 1_200_000);

test("no file admits a goal, declares an axiom or turns off a check of the kernel", () => {
  const shortcut =
    /\b(Admitted|admit|give_up|Axioms?|Parameters?|Conjectures?|bypass_check|Unset \w+ Checking)\b/;
  const code = (path) => sourceOf(path).replace(/\(\*[\s\S]*?\*\)/g, "");
  expect(coqFiles().filter((path) => shortcut.test(code(path)))).toEqual([]);
});

test.each(coqFiles().filter((path) => basename(path) === "Statements.v"))(
  "every result in %s is free of assumptions",
  async (path) => {
    const module = `Rsmt.${path.slice(0, -2).replaceAll("/", ".")}`;
    const results = [
      ...sourceOf(path).matchAll(/^\s*(?:Theorem|Lemma|Corollary|Proposition|Example|Definition) ([\w']+)/gm),
    ];
    expect(results).not.toEqual([]);
    const all = results.map(([, name]) => `let _ := @${module}.${name} in`).join(" ");
    expect(await runScript(`Require ${module}. Definition all := ${all} I. Print Assumptions all.`)).toBe(
      CLOSED,
    );
  },
);

test("that check does see an assumption", async () => {
  const script = "Axiom cheat : False. Definition all := let _ := @cheat in I. Print Assumptions all.";
  expect(await runScript(script)).toContain("cheat : False");
});
