import { existsSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { expect, test } from "vitest";
import { PROFILES, RELEASED_PROFILES } from "../../air/profiles.js";
import { classesOf } from "../../air/round/classes.js";
import { blocksOf, commandsIn, isSetup, PAGES } from "./snippets.js";

const read = (file: string) => readFileSync(file, "utf8");
const prose = (page: string) => read(page).replace(/^```.*?^```/gms, "");

test("the README lists every page", () => {
  const [, contents] = read("README.md").split("## Documentation");
  expect(PAGES.filter((page) => !contents.includes(`(${page})`))).toEqual(["README.md"]);
});

test.each(PAGES)("each link of %s leads to a file of the repository, and to a heading in it", (page) => {
  const anchorsOf = (file: string) =>
    [...prose(file).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const links = [...prose(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)];
  const broken = links.filter(([, target, anchor]) => {
    const file = target === "" ? page : posix.join(posix.dirname(page), target);
    return file.startsWith("..") || !existsSync(file) || (anchor !== "" && !anchorsOf(file).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

test("no code escapes the tests: it is run, or is a script of the package, or a step of CI", () => {
  const { scripts } = JSON.parse(read("package.json"));
  for (const { language, code } of PAGES.flatMap(blocksOf)) {
    expect(["sh", "js", "json", "text"], code).toContain(language);
    if (language === "text") expect(code).not.toMatch(/^(npx )?rsmt /m);
    if (language !== "sh") continue;
    for (const line of commandsIn(code)) {
      // Otherwise a test would take a port that may be someone else's.
      if (/rsmt (serve|committee init) /.test(line)) expect(line).toMatch(/--port (864|2670)\d/);
      for (const step of isSetup(line) ? line.replace(/ *#.*/, "").split(" && ") : []) {
        if (step.startsWith("npm run ")) expect(Object.keys(scripts)).toContain(step.split(" ")[2]);
        else expect(read(".ci/run").split("\n")).toContain(step);
      }
    }
  }
});

test("the size classes are those that the core takes", () => {
  const { code } = blocksOf("docs/network-formats.md").find(({ code }) => code.startsWith("profile 6"));
  const rows = code.trim().split("\n").slice(1);
  const column = (i: number) =>
    rows.flatMap((row) => row.split(/ +/)[i] ?? []).map((shape) => `${shape},11,5`);
  expect(column(0)).toEqual(classesOf(PROFILES.default).map(String));
  for (const small of [PROFILES.small, RELEASED_PROFILES.small])
    expect(column(1)).toEqual(classesOf(small).map(String));
});
