import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { build } from "esbuild";
import ts from "typescript";
import { expect, test } from "vitest";

const { exports } = JSON.parse(readFileSync("package.json", "utf8"));
const sourceOf = (subpath) => exports[subpath].replace(/^\.\/dist\/(.*)\.js$/, "$1.ts");

const VERIFY = `Contradicted InputError Rejection audit findEvidence parseGenesis programsDigest verify verifyCheckpoint
  verifyEvidence verifyForkEvidence verifyKeyProof`;
const CLIENT = `Contradicted InputError Misdirected NetworkClient Rejection Unavailable parseGenesis`;

/** Each name here is a promise. A release may add one, and may not take one away. */
const PROMISED = {
  ".": `${VERIFY} openDictionary prove readBatch`,
  "./verify": VERIFY,
  "./browser": `${VERIFY} openDictionary prove`,
  "./spec": `Rejection certify digestOf generateRound nextRoot poseidon2 sha256 treeOf verifyCertificate
    verifyTranscript`,
  "./engine": "InputError P Rejection TableBuilder airVerifier check columnOf proveAir publicValue zeroTrace",
  "./client": CLIENT,
  "./wallets": "InputError Rejection parseWalletTrustBase verifyWalletProof",
  "./network": `${CLIENT} foldArchive followArchive initNetwork listen listenAsGateway openArchive openNode
    pruneArchive remoteCore runFoldWorker submitCheckpoint`,
};

const program = ts.createProgram(Object.keys(PROMISED).map(sourceOf), {
  module: ts.ModuleKind.NodeNext,
  types: [],
  noLib: true,
});
const checker = program.getTypeChecker();

test("there is no other entry point", () => {
  expect(Object.keys(exports).sort()).toEqual([...Object.keys(PROMISED), "./package.json"].sort());
});

test.each(Object.entries(PROMISED))(
  "%s exports what it promises, each with an example",
  async (subpath, promised) => {
    const values = Object.keys(await import(resolve(sourceOf(subpath))));
    expect(values.sort()).toEqual(promised.split(/\s+/).sort());

    const symbols = checker.getExportsOfModule(
      checker.getSymbolAtLocation(program.getSourceFile(sourceOf(subpath))),
    );
    const hasExample = (symbol) =>
      (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol)
        .getJsDocTags()
        .some(({ name }) => name === "example");
    const exemplified = symbols.filter(hasExample).map(({ name }) => name);
    expect(values.filter((name) => !exemplified.includes(name))).toEqual([]);
  },
);

const bundle = (subpath) =>
  build({
    entryPoints: [sourceOf(subpath)],
    bundle: true,
    platform: "browser",
    format: "esm",
    write: false,
    metafile: true,
    logLevel: "silent",
  });

test.each(["./browser", "./verify", "./spec", "./client", "./wallets"])(
  "%s bundles for a browser, with nothing of Node",
  async (subpath) => {
    const { metafile } = await bundle(subpath);
    expect(Object.values(metafile.outputs).flatMap(({ imports }) => imports)).toEqual([]);
    expect(Object.keys(metafile.inputs).filter((input) => input.startsWith("(disabled)"))).toEqual([]);
  },
);

test("the same bundling refuses the library, which does need Node", async () => {
  await expect(bundle(".")).rejects.toThrow('Could not resolve "node:');
});
