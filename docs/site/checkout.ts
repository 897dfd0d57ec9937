/**
 * The files of the checkout that the site is made from, and the declarations in them.
 *
 * @module
 */
import { readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { fileURLToPath } from "node:url";
import ts from "typescript";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** The folders that the site shows. Whatever else lies in a checkout, such as a network's keys, stays out. */
const FOLDERS = [
  "spec",
  "formal",
  "fri",
  "air",
  "recursion",
  "src",
  "test",
  "vectors",
  "examples",
  "bench",
  "scripts",
  "docs",
];
const BUILT = /^(node_modules|target|build|Export)$|\.(vo[ks]?|glob)$/;

export function read(file: string): string {
  return readFileSync(join(ROOT, file), "utf8").replaceAll("\r\n", "\n");
}

export interface Entry {
  readonly path: string;
  /** Those of a folder. */
  readonly entries?: readonly Entry[];
}

export function entriesOf(folder: string): Entry[] {
  return readdirSync(join(ROOT, folder), { withFileTypes: true })
    .filter((entry) => !entry.name.startsWith(".") && !BUILT.test(entry.name) && !entry.isSymbolicLink())
    .filter(({ name }) => folder !== "" || FOLDERS.includes(name) || /^(LICENSE|package\.json)$/.test(name))
    .sort((a, b) => Number(b.isDirectory()) - Number(a.isDirectory()) || (a.name < b.name ? -1 : 1))
    .map((entry) => {
      const path = posix.join(folder, entry.name);
      return entry.isDirectory() ? { path, entries: entriesOf(path) } : { path };
    });
}

function proseOf(comment: string): string {
  return comment
    .replace(/^\/\*\*|\*\/$/g, "")
    .replace(/^ *\* ?/gm, "")
    .replace(/^@[\s\S]*/m, "")
    .trim();
}

/** What a module's opening comment says. */
export function summaryOf(file: string): string {
  return proseOf(/^(?:#!.*\n)?(\/\*\*[\s\S]*?\*\/)/.exec(read(file))?.[1] ?? "");
}

export interface Declaration {
  readonly file: string;
  readonly line: number;
  readonly name: string;
  readonly prose: string;
  readonly code: string;
  /** Every identifier in it. */
  readonly mentions: ReadonlySet<string>;
}

/** The top-level declarations of a file. */
export function declarationsOf(file: string): Declaration[] {
  const source = ts.createSourceFile(file, read(file), ts.ScriptTarget.Latest, true);
  return source.statements.flatMap((statement) => {
    const named = ts.isVariableStatement(statement) ? statement.declarationList.declarations[0] : statement;
    const name = ts.getNameOfDeclaration(named as ts.Declaration)?.getText();
    if (name === undefined) return [];
    const mentions = new Set<string>();
    const visit = (node: ts.Node): void => {
      if (ts.isIdentifier(node)) mentions.add(node.text);
      node.forEachChild(visit);
    };
    visit(statement);
    const comment = ts.getJSDocCommentsAndTags(named).at(-1)?.getText() ?? "";
    const line = source.getLineAndCharacterOfPosition(statement.getStart()).line + 1;
    const prose = comment.includes("@module") ? "" : proseOf(comment);
    return [{ file, line, name, prose, code: statement.getText(), mentions }];
  });
}
