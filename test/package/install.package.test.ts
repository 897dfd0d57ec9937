/** The package as users get it: installed outside the checkout, and run on the oldest Node and on a recent one. */
import { spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { checkPackage, createPackageFromTarballData } from "@arethetypeswrong/core";
import { publint } from "publint";
import { beforeAll, describe, expect, test } from "vitest";
import { scratch } from "../rsmt.js";

const NODES = ["20.19", "24"];
const EXAMPLES = ["prove-and-verify.mjs", "check-certificate.mjs", "own-air.mjs"];
const RELEASED = resolve("test/released/0.1");
const { name, version, exports } = JSON.parse(readFileSync("package.json", "utf8"));

/** Returns the standard output of a command that must succeed. */
function run(command, args, options = {}) {
  const { status, stdout, stderr, error } = spawnSync(command, args, {
    encoding: "utf8",
    timeout: 600_000,
    ...options,
  });
  expect(status, `${command} ${args.join(" ")}\n${error ?? ""}${stdout}${stderr}`).toBe(0);
  return stdout;
}

/** A new project, with one dependency. */
function install(...args) {
  const cwd = scratch();
  writeFileSync(join(cwd, "package.json"), '{ "private": true, "type": "module" }');
  run("npm", ["install", "--no-audit", "--no-fund", "--prefer-offline", ...args], { cwd });
  return cwd;
}

/** The package `node` fetches the binary in an install script. This asks for the package that holds it. */
function fetchNode(release) {
  const { platform, arch } = process;
  const holder = `node-${platform === "darwin" && arch === "arm64" ? "bin-" : ""}${platform}-${arch}`;
  return join(install("--ignore-scripts", `${holder}@${release}`), "node_modules", holder, "bin/node");
}

let [tarball, nodes] = [];
beforeAll(() => {
  mkdirSync("dist", { recursive: true });
  writeFileSync("dist/stale.js", "");
  const folder = scratch();
  run("npm", ["pack", "--ignore-scripts=false", "--pack-destination", folder]);
  tarball = join(folder, `${name}-${version}.tgz`);
  nodes = Object.fromEntries(NODES.map((release) => [release, fetchNode(release)]));
});

test("publint finds no fault in the tarball", async () => {
  const { messages } = await publint({ pack: { tarball: new Uint8Array(readFileSync(tarball)).buffer } });
  expect(messages).toEqual([]);
});

test("TypeScript finds the types of every entry point, however it resolves modules", async () => {
  const { types, problems } = await checkPackage(
    createPackageFromTarballData(new Uint8Array(readFileSync(tarball))),
  );
  expect(types).toEqual({ kind: "included" });
  // The package is ES modules alone, which every Node that it supports can also require.
  expect(problems.filter(({ kind }) => kind !== "CJSResolvesToESM")).toEqual([]);
});

test("on the oldest Node, neither npm's --engine-strict nor yarn 1 refuses it", () => {
  const PATH = dirname(nodes[NODES[0]]) + delimiter + process.env.PATH;
  const registry = run("npm", ["config", "get", "registry"]).trim();
  const yarn = join(install("--ignore-scripts", "yarn@1"), "node_modules/.bin/yarn");
  for (const [command, ...args] of [
    ["npm", "install", "--engine-strict", "--ignore-scripts", "--no-audit", "--prefer-offline", tarball],
    [yarn, "add", "--ignore-scripts", "--cache-folder", scratch(), `file:${tarball}`],
  ]) {
    const cwd = scratch();
    writeFileSync(join(cwd, "package.json"), '{ "private": true }');
    run(command, args, { cwd, env: { ...process.env, PATH, YARN_REGISTRY: registry } });
    expect(existsSync(join(cwd, "node_modules", name, "dist"))).toBe(true);
  }
});

describe.each([
  ["npm pack, with install scripts off", () => install("--ignore-scripts", tarball)],
  // This is the last commit, without the changes since.
  ["a git URL", () => install("--ignore-scripts=false", `git+${pathToFileURL(".")}`)],
])("installed from %s", (_, installPackage) => {
  let [project, installed] = [];
  beforeAll(() => {
    project = installPackage();
    installed = join(project, "node_modules", name);
  });

  test("it holds a fresh build and an executable command, and no leftovers", () => {
    const files = readdirSync(join(installed, "dist"), { recursive: true });
    expect(
      files.filter((file) => !/(\.js|\.d\.ts|\.json|rsmt\.cjs)$|^[^.]+$/.test(file) || file === "stale.js"),
    ).toEqual([]);
    expect(existsSync(join(installed, "test"))).toBe(false);
    expect(statSync(join(installed, "dist/src/cli/rsmt.cjs")).mode & 0o111).toBe(0o111);
  });

  test("every entry point has types, which need no package that is not installed with it but Node's", () => {
    const modules = Object.keys(exports).filter((subpath) => !subpath.endsWith(".json"));
    const lines = [
      ...modules.map((subpath, i) => `export * as entry${i} from "${name}${subpath.slice(1)}";`),
      `import { verify } from "${name}/verify";`,
      "// @ts-expect-error",
      'verify("not bytes");',
    ];
    writeFileSync(join(project, "types.ts"), lines.join("\n"));
    const flags = ["--noEmit", "--strict", "--module", "nodenext", "--types", "node"];
    const typeRoots = ["--typeRoots", resolve("node_modules/@types")];
    run(resolve("node_modules/.bin/tsc"), [...flags, ...typeRoots, "types.ts"], { cwd: project });
  });

  describe.each(NODES)("on Node %s", (release) => {
    const options = {};
    const node = (...args) => run(nodes[release], args, options);
    const rsmt = (...args) =>
      JSON.parse(run(join(project, "node_modules/.bin/rsmt"), [...args, "--json"], options));

    beforeAll(() => {
      const cwd = join(project, release);
      cpSync(join(installed, "examples"), cwd, { recursive: true });
      Object.assign(options, {
        cwd,
        env: { ...process.env, PATH: dirname(nodes[release]) + delimiter + process.env.PATH },
      });
      expect(run("env", ["node", "--version"], options)).toContain(`v${release}.`);
    });

    test("the command proves two rounds on workers, keeps their state, and verifies them", () => {
      let root = "none";
      for (const round of ["round-1", "round-2"]) {
        const flags = ["--state", "tree", "--threads", "2"];
        const { newRoot } = rsmt("prove", `${round}.csv`, ...flags, "--out", `${round}.proof`);
        expect(rsmt("verify", `${round}.proof`, "--old", root, "--new", newRoot).valid).toBe(true);
        root = newRoot;
      }
      expect(rsmt("status", "--state", "tree")).toMatchObject({ root, rounds: 2 });
    });

    test("it audits a stored checkpoint, and opens its network", () => {
      cpSync(RELEASED, join(options.cwd, "released"), { recursive: true });
      const flags = ["--genesis", "released/net/genesis.json", "--archive", "released/net"];
      expect(rsmt("audit", "released/history.checkpoint", "released/key.proof", ...flags)).toMatchObject({
        valid: true,
        rounds: 1,
        proofs: [{ standing: "proven" }],
      });
      expect(rsmt("net", "epoch", "released/net").round).toBe(2);
    });

    test("it shows the specification, and passes the vectors that come with it", () => {
      expect(JSON.stringify(rsmt("spec", "show", "Theorem 4"))).toContain("roundSoundness");
      expect(rsmt("vectors", "check", join(installed, "vectors")).failed).toBe(0);
    });

    test("every entry point loads", () => {
      const specifiers = Object.keys(exports).map((subpath) => name + subpath.slice(1));
      const script = `for (const s of process.argv.slice(1)) console.log(Object.keys(require(s)).length > 0);`;
      expect(node("-e", script, ...specifiers)).toBe("true\n".repeat(specifiers.length));
    });

    test.each(EXAMPLES)("the example %s prints what it says", (example) => {
      const source = readFileSync(join(options.cwd, example), "utf8");
      const promised = [...source.matchAll(/; \/\/ (.*\n)/g)].map(([, line]) => line);
      expect(node(example)).toBe(promised.join(""));
    });
  });
});
