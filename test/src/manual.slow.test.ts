import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, test } from "vitest";
import { rsmt, scratch } from "../rsmt.js";

const blocks = (page: string, language: string) =>
  [...readFileSync(page, "utf8").matchAll(new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, "gs"))].map(
    ([, code]) => code,
  );

test.each(blocks("docs/library.md", "js"))("example %# of the library's page prints what it says", (code) => {
  const cwd = scratch();
  mkdirSync(join(cwd, "node_modules"));
  symlinkSync(resolve("."), join(cwd, "node_modules/unicity-aggregation"));
  const { stdout, stderr } = spawnSync(process.execPath, ["--input-type=module"], {
    cwd,
    input: code,
    encoding: "utf8",
  });
  const promised = [...code.matchAll(/; \/\/ (.*\n)/g)].map(([, line]) => line).join("");
  expect([stdout, stderr]).toEqual([promised, ""]);
});

test("the commands that open the command's page succeed", () => {
  const cwd = scratch();
  symlinkSync(resolve("examples"), join(cwd, "examples"));
  for (const line of blocks("docs/cli.md", "sh")[0].trim().split("\n")) {
    const [, ...args] = [...line.matchAll(/"(.*?)"|\S+/g)].map(([word, quoted]) => quoted ?? word);
    expect(rsmt(args, { cwd }).status, line).toBe(0);
  }
});
