/** Coq accepts every file of formal/, and no result rests on an assumption. */
import { basename } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { coqFiles, make, runInFormal, runScript, sourceOf } from "./coq.js";

const CLOSED = "Closed under the global context\n";
const codeOf = (path) => sourceOf(path).replace(/\(\*[\s\S]*?\*\)/g, "");
const moduleOf = (path) => `Rsmt.${path.slice(0, -2).replaceAll("/", ".")}`;

beforeAll(() => make(), 1_200_000);

test("no file admits a goal, declares an axiom or turns off a check of the kernel", () => {
  const shortcut =
    /\b(Admitted|admit|give_up|Axioms?|Parameters?|Conjectures?|bypass_check|Unset \w+ Checking)\b/;
  expect(coqFiles().filter((path) => shortcut.test(codeOf(path)))).toEqual([]);
});

test.each(coqFiles().filter((path) => basename(path) === "Statements.v"))(
  "every result in %s is free of assumptions",
  async (path) => {
    const module = moduleOf(path);
    const results = [
      ...codeOf(path).matchAll(/^\s*(?:Theorem|Lemma|Corollary|Proposition|Example|Definition) ([\w']+)/gm),
    ];
    expect(results).not.toEqual([]);
    const all = results.map(([, name]) => `let _ := @${module}.${name} in`).join(" ");
    expect(await runScript(`Require ${module}. Definition all := ${all} I. Print Assumptions all.`)).toBe(
      CLOSED,
    );
  },
);

test("Coq's independent checker accepts the paper's model, proofs and statements too", async () => {
  const ours = coqFiles().filter((path) => /^(Model\/|Proofs\/|Statements)/.test(path));
  const modules = ours.flatMap((path) => ["-norec", moduleOf(path)]);
  await expect(runInFormal("coqchk", "-silent", "-Q", ".", "Rsmt", ...modules)).resolves.toBe("");
});

test("the check of assumptions does see an assumption", async () => {
  const script = "Axiom cheat : False. Definition all := let _ := @cheat in I. Print Assumptions all.";
  expect(await runScript(script)).toContain("cheat : False");
});
