// An adapter for `rsmt vectors run`, around the official Unicity SDK. It reads one question a line and
// writes one reply a line. The SDK has a SHA-256 tree and inclusion certificates; the rest is declined.
//
//   rsmt vectors run --against "node examples/sdk-adapter.mjs"
import { createInterface } from "node:readline";
import { InclusionCertificate } from "@unicitylabs/state-transition-sdk/lib/api/InclusionCertificate.js";
import { DataHash } from "@unicitylabs/state-transition-sdk/lib/crypto/hash/DataHash.js";
import { DataHasherFactory } from "@unicitylabs/state-transition-sdk/lib/crypto/hash/DataHasherFactory.js";
import { HashAlgorithm } from "@unicitylabs/state-transition-sdk/lib/crypto/hash/HashAlgorithm.js";
import { NodeDataHasher } from "@unicitylabs/state-transition-sdk/lib/crypto/hash/NodeDataHasher.js";
import { SparseMerkleTree } from "@unicitylabs/state-transition-sdk/lib/smt/radix/SparseMerkleTree.js";

const bytes = (text) => new Uint8Array(Buffer.from(text, "hex"));
const hex = (data) => Buffer.from(data).toString("hex");
const digest = (text) => new DataHash(HashAlgorithm.SHA256, bytes(text));
const valid = (output) => ({ result: "valid", output });

async function rootNode(bindings) {
  const tree = new SparseMerkleTree(new DataHasherFactory(HashAlgorithm.SHA256, NodeDataHasher));
  for (const { key, value } of bindings) await tree.addLeaf(bytes(key), bytes(value));
  return tree.calculateRoot();
}

const groups = {
  async tree({ bindings }) {
    const { hash, left, right } = await rootNode(bindings);
    // The SDK gives the empty tree a root of zeros. In the paper it has none.
    return valid({ root: left || right ? hex(hash.data) : null });
  },

  async path({ bindings, key }) {
    return valid({ path: hex(InclusionCertificate.create(await rootNode(bindings), bytes(key)).encode()) });
  },

  async inclusion({ root, key, value, path }) {
    let certificate;
    try {
      certificate = InclusionCertificate.decode(bytes(path));
    } catch (error) {
      return { result: "invalid", message: error.message };
    }
    // Of a leaf's key and value, the SDK reads only `data`.
    const holds = await certificate.verify({ data: bytes(key) }, { data: bytes(value) }, digest(root));
    return holds ? valid({}) : { result: "invalid" };
  },
};

for await (const line of createInterface({ input: process.stdin })) {
  const { id, group, suite, input } = JSON.parse(line);
  const reply = suite === "sha256" && group in groups ? await groups[group](input) : { result: "declined" };
  console.log(JSON.stringify({ id, ...reply }));
}
