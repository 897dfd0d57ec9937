/** The example for pages, built by Vite as a user would build it, and run in Chromium. */
import { cpSync, mkdirSync, symlinkSync } from "node:fs";
import { join, resolve } from "node:path";
import { build, preview } from "vite";
import { afterAll, beforeAll, expect, test } from "vitest";
import { launch } from "../docs/chromium.js";
import { scratch } from "../rsmt.js";

let [root, browser] = [];
beforeAll(async () => {
  root = scratch();
  cpSync("examples/browser", root, { recursive: true });
  mkdirSync(join(root, "node_modules"));
  symlinkSync(resolve("."), join(root, "node_modules/unicity-aggregation"));
  await build({ root, logLevel: "error" });
  browser = await launch();
});
afterAll(() => browser?.close());

test.each([
  { where: "on workers, in an isolated page", workers: true },
  { where: "on one thread, without the headers", configFile: false, workers: false },
  { where: "with a warning, where the workers' script is missing", lost: true },
])("it proves $where", async ({ configFile, workers, lost }) => {
  const server = await preview({
    root,
    configFile,
    logLevel: "error",
    preview: { host: "127.0.0.1", port: 0 },
  });
  const page = await browser.newPage();
  try {
    await page.addInitScript(() => Object.defineProperty(navigator, "hardwareConcurrency", { value: 2 }));
    if (lost) await page.route(/web-assistant/, (route) => route.fulfill({ status: 404 }));
    const said = [];
    page.on("console", (message) => said.push(message.text()));
    page.on("pageerror", (error) => said.push(error.message));
    await page.goto(server.resolvedUrls.local[0]);
    await expect
      .poll(() => page.textContent("output"), { timeout: 120_000 })
      .toMatch(/^Proved and verified 500 keys/);
    if (lost) expect(said.join()).toContain("did not start");
    else expect([said, page.workers().length > 0]).toEqual([[], workers]);
  } finally {
    await page.close();
    await server.close();
  }
});
