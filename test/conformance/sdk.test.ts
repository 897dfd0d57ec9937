import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { InclusionCertificate } from "@unicitylabs/state-transition-sdk/lib/api/InclusionCertificate.js";
import { StateId } from "@unicitylabs/state-transition-sdk/lib/api/StateId.js";
import { DataHash } from "@unicitylabs/state-transition-sdk/lib/crypto/hash/DataHash.js";
import { DataHasherFactory } from "@unicitylabs/state-transition-sdk/lib/crypto/hash/DataHasherFactory.js";
import { HashAlgorithm } from "@unicitylabs/state-transition-sdk/lib/crypto/hash/HashAlgorithm.js";
import { NodeDataHasher } from "@unicitylabs/state-transition-sdk/lib/crypto/hash/NodeDataHasher.js";
import { SparseMerkleTree } from "@unicitylabs/state-transition-sdk/lib/smt/radix/SparseMerkleTree.js";
import { expect, test } from "vitest";
import { sha256 } from "../../spec/1-hashing/suites.js";
import { decodePath, encodePath } from "../../spec/5-certificates/path.js";
import { verifyCertificate } from "../../spec/5-certificates/verifier.js";
import { parseScenarios } from "../../src/conformance/lines.js";
import { Random } from "../../src/conformance/random.js";
import { EDGE_DEPTHS, flipped } from "../../src/conformance/slips.js";
import { WorkingTree } from "../../src/dictionary/tree/tree.js";
import { rsmt } from "../rsmt.js";
import { sharedIsAbsent, sharedPath } from "../shared.js";

const sdkTree = () => new SparseMerkleTree(new DataHasherFactory(HashAlgorithm.SHA256, NodeDataHasher));
const hash = (data: Uint8Array) => new DataHash(HashAlgorithm.SHA256, data);
/** The SDK takes a key as a CBOR byte string. */
const stateId = (key: Uint8Array) => StateId.fromCBOR(Uint8Array.of(0x58, 32, ...key));

const random = new Random("sdk");
const bindings = [...random.comb(EDGE_DEPTHS), ...random.bindings(50)];
const { tree } = WorkingTree.empty(sha256).merge(bindings);

// @tests Definition 5
test("the SDK verifies our paths, for the recorded value alone", async () => {
  for (const { key, value } of bindings) {
    const certificate = InclusionCertificate.decode(encodePath(sha256, tree.certify(key)?.steps ?? []));
    const root = hash(tree.root as Uint8Array);
    expect(await certificate.verify(stateId(key), hash(value), root)).toBe(true);
    expect(await certificate.verify(stateId(key), hash(flipped(value, 0)), root)).toBe(false);
  }
});

// @tests Definition 5
test("we verify the SDK's certificates against its root, for the recorded value alone", async () => {
  const theirs = sdkTree();
  for (const { key, value } of bindings) await theirs.addLeaf(key, value);
  const top = await theirs.calculateRoot();
  for (const { key, value } of bindings) {
    const steps = decodePath(sha256, InclusionCertificate.create(top, key).encode());
    const verify = (value: Uint8Array) =>
      verifyCertificate(sha256, top.hash.data, key, { steps, terminal: { key, value } });
    expect(verify(value)).toEqual({ relation: "inclusion", value });
    expect(() => verify(flipped(value, 0))).toThrow("path-root");
  }
});

test.skipIf(sharedIsAbsent)("the SDK gives the roots of all 92 rounds of rsmt-air", async () => {
  let rounds = 0;
  for (const scenario of parseScenarios(readFileSync(sharedPath("vectors/rsmt-air-sha256.txt"), "utf8"))) {
    const theirs = sdkTree();
    for (const { batch, newRoot } of scenario.rounds) {
      for (const { key, value } of batch) await theirs.addLeaf(key, value);
      expect((await theirs.calculateRoot()).hash.data).toEqual(newRoot);
      rounds++;
    }
  }
  expect(rounds).toBe(92);
});

test("the example adapter passes the three groups that the SDK has", () => {
  const adapter = fileURLToPath(new URL("../../examples/sdk-adapter.mjs", import.meta.url));
  const { status, json } = rsmt([
    "vectors",
    "run",
    "--against",
    `"${process.execPath}" "${adapter}"`,
    "--json",
  ]);
  expect({ status, failed: json.failed }).toEqual({ status: 0, failed: 0 });
  for (const group of ["tree", "path", "inclusion"]) {
    expect(json.declined).toContain(`${group}.poseidon2`);
    expect(json.declined).not.toContain(`${group}.sha256`);
  }
});
