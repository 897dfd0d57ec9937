/**
 * `verify` and `inspect` of evidence that a committee equivocated.
 *
 * @module
 */
import { type Evidence, verifyEquivocation } from "../../../spec/9-network/evidence.js";
import type { Genesis } from "../../../spec/9-network/genesis.js";
import { EVIDENCE } from "../../network/protocol/proofs.js";
import { readGenesisFile } from "../genesis-file.js";
import { count, hex, table } from "../text.js";
import type { KindHandler, KindReport } from "./handler.js";

/** Verifies the evidence, and names the signers. */
export function reportEvidence(genesis: Genesis, evidence: Evidence): KindReport {
  const { epoch, round, signers } = verifyEquivocation(genesis, evidence);
  return {
    json: { epoch, round, signers },
    text: [
      `Valid: the committee of epoch ${epoch} equivocated at round ${round}. ${count(signers.length, "validator")} signed both seals:`,
      ...table(signers.map((key) => [hex(key)])),
    ],
  };
}

export const evidenceHandler: KindHandler = {
  checks: ["genesis"],
  async verify(bytes, expected) {
    const evidence = EVIDENCE.decode(bytes);
    return reportEvidence(await readGenesisFile(expected.genesis), evidence);
  },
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
