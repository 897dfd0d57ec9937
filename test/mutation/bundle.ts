/** Joins a part's tests and the instrumented code into one module, so that a process loads them once. */
import { readFileSync } from "node:fs";
import { relative, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { build } from "esbuild";

const HARNESS = resolve("test/mutation/harness.ts");
const HISTORY_VERIFIER = "recursion/history/verifier.ts";
const CURVE = "@noble/curves/secp256k1.js";

export async function bundle({ vectors, tests = [], standIn }, sources, outfile) {
  const entry = [
    'import "./test/seed.ts";',
    'import { addVectors } from "./test/mutation/vector-tests.ts";',
    ...tests.map((file) => `import "./test/${file}";`),
    `await addVectors(new RegExp(${JSON.stringify(vectors?.source ?? "^$")}));`,
    `import { runTest, SETUPS, TESTS } from ${JSON.stringify(HARNESS)};`,
    "for (const setup of SETUPS) await setup();",
    "export { runTest, TESTS };",
  ];
  const plugin = {
    name: "mutation",
    setup(builder) {
      const isOurs = (importer) => importer.startsWith(resolve("test/mutation"));
      builder.onResolve({ filter: /^vitest$/ }, ({ importer }) =>
        importer === HARNESS ? undefined : { path: HARNESS },
      );
      builder.onResolve({ filter: new RegExp(`^${CURVE}$`) }, ({ importer }) =>
        isOurs(importer) ? undefined : { path: resolve("test/mutation/curve.ts") },
      );
      builder.onLoad({ filter: /\.ts$/ }, ({ path }) => {
        const file = relative(".", path);
        let contents = sources.get(file) ?? readFileSync(path, "utf8");
        if (standIn && file === HISTORY_VERIFIER) {
          contents = contents.replace("export function verifyHistoryProof", "function real");
          contents += 'export { verifyHistoryProof } from "../../test/src/history/stand-in.js";';
        }
        const url = JSON.stringify(pathToFileURL(path));
        return { contents: contents.replaceAll("import.meta.url", url), loader: "ts" };
      });
    },
  };
  await build({
    stdin: { contents: entry.join("\n"), resolveDir: resolve(".") },
    outfile,
    bundle: true,
    // package.json says that only the entries have side effects, but a test file is imported for nothing else.
    ignoreAnnotations: true,
    packages: "external",
    platform: "node",
    format: "esm",
    plugins: [plugin],
    logLevel: "error",
  });
}
