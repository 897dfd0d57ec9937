/**
 * `verify` and `inspect` of a key's full proof.
 *
 * @module
 */
import type { Genesis } from "../../../spec/9-network/genesis.js";
import type { KeyProof } from "../../../spec/9-network/key-proof.js";
import { nameOf } from "../../../spec/9-network/scheme.js";
import { equalBytes } from "../../../spec/primitives/bits.js";
import { KEY_PROOF, MAX_PROOF_FILE_BYTES } from "../../network/protocol/proofs.js";
import { demand } from "../../verifiers/expectations.js";
import { type VerifiedKey, verifyKeyProof } from "../../verifiers/key-proof.js";
import { readInput } from "../files.js";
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

export const RETIRED_NOTE =
  "Its committee is known to have retired, and its keys could have signed this since. An audit settles that.";

/** Says what a verified proof shows. */
export function reportKeyProof(genesis: Genesis, file: Uint8Array, { retired }: VerifiedKey): KindReport {
  const proof = KEY_PROOF.decode(file);
  const { json, text } = describe(proof, (claim) => `Valid: ${claim}.`);
  const { alpha, globalRoot } = proof.certificate.seal ?? genesis;
  return {
    json: { ...json, alpha, globalRoot, genesis: genesis.digest, retired: retired ?? false },
    text: retired ? [...text, RETIRED_NOTE] : text,
  };
}

/** A client's saved knowledge is mostly its Trust Base, as a proof is. */
export function readKnowledge(path: string): Promise<Uint8Array> {
  return readInput(path, MAX_PROOF_FILE_BYTES);
}

export const keyProofHandler: KindHandler = {
  checks: ["genesis", "key", "value", "root", "minRound", "knowledge"],
  async verify(bytes, { minRound, ...expected }) {
    const { key, certificate } = KEY_PROOF.decode(bytes);
    const genesis = await readGenesisFile(expected.genesis);
    const known = expected.knowledge === undefined ? undefined : await readKnowledge(expected.knowledge);
    demand("root", (certificate.seal ?? genesis).globalRoot, expected.root);
    const shown = verifyKeyProof(bytes, genesis, expected.key ?? key, { known, minRound });
    demand("value", shown.relation === "inclusion" ? shown.value : null, expected.value);
    return reportKeyProof(genesis, bytes, shown);
  },
  inspect: (bytes) =>
    describe(KEY_PROOF.decode(bytes), (claim) => `A key's full proof. It claims that ${claim}.`),
};
