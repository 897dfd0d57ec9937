/** A program that is bundled for Node, and then run far from any node_modules, still proves. */
import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import * as esbuild from "esbuild";
import * as vite from "vite";
import { expect, test } from "vitest";
import { scratch } from "../rsmt.js";

const PROGRAM = `
import { openDictionary, prove, readBatch, verify } from "unicity-aggregation";

async function main() {
  const rows = Array.from({ length: 300 }, (_, i) => ["coin " + i, "Ann"]);
  const batch = readBatch(JSON.stringify(rows), { hashKeys: true, hashValues: true });
  const { proof, newRoot } = await prove(batch, { profile: "blake3", threads: 2 });
  console.log(verify(proof, { oldRoot: null, newRoot }).kind);
  await openDictionary({ folder: "tree" }).catch((error) => console.log(error.message));
}
main();
`;

const byEsbuild = (format) => (entry, outfile) =>
  esbuild.build({ entryPoints: [entry], outfile, bundle: true, platform: "node", format, logLevel: "error" });

const byVite = (entry, outfile) =>
  vite.build({
    root: join(entry, ".."),
    configFile: false,
    logLevel: "error",
    ssr: { noExternal: true },
    build: {
      ssr: entry,
      outDir: join(outfile, ".."),
      rolldownOptions: { output: { entryFileNames: "out.mjs" } },
    },
  });

test.each([
  ["esbuild, as an ES module", "out.mjs", byEsbuild("esm")],
  ["esbuild, as CommonJS", "out.cjs", byEsbuild("cjs")],
  ["Vite", "out.mjs", byVite],
])("bundled by %s", async (_, name, bundle) => {
  const [project, elsewhere] = [scratch(), scratch()];
  mkdirSync(join(project, "node_modules"));
  symlinkSync(resolve("."), join(project, "node_modules/unicity-aggregation"));
  writeFileSync(join(project, "program.mjs"), PROGRAM);
  await bundle(join(project, "program.mjs"), join(elsewhere, name));
  const options = {
    cwd: elsewhere,
    encoding: "utf8",
    timeout: 300_000,
    env: { ...process.env, NODE_PATH: "" },
  };
  const { status, stdout, stderr } = spawnSync(process.execPath, [name], options);
  expect(status, stderr).toBe(0);
  expect(stdout).toMatch(/^round-proof\n.*mark lmdb as external/);
  expect(stderr).toContain("proving goes on with fewer threads");
});

test("a program that runs a node is bundled without the packages that only a database needs", async () => {
  const project = scratch();
  cpSync("dist", join(project, "dist"), { recursive: true, filter: (path) => !path.endsWith(".d.ts") });
  const { dependencies, optionalDependencies } = JSON.parse(readFileSync("package.json", "utf8"));
  const { errors } = await esbuild.build({
    entryPoints: [join(project, "dist/src/entry/network.js")],
    external: [...Object.keys({ ...dependencies, ...optionalDependencies }), "#*"],
    ...{ bundle: true, platform: "node", format: "esm", write: false, logLevel: "silent" },
  });
  expect(errors).toEqual([]);
});
