/**
 * `verify` and `inspect` of evidence that a quorum cheated: two seals, or two proofs of one key.
 *
 * @module
 */
import type { Genesis } from "../../../spec/9-network/genesis.js";
import { answerOf } from "../../network/protocol/answer.js";
import { EVIDENCE, KEY_EVIDENCE } from "../../network/protocol/proofs.js";
import { verifyEvidence } from "../../verifiers/key-proof.js";
import { readGenesisFile } from "../genesis-file.js";
import { count, hex, table } from "../text.js";
import type { KindHandler, KindReport } from "./handler.js";

/** Verifies evidence of either kind, and names the guilty. */
export function reportEvidence(genesis: Genesis, file: Uint8Array): KindReport {
  const { epoch, round, signers, key, signedBoth = signers } = verifyEvidence(file, genesis);
  const charge =
    key === undefined
      ? `the committee of epoch ${epoch} equivocated`
      : `a quorum had taken back the recorded key ${hex(key)}`;
  const guilty =
    signers.length === 0
      ? `The seals prove nobody guilty. ${count(signedBoth.length, "validator")} signed both, but may have taken a false snapshot in between.`
      : `${count(signers.length, "validator")} signed both seals:`;
  return {
    json: { epoch, round, signers, key, signedBoth },
    text: [
      `Valid: ${charge} at round ${round}. ${guilty}`,
      ...table(signedBoth.map((signer) => [hex(signer)])),
    ],
  };
}

export const evidenceHandler: KindHandler = {
  checks: ["genesis"],
  verify: async (bytes, expected) => reportEvidence(await readGenesisFile(expected.genesis), bytes),
  inspect(bytes) {
    const { first, second } = EVIDENCE.decode(bytes);
    const seals = [first, second].map(({ votes, ...statement }) => ({
      ...statement,
      signers: votes.map(({ signer }) => signer),
    }));
    const rows = seals.map(({ epoch, round, globalRoot, signers }) => [
      epoch,
      round,
      hex(globalRoot),
      signers.join(", "),
    ]);
    return {
      json: { seals },
      text: [
        "Evidence. It claims that these two seals conflict.",
        ...table([["epoch", "round", "global root", "signers"], ...rows]),
      ],
    };
  },
};

export const keyEvidenceHandler: KindHandler = {
  ...evidenceHandler,
  inspect(bytes) {
    const { earlier, later } = KEY_EVIDENCE.decode(bytes);
    const sides = [earlier, later].map((proof) => ({ key: proof.key, ...answerOf(proof) }));
    const rows = sides.map(({ round, key, value }) => [round, hex(key), value ?? "absent"]);
    return {
      json: { sides },
      text: [
        "Evidence. It claims that the second proof takes back what the first shows.",
        ...table([["round", "key", "value"], ...rows]),
      ],
    };
  },
};
