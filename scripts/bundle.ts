/**
 * Joins the command's modules into one file, beside its entry. Node takes about a millisecond to load a module,
 * and `rsmt verify` needs over a hundred. The format is CommonJS because only there does a dependency still load
 * when a command first needs it, and not before. The library is not bundled.
 */
import { buildSync } from "esbuild";

// Node 21, and 22 before 22.12, cannot require an ES module. There the command runs from its modules.
const PRELUDE = `"use strict";
if (!process.features.require_module) return import("./main.js");
const moduleUrl = require("node:url").pathToFileURL(__filename).href;`;

buildSync({
  entryPoints: ["dist/src/cli/main.js"],
  outfile: "dist/src/cli/rsmt.cjs",
  bundle: true,
  packages: "external",
  external: ["./dist/src/wallets/cborg.js"],
  // Node loads the dependencies, so they must not be resolved under the bundlers' own condition "module".
  conditions: [],
  platform: "node",
  format: "cjs",
  target: "node20.19",
  define: { "import.meta.url": "moduleUrl" },
  banner: { js: PRELUDE },
});
