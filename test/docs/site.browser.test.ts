import { existsSync, readFileSync } from "node:fs";
import { get } from "node:http";
import { posix } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, expect, test } from "vitest";
import { ROUND_AIR } from "../../air/round/air.js";
import { filesUnder } from "../../src/traceability/derive.js";
import { STATEMENTS } from "../../src/traceability/statements.js";
import { launch, SITE, serve, visit } from "./chromium.js";

const DISK = pathToFileURL(SITE).href;
const pages = new Map(
  filesUnder(SITE, ".", ".html").map((file) => [file.slice(2), readFileSync(SITE + file, "utf8")]),
);

let browser = null;
beforeAll(async () => {
  browser = await launch();
  // The playground's links and anchors are made by its script.
  const { page } = await visit(browser, DISK, "playground/index.html");
  pages.set("playground/index.html", await page.content());
});
afterAll(() => browser?.close());

test("every link leads to a file of the site and to an anchor in it, and nothing is loaded from outside", () => {
  const ids = new Map(
    [...pages].map(([path, html]) => [path, new Set(html.match(/(?<=<[^<>]* id=")[^"]+/g))]),
  );
  const links = [...pages].flatMap(([path, html]) =>
    [...html.matchAll(/<(a|img|link|script) [^<>]*?\b(?:href|src)="([^"]*)"/g)].map(([, tag, url]) => ({
      path,
      tag,
      url,
    })),
  );
  const broken = links.filter(({ path, tag, url }) => {
    if (/^(\w+:|\/)/.test(url)) return tag !== "a" || !/^https?:/.test(url);
    const [file, anchor] = url.split("#").map(decodeURIComponent);
    const target = file === "" ? path : posix.join(posix.dirname(path), file);
    return target.startsWith("..") || (anchor ? !ids.get(target)?.has(anchor) : !existsSync(SITE + target));
  });
  expect(links.length).toBeGreaterThan(10_000);
  expect(broken).toEqual([]);
});

test("the site has each statement, each rule, each page of the manual and each entry point", () => {
  const book = [...pages].flatMap(([path, html]) => (path.startsWith("book/") ? html : [])).join();
  for (const { name } of STATEMENTS)
    expect(book.includes(`id="${name.toLowerCase().replace(" ", "-")}"`), name).toBe(true);
  for (const { name, rules } of ROUND_AIR.tables) {
    for (const rule of rules)
      expect(pages.get(`tables/${name}.html`).includes(`id="${rule.name}"`), rule.name).toBe(true);
  }
  const topics = filesUnder(".", "docs", ".md").map((file) => `manual/${posix.basename(file, ".md")}.html`);
  expect([...pages.keys()]).toEqual(expect.arrayContaining(topics));
  expect(pages.get("modules.html")).toContain("unicity-aggregation/verify");
});

test("a reader goes from a statement to a test of it and back, and to a rule and back", async () => {
  const { page, faults } = await visit(browser, DISK, "book/rounds.html#definition-10");
  await page.locator("#definition-10 + .byline a").click();
  const evidence = page.locator("#definition-10 ~ .evidence").first();
  await evidence.getByRole("link", { name: "confinement", exact: true }).click();
  expect(await page.locator("#confinement ~ .constraints").first().innerText()).toContain("left.hasAdvice");
  await page.locator("#confinement + .byline a").click();
  expect(page.url()).toBe(`${DISK}book/rounds.html#definition-10`);

  await page.goBack();
  await page.goBack();
  await evidence
    .getByRole("link", { name: /^test\// })
    .first()
    .click();
  await page.locator(":target").getByRole("link", { name: "Definition 10" }).click();
  expect(page.url()).toBe(`${DISK}book/rounds.html#definition-10`);
  await page.waitForFunction(() =>
    [...document.fonts].some((font) => font.family === "KaTeX_Math" && font.status === "loaded"),
  );
  expect(faults).toEqual([]);
});

test("the search works from the disk", async () => {
  const { page } = await visit(browser, DISK, "index.html");
  await page.getByRole("button", { name: "Search" }).click();
  await page.locator("#tsd-search-input").fill("openDictionary");
  await page.locator("#tsd-search-results a").first().click();
  expect(await page.locator("h1").innerText()).toContain("openDictionary");
});

test("a link into the playground lands on its section", async () => {
  const { page } = await visit(browser, DISK, "playground/index.html#attack");
  await page.waitForFunction(() => scrollY > 0);
  expect((await page.locator("#attack").boundingBox()).y).toBeLessThan(100);
});

/** Runs in the page: the boxes that hide some of their content sideways, with no coloured edge to say so. */
function cutOff() {
  return [...document.querySelectorAll(":is(.col-content, .card) *")]
    .filter((box) => box.clientWidth > 1 && box.scrollWidth > box.clientWidth + 1)
    .filter((box) => {
      const { overflowX, backgroundAttachment, textOverflow } = getComputedStyle(box);
      return (
        overflowX !== "visible" && textOverflow !== "ellipsis" && !backgroundAttachment.includes("local")
      );
    })
    .map((box) => `${box.tagName}.${box.className}`);
}

test("on a telephone and a laptop, each page fits, and nothing is cut off without a cue", async () => {
  const { page, faults } = await visit(browser, DISK, "index.html");
  const written = [...pages.keys()].filter((path) =>
    /^(index|manual|book|matrix|tables|playground)\b/.test(path),
  );
  for (const path of [...written, "source/spec/7-rounds/soundness.ts.html"]) {
    await page.goto(DISK + path);
    await page.evaluate(() => document.fonts.ready);
    for (const width of [390, 1366]) {
      await page.setViewportSize({ width, height: 768 });
      const found = [
        await page.evaluate(() => document.documentElement.scrollWidth),
        await page.evaluate(cutOff),
      ];
      expect.soft(found, `${path} at ${width}`).toEqual([width, []]);
    }
  }
  expect(faults).toEqual([]);
  await page.close();
});

test("the server gives out the site, and nothing above it", async () => {
  const { base, stop } = await serve();
  const statusOf = (path) =>
    new Promise((resolve, reject) =>
      get(base, { path }, (reply) => resolve(reply.resume().statusCode)).on("error", reject),
    );
  try {
    const paths = [
      "/",
      "/source/spec/support/frame.ts.html",
      "/../package.json",
      "/%2e%2e/package.json",
      "/%",
    ];
    expect(await Promise.all(paths.map(statusOf))).toEqual([200, 200, 404, 404, 404]);
  } finally {
    stop();
  }
});
