/**
 * Bundles the playground. Its script is a classic one, with its workers' scripts inside it as strings,
 * because a browser loads neither modules nor workers from file:// addresses.
 *
 * @module
 */
import { cpSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { STATEMENTS } from "../../src/traceability/statements.js";
import { statementPath } from "./chapters.js";
import { ROOT } from "./checkout.js";

const FOLDER = join(ROOT, "docs/playground");

async function bundle(entry: string, strings: Record<string, string> = {}): Promise<string> {
  const { outputFiles } = await build({
    entryPoints: [join(FOLDER, entry)],
    define: Object.fromEntries(Object.entries(strings).map(([name, text]) => [name, JSON.stringify(text)])),
    bundle: true,
    platform: "browser",
    format: "iife",
    minify: true,
    write: false,
  });
  return outputFiles[0].text;
}

export async function writePlayground(out: string): Promise<void> {
  const ASSISTANT_SOURCE = await bundle("../../fri/backends/web-assistant.ts");
  const WORKER_SOURCE = await bundle("worker/main.ts", { ASSISTANT_SOURCE });
  const BOOK_PATHS = JSON.stringify(
    Object.fromEntries(STATEMENTS.map(({ name }) => [name, statementPath(name)])),
  );
  cpSync(join(FOLDER, "index.html"), join(out, "index.html"));
  writeFileSync(join(out, "main.js"), await bundle("main.tsx", { WORKER_SOURCE, BOOK_PATHS }));
  writeFileSync(join(out, "style.css"), await bundle("style.css"));
}
