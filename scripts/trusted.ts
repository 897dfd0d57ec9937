/**
 * Derives the trusted code from what each verifier imports: its totals in docs/architecture.md, and its files in
 * docs/trusted.txt.
 *
 * @module
 */
import { readFileSync, writeFileSync } from "node:fs";
import { closureOf } from "./imports.js";

const PAGE = "docs/architecture.md";
const LIST = "docs/trusted.txt";

/** Each lists only the files that those above it have not. */
const VERIFIERS = {
  "a certificate": ["src/verifiers/certificate.ts"],
  "a key's full proof": ["src/verifiers/key-proof.ts"],
  "a round's proof": ["src/verifiers/round.ts"],
  // The pinned keys commit to the programs, so the programs' source is trusted though no verifier loads it.
  "a checkpoint": ["src/verifiers/checkpoint.ts", "recursion/history/programs.ts"],
  "an audit, and all else": ["src/entry/verify.ts"],
};

const linesOf = (files: readonly string[]): string =>
  files
    .reduce((sum, file) => sum + readFileSync(file, "utf8").split("\n").length - 1, 0)
    .toLocaleString("en-US");

const listed = new Set<string>();
let totals = "| to check | lines |\n| --- | --- |\n";
let list = "The files that each verifier must trust, with their lines. Written by `npm run trusted`.\n";
for (const [what, roots] of Object.entries(VERIFIERS)) {
  const trusted = closureOf(...roots);
  totals += `| ${what} | ${linesOf(trusted)} |\n`;
  list += `\nTo check ${what}${listed.size > 0 ? ", beside files above" : ""}:\n`;
  for (const file of trusted.filter((file) => !listed.has(file))) {
    listed.add(file);
    list += `${linesOf([file]).padStart(6)}  ${file}\n`;
  }
}
writeFileSync(PAGE, readFileSync(PAGE, "utf8").replace(/^\| to check \|.*\n(\|.*\n)+/m, totals));
writeFileSync(LIST, list);
