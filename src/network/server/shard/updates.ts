/**
 * The job that turns a merged round into a transaction for the core: prove it, and sign it.
 *
 * @module
 */
import type { Genesis } from "../../../../spec/9-network/genesis.js";
import type { Update } from "../../../../spec/9-network/round.js";
import { rejectionOf } from "../../../../spec/support/checks.js";
import { Rejection } from "../../../../spec/support/rejection.js";
import { Damaged } from "../../../base/damaged.js";
import { decodeTranscript } from "../../../formats/transcript.js";
import { checkSegmentCount, proofVerifier } from "../../../verifiers/consistency.js";
import { parseGenesis } from "../../protocol/genesis.js";
import { MAX_PROOF_BYTES, signTransaction, TRANSACTION } from "../../protocol/transactions.js";
import { openProver, type Prover, type ProverOptions, type ProvingOptions } from "../prover.js";
import type { Crew } from "../threads/crew.js";

interface ForNetwork {
  /** The text of genesis.json. */
  readonly genesis: string;
}

interface UpdateOrder extends ForNetwork, ProverOptions {
  readonly update: Omit<Update, "proof">;
  readonly transcript: Uint8Array;
  readonly secretKey: Uint8Array;
}

/** A round that we merged ourselves is false only if the store gave us a false node. */
function asDamaged(error: unknown): never {
  if (!(error instanceof Rejection)) throw error;
  throw new Damaged(`the state is damaged: a round made from it is false (${error.message})`);
}

/** They serve one network, and keep the options of their first order. */
export function proverJobs() {
  let genesis: Genesis | undefined;
  let prover: Prover | undefined;
  return {
    /** Gives nothing if the proof is more than a round may have. */
    async update(order: UpdateOrder, options: ProvingOptions): Promise<Uint8Array | undefined> {
      genesis ??= parseGenesis(order.genesis);
      const network = genesis;
      let proof = order.transcript;
      if (network.suiteName !== "sha256") {
        prover ??= openProver(network, order);
        proof = await prover.prove(decodeTranscript(order.transcript), options).catch(asDamaged);
      }
      if (proof.length > MAX_PROOF_BYTES || rejectionOf(() => checkSegmentCount(network, proof)))
        return undefined;
      return signTransaction(network, { kind: "update", ...order.update, proof }, order.secretKey);
    },

    /** After a refusal: throws `Damaged` if the core was right about the proof. */
    recheck(order: ForNetwork & { readonly transaction: Uint8Array }): void {
      genesis ??= parseGenesis(order.genesis);
      const [verify, sent] = [proofVerifier(genesis), TRANSACTION.decode(order.transaction)];
      const cause = sent.kind === "update" ? rejectionOf(() => verify(sent.proof)) : null;
      if (cause !== null) asDamaged(cause);
    },

    async close(): Promise<void> {
      await prover?.close();
    },
  };
}

export type ProverCrew = Crew<ReturnType<typeof proverJobs>>;
