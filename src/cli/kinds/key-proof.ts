/**
 * `verify` and `inspect` of a key's full proof.
 *
 * @module
 */
import type { Genesis } from "../../../spec/9-network/genesis.js";
import { type KeyProof, verifyFullProof } from "../../../spec/9-network/key-proof.js";
import { nameOf } from "../../../spec/9-network/scheme.js";
import { equalBytes } from "../../../spec/primitives/bits.js";
import { KEY_PROOF } from "../../network/protocol/proofs.js";
import { demand } from "../../verifiers/expectations.js";
import { readGenesisFile } from "../genesis-file.js";
import { count, hex, table } from "../text.js";
import type { KindHandler, KindReport } from "./handler.js";

/** What the proof claims, under a headline made of that claim. */
function describe(
  { key, path, certificate, trustBase }: KeyProof,
  headline: (claim: string) => string,
): KindReport {
  const { prefix, root, seal } = certificate;
  const value = path !== null && equalBytes(path.terminal.key, key) ? path.terminal.value : null;
  const round = seal?.round ?? 0;
  const signers = seal?.votes.map(({ signer }) => signer) ?? [];
  return {
    json: {
      relation: value === null ? "non-inclusion" : "inclusion",
      key,
      value,
      round,
      epoch: seal?.epoch ?? 0,
      alpha: seal?.alpha ?? null,
      shard: prefix,
      root,
      globalRoot: seal?.globalRoot ?? null,
      signers,
      junctions: path?.steps.length ?? 0,
      epochRecords: trustBase.length,
    },
    text: [
      headline(
        value === null
          ? `the key was not recorded as of round ${round}`
          : `the key is recorded as of round ${round}`,
      ),
      ...table([
        ["key", hex(key)],
        ...(value === null ? [] : [["value", hex(value)]]),
        ["shard", `${nameOf(prefix)}, by a path of ${count(path?.steps.length ?? 0, "junction")}`],
        ["shard root", hex(root)],
        ...(seal === null
          ? [["sealed by", "nobody: round 0 is the empty state of the genesis"]]
          : [
              ["global root", hex(seal.globalRoot)],
              [
                "sealed by",
                `validators ${signers.join(", ")} of epoch ${seal.epoch}, in network ${seal.alpha}`,
              ],
            ]),
      ]),
    ],
  };
}

/** Verifies the proof, and says what it shows. */
export function reportKeyProof(genesis: Genesis, proof: KeyProof): KindReport {
  verifyFullProof(genesis, proof);
  const { json, text } = describe(proof, (claim) => `Valid: ${claim}.`);
  const { alpha, globalRoot } = proof.certificate.seal ?? genesis;
  return { json: { ...json, alpha, globalRoot, genesis: genesis.digest }, text };
}

export const keyProofHandler: KindHandler = {
  checks: ["genesis", "key", "root"],
  async verify(bytes, expected) {
    const proof = KEY_PROOF.decode(bytes);
    const genesis = await readGenesisFile(expected.genesis);
    demand("key", proof.key, expected.key);
    demand("root", (proof.certificate.seal ?? genesis).globalRoot, expected.root);
    return reportKeyProof(genesis, proof);
  },
  inspect: (bytes) =>
    describe(KEY_PROOF.decode(bytes), (claim) => `A key's full proof. It claims that ${claim}.`),
};
