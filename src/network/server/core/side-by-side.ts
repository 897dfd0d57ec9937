/**
 * Verifies a block's proofs side by side, ahead of the state machine, which then only looks the verdicts up.
 *
 * @module
 */

import { bytesToHex } from "@noble/hashes/utils.js";
import { defaultThreads } from "../../../../fri/backends/threads.js";
import { memoize } from "../../../../fri/support/memo.js";
import type { Genesis } from "../../../../spec/9-network/genesis.js";
import type { ProofVerifier } from "../../../../spec/9-network/round.js";
import { Rejection } from "../../../../spec/support/rejection.js";
import { fastSha256 } from "../../../base/sha256.js";
import { proofVerifier } from "../../../verifiers/consistency.js";
import { encodeGenesis, parseGenesis } from "../../protocol/genesis.js";
import type { CoreState } from "../../protocol/state.js";
import { Crew } from "../threads/crew.js";
import { applyBlock } from "./machine.js";

const MAX_THREADS = 16;

export function verifierJobs() {
  const verifierOf = memoize((genesis: string) => proofVerifier(parseGenesis(genesis)));
  return {
    verify({ genesis, proof }: { genesis: string; proof: Uint8Array }): ReturnType<ProofVerifier> {
      const { oldRoot, newRoot } = verifierOf(genesis)(proof);
      // Copies, since a view would take the whole proof with it.
      return { oldRoot: oldRoot && new Uint8Array(oldRoot), newRoot: newRoot && new Uint8Array(newRoot) };
    },
  };
}

export type VerifierCrew = Crew<ReturnType<typeof verifierJobs>>;

/** One thread for each core. They start when they are first needed. */
export function verifierCrew(warn: (line: string) => void): VerifierCrew {
  const crew = new Crew("verifier", verifierJobs(), Math.min(defaultThreads(), MAX_THREADS));
  crew.useThreads(warn);
  return crew;
}

/** The proofs that pass every cheaper check. Otherwise a stranger could have the core verify whatever they send. */
export function proofsAskedFor(
  genesis: Genesis,
  state: CoreState,
  block: readonly Uint8Array[],
): Uint8Array[] {
  const proofs: Uint8Array[] = [];
  applyBlock(genesis, state, block, (proof) => {
    proofs.push(proof);
    throw new Rejection("proof-roots", "the proof has not been verified yet");
  });
  return proofs;
}

const digestOfProof = (proof: Uint8Array): string => bytesToHex(fastSha256(proof));

/** A verifier that answers as `verify` does, and has the answers for this block ready. */
export async function verifiedAhead(
  crew: Pick<VerifierCrew, "run">,
  { genesis, state, block }: { genesis: Genesis; state: CoreState; block: readonly Uint8Array[] },
  verify: ProofVerifier,
): Promise<ProofVerifier> {
  const asked = block.length < 2 ? [] : proofsAskedFor(genesis, state, block);
  const proofs = new Map(asked.map((proof) => [digestOfProof(proof), proof]));
  if (proofs.size < 2) return verify;
  const text = encodeGenesis(genesis);
  const outcomes = await Promise.allSettled(
    [...proofs.values()].map((proof) => crew.run("verify", { genesis: text, proof })),
  );
  const verdicts = new Map([...proofs.keys()].map((digest, i) => [digest, outcomes[i]]));
  return (proof) => {
    const verdict = verdicts.get(digestOfProof(proof));
    if (verdict?.status === "fulfilled") return verdict.value;
    if (verdict?.reason instanceof Rejection) throw verdict.reason;
    // A thread that failed has said nothing about the proof.
    return verify(proof);
  };
}
