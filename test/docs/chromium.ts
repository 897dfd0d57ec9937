/** The built site, and an installed Chromium to open it in. Set CHROMIUM if the browser is not on PATH. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

export const SITE = fileURLToPath(new URL("../../site/", import.meta.url));

function executable() {
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const onPath = (process.env.PATH ?? "")
    .split(delimiter)
    .flatMap((dir) => names.map((name) => join(dir, name)));
  const found = process.env.CHROMIUM ?? onPath.find(existsSync);
  if (found === undefined)
    throw new Error("Chromium is not on PATH: install it, or set CHROMIUM to its path");
  return found;
}

/** The browser can resolve no name, so it reaches nothing but our own server. */
export const launch = () =>
  chromium.launch({
    executablePath: executable(),
    args: [
      "--disable-gpu",
      "--disable-quic",
      "--disable-background-networking",
      "--disable-component-update",
      "--disable-sync",
      "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ],
  });

/** Runs the script behind `npm run docs:serve`, on a free port. */
export async function serve() {
  const child = spawn(process.execPath, ["--import", "tsx", "docs/site/serve.ts", "0"], {
    stdio: ["ignore", "pipe", "inherit"],
  });
  const [output] = await Promise.race([once(child.stdout, "data"), once(child, "exit")]);
  if (!Buffer.isBuffer(output)) throw new Error("the server did not start");
  return { base: output.toString().trim(), stop: () => child.kill() };
}

/** Opens a page of the site. `faults` collects its errors, and its requests for anything outside the site. */
export async function visit(browser, base, path, options = {}) {
  const page = await browser.newPage(options);
  page.setDefaultTimeout(60_000);
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on("request", (request) => {
    if (![base, "blob:", "data:"].some((start) => request.url().startsWith(start)))
      faults.push(request.url());
  });
  await page.goto(base + path);
  return { page, faults };
}
