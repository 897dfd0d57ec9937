/**
 * Rewrites the list of trusted code in docs/architecture.md, from what each verifier imports.
 *
 * @module
 */
import { readFileSync, writeFileSync } from "node:fs";
import { posix } from "node:path";
import { closureOf } from "./imports.js";

const PAGE = "docs/architecture.md";

/** Each row lists only what the rows above it have not. */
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

function byFolder(files: readonly string[]): string {
  const folders = [...new Set(files.map(posix.dirname))].map((folder) => {
    const inside = files.filter((file) => posix.dirname(file) === folder);
    const names = inside.map((file) => posix.basename(file, ".ts")).join(",");
    return `\`${folder}/${inside.length > 1 ? `{${names}}` : names}.ts\` (${linesOf(inside)})`;
  });
  return folders.join("<br>").replace(/,(?=[a-z])/g, ", ");
}

const listed = new Set<string>();
const rows = Object.entries(VERIFIERS).map(([what, roots]) => {
  const trusted = closureOf(...roots);
  const added = trusted.filter((file) => !listed.has(file));
  for (const file of added) listed.add(file);
  return `| ${what} | ${linesOf(trusted)} | ${byFolder(added)} |\n`;
});
const head = "| to check | lines in all | files not listed above, with their lines |\n| --- | --- | --- |\n";
writeFileSync(
  PAGE,
  readFileSync(PAGE, "utf8").replace(/^\| to check \|.*\n(\|.*\n)+/m, head + rows.join("")),
);
