/**
 * Follows a page of the manual as a reader would: each `sh` and `js` block in turn, in a new folder.
 *
 * A command must succeed, unless its comment says `exits with N`. A line `#> text` below it must be in its output. A
 * script must print exactly what its comments `; // text` say. Only the ports and the database's URL are replaced.
 */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";
import { expect, onTestFinished } from "vitest";
import { freePorts } from "../committee/cluster.js";
import { RSMT, scratch } from "../rsmt.js";

export const PAGES = [
  ...["README.md", "CONTRIBUTING.md", "SECURITY.md"],
  ...readdirSync("docs").flatMap((name) => (name.endsWith(".md") ? `docs/${name}` : [])),
];

export function blocksOf(page: string) {
  const blocks = readFileSync(page, "utf8").matchAll(/^```(\w*)\n(.*?)^```/gms);
  return [...blocks].map(([, language, code]) => ({ language, code }));
}

export const commandsIn = (code: string): string[] => code.trim().split(/\n(?!#>)/);

/** These install and build the checkout, or run its suites. They cannot run inside one, so manual.test.ts checks their names. */
export const isSetup = (command: string): boolean => /^(npm|go) /.test(command);

const DATABASE = "postgres://rsmt@localhost/rsmt";
/** It runs until it is stopped. The reader goes on once it says that it is ready. */
const SERVICE = /^npx rsmt (serve|worker|committee (start|validator)) /;
const READY = /Serving |Running, |waiting for jobs/;

/** The pages with something to run, for the suite that has what they need. */
export function pagesFor(suite: "slow" | "database" | "committee"): string[] {
  return PAGES.filter((page) => {
    const code = blocksOf(page).flatMap(({ language, code }) => (language === "text" ? [] : code));
    const needs = (text: string) => code.join().includes(text);
    const needed = needs(DATABASE) ? "database" : needs("rsmt committee") ? "committee" : "slow";
    return needed === suite && (needs("npx ") || needs("import "));
  });
}

/** A folder in which the package and its files are found as in a clone. */
function newClone(): string {
  const folder = scratch();
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(resolve("."), join(folder, "node_modules/unicity-aggregation"));
  for (const name of ["examples", "vectors"]) symlinkSync(resolve(name), join(folder, name));
  return folder;
}

function start(program: string, args: string[], cwd: string) {
  const PATH = [join(process.execPath, ".."), process.env.PATH].join(delimiter);
  const child = spawn(program, args, {
    cwd,
    env: { ...process.env, PATH },
    stdio: ["ignore", "pipe", "pipe"],
  });
  let output = "";
  const ready = new Promise((resolve) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.on("data", (chunk) => {
        output += chunk;
        if (READY.test(output)) resolve({ status: 0, output });
      });
    }
  });
  const ended = once(child, "close").then(([status]) => ({ status, output }));
  onTestFinished(async () => {
    child.kill();
    await ended;
  });
  return { ready, ended };
}

export async function follow(page: string, database = ""): Promise<void> {
  let cwd = newClone();
  const first = await freePorts(20);
  const local = (code: string): string =>
    code.replace(/\b(?:864|2670)(\d)\b/g, (_, n) => String(first + Number(n))).replaceAll(DATABASE, database);

  async function runCommand(text: string): Promise<void> {
    const [line, ...shown] = text.split("\n#> ");
    // The real npx would ask the registry for a command that it does not find.
    const command = line.replace(/^npx rsmt /, `exec node ${JSON.stringify(RSMT)} `);
    const { ready, ended } = start("sh", ["-c", command], cwd);
    const gaveUp = ended.then((result) => ({ ...result, status: "ended" }));
    const { status, output } = await (SERVICE.test(line) ? Promise.race([ready, gaveUp]) : ended);
    expect(status, `${line}\n${output}`).toBe(Number(/# exits with (\d)/.exec(line)?.[1] ?? 0));
    for (const part of shown) expect(output, line).toContain(part);
    cwd = join(cwd, /\bcd (\S+)$/.exec(line)?.[1] ?? "");
  }

  for (const { language, code } of blocksOf(page)) {
    if (language === "sh") {
      for (const command of commandsIn(local(code))) if (!isSetup(command)) await runCommand(command);
    } else if (language === "js") {
      const output = [...code.matchAll(/; \/\/ (.*\n)/g)].map(([, line]) => line).join("");
      writeFileSync(join(cwd, "snippet.mjs"), local(code));
      const { ended } = start(process.execPath, ["snippet.mjs"], cwd);
      expect(await ended, code).toEqual({ status: 0, output });
    }
  }
}
