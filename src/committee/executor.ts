/**
 * Runs blocks through the core's state machine for a validator. CometBFT shows it each transaction up to
 * five times on the way to a commit, so verdicts on proofs are remembered. They are functions of the bytes
 * alone: a replica that remembers and one that has just started reach the same outcome.
 *
 * @module
 */

import { bytesToHex } from "@noble/hashes/utils.js";
import type { Committee } from "../../spec/9-network/committee.js";
import type { Genesis } from "../../spec/9-network/genesis.js";
import type { ProofVerifier } from "../../spec/9-network/round.js";
import { Rejection } from "../../spec/support/rejection.js";
import { fastSha256 } from "../base/sha256.js";
import { encodeGenesis } from "../network/protocol/genesis.js";
import { MAX_SHARDS } from "../network/protocol/parts.js";
import type { CoreState } from "../network/protocol/state.js";
import { TRANSACTION } from "../network/protocol/transactions.js";
import { applyBlock, type BlockOutcome } from "../network/server/core/machine.js";
import { proofsAskedFor, type VerifierCrew } from "../network/server/core/side-by-side.js";

/** An Ed25519 public key. */
const ED25519_KEY_BYTES = 32;

/** The hex of its SHA-256, which is also its name in the archive and in CometBFT. */
export function nameOfTransaction(transaction: Uint8Array): string {
  return bytesToHex(fastSha256(transaction));
}

/** To the core a CometBFT key is opaque, but CometBFT halts for good on a validator set that it cannot use. */
export function cometBftKeyRefusal({ validators }: Committee): Rejection | null {
  const keys = validators.map(({ engineKey }) => engineKey);
  const isUsable =
    keys.every(({ length }) => length === ED25519_KEY_BYTES) &&
    new Set(keys.map((key) => bytesToHex(key))).size === keys.length;
  return isUsable ? null : new Rejection("engine-key", "each validator needs an Ed25519 key of its own");
}

/** What CometBFT has against a transaction that the core might take. */
function cometBftRefusal(bytes: Uint8Array): Rejection | null {
  try {
    const transaction = TRANSACTION.decode(bytes);
    return transaction.kind === "epoch" ? cometBftKeyRefusal(transaction.committee) : null;
  } catch (error) {
    if (error instanceof Rejection) return error;
    throw error;
  }
}

export class Executor {
  readonly #genesis: Genesis;
  readonly #verify: ProofVerifier;
  readonly #proved = new Map<string, ReturnType<ProofVerifier>>();
  /** By the name of a transaction: the verifying of its proof on another thread. */
  readonly #ahead = new Map<string, Promise<unknown>>();
  #last: { state: CoreState; names: string; outcome: BlockOutcome } | undefined;

  constructor(genesis: Genesis, verify: ProofVerifier) {
    this.#genesis = genesis;
    this.#verify = verify;
  }

  execute(state: CoreState, block: readonly Uint8Array[], time = 0): BlockOutcome {
    // The block that is finalized is nearly always the one that was last proposed.
    const names = [time, ...block.map(nameOfTransaction)].join();
    if (this.#last?.state === state && this.#last.names === names) return this.#last.outcome;

    const early = block.map(cometBftRefusal);
    const admitted = block.filter((_, i) => early[i] === null);
    const { refusals, decision } = applyBlock(
      this.#genesis,
      state,
      admitted,
      (proof) => this.#check(proof),
      time,
    );
    let next = 0;
    const outcome = { refusals: early.map((refusal) => refusal ?? refusals[next++]), decision };
    this.#last = { state, names, outcome };
    return outcome;
  }

  /**
   * Has other threads verify the transactions' proofs, side by side, so that `execute` finds the verdicts. It changes
   * no outcome, and never fails: whatever a thread has not confirmed, `execute` verifies itself.
   */
  async verifyAhead(
    crew: Pick<VerifierCrew, "run">,
    state: CoreState,
    block: readonly Uint8Array[],
  ): Promise<void> {
    const verify = async (transaction: Uint8Array): Promise<void> => {
      for (const proof of proofsAskedFor(this.#genesis, state, [transaction])) {
        const roots = await crew.run("verify", { genesis: encodeGenesis(this.#genesis), proof });
        this.#remember(nameOfTransaction(proof), roots);
      }
    };
    if (this.#ahead.size >= 2 * MAX_SHARDS) this.#ahead.clear();
    // A block that is longer than any round is refused unread.
    const verifying = (block.length > state.shards.length + 3 ? [] : block).map((transaction) => {
      const name = nameOfTransaction(transaction);
      if (!this.#ahead.has(name))
        this.#ahead.set(
          name,
          verify(transaction).catch(() => {}),
        );
      return this.#ahead.get(name);
    });
    await Promise.all(verifying);
  }

  #remember(name: string, roots: ReturnType<ProofVerifier>): void {
    if (this.#proved.size >= 2 * MAX_SHARDS) this.#proved.clear();
    this.#proved.set(name, roots);
  }

  #check(proof: Uint8Array): ReturnType<ProofVerifier> {
    const name = nameOfTransaction(proof);
    const known = this.#proved.get(name);
    if (known !== undefined) return known;
    const { oldRoot, newRoot } = this.#verify(proof);
    // Copies, since a view would keep the whole proof alive.
    const roots = {
      oldRoot: oldRoot && Uint8Array.from(oldRoot),
      newRoot: newRoot && Uint8Array.from(newRoot),
    };
    this.#remember(name, roots);
    return roots;
  }
}
