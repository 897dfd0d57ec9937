/**
 * Evidence of a fork: two verified views of one network that cannot be of one history.
 *
 * A checkpoint holds no signature, so anyone can fold a correct history of their own from a public genesis.
 * A fork therefore shows that a checkpoint is not to be relied on beside the other view. It accuses no
 * validator: that takes two seals.
 *
 * @module
 */

import type { Digest } from "../../spec/1-hashing/suite.js";
import type { Genesis } from "../../spec/9-network/genesis.js";
import {
  appendRound,
  type HistoryEntry,
  type HistoryPath,
  historyRoot,
  mountainsOf,
  verifyHistoryPath,
} from "../../spec/9-network/history.js";
import { type Seal, type TrustBase, verifySeal, verifyTrustBase } from "../../spec/9-network/trust-base.js";
import { equalBytes } from "../../spec/primitives/bits.js";
import { blob, bytes32, format, list, optional, struct, union } from "../../spec/support/codec.js";
import { Rejection } from "../../spec/support/rejection.js";
import { counter, seal, trustBase } from "../network/protocol/parts.js";
import { type CoreState, coreState, verifySealedState } from "../network/protocol/state.js";
import { verifyCheckpoint } from "./checkpoint.js";
import { checkGenesisArgument } from "./expectations.js";
import { takeProofFile } from "./proof-file.js";

export const MAX_CHECKPOINT_BYTES = 2 ** 20;

/** Something that speaks for one round: a proof, or a quorum. */
export type View =
  | { readonly kind: "checkpoint"; readonly checkpoint: Uint8Array }
  | {
      readonly kind: "seal";
      readonly seal: Seal;
      readonly trustBase: TrustBase;
      /** The state that the seal's hash names. With it, the seal speaks for D too. */
      readonly state: CoreState | null;
    };

/** What a view says: (j, c_j, R_j), and D_j if it knows it. */
export interface ForkClaim extends HistoryEntry {
  readonly historyRoot: Digest | null;
}

/** An entry of D, with its membership path. */
export interface Membership {
  readonly entry: HistoryEntry;
  readonly path: HistoryPath;
}

interface ForkEvidence {
  readonly earlier: View;
  readonly later: View;
  /** Opens the later view's D at the earlier one's round; `null` if they are of one round. */
  readonly membership: Membership | null;
}

/** What each side of a fork says of the same round. */
interface Fork {
  readonly round: number;
  readonly earlier: ForkClaim;
  readonly later: ForkClaim;
}

const view = union<"kind", View>("kind", {
  checkpoint: { checkpoint: blob(MAX_CHECKPOINT_BYTES) },
  seal: { seal, trustBase, state: optional(coreState) },
});

const membership = struct<Membership>({
  entry: struct<HistoryEntry>({ round: counter, schemeCommitment: bytes32, globalRoot: bytes32 }),
  path: struct<HistoryPath>({ siblings: list(bytes32, 30), peaks: list(bytes32, 30) }),
});

export const FORK_EVIDENCE = format(
  "fork-evidence",
  1,
  struct<ForkEvidence>({ earlier: view, later: view, membership: optional(membership) }),
);

/** Returns what the view says, or throws a `Rejection`. */
export function verifyView(genesis: Genesis, view: View): ForkClaim {
  if (view.kind === "checkpoint") {
    const { rounds, schemeCommitment, globalRoot, historyRoot } = verifyCheckpoint(view.checkpoint, genesis);
    return { round: rounds, schemeCommitment, globalRoot, historyRoot };
  }
  const { seal, trustBase, state } = view;
  verifyTrustBase(genesis, trustBase);
  if (state === null) verifySeal(genesis, trustBase, seal);
  else verifySealedState(genesis, trustBase, seal, state);
  const { round, schemeCommitment, globalRoot } = seal;
  return { round, schemeCommitment, globalRoot, historyRoot: state && historyRoot(genesis.suite, state) };
}

/**
 * What a verified claim implies for an earlier round j. The digests to the left of j's path are the peaks of
 * D_{j−1}, so one path fixes the whole history up to j, and not only its last entry.
 */
export function rewind({ suite }: Genesis, claim: ForkClaim, { entry, path }: Membership): ForkClaim {
  if (claim.historyRoot === null)
    throw new Rejection("history-path", "a seal without its state has no D to open");
  verifyHistoryPath(suite, { rounds: claim.round, root: claim.historyRoot }, entry, path);
  const { round, schemeCommitment, globalRoot } = entry;
  const higher = mountainsOf(claim.round).filter(({ after, height }) => after + 2 ** height < round);
  const left = path.siblings.filter((_, height) => ((round - 1) >> height) & 1).reverse();
  const before = { round: round - 1, peaks: [...path.peaks.slice(0, higher.length), ...left] };
  return {
    round,
    schemeCommitment,
    globalRoot,
    historyRoot: historyRoot(suite, appendRound(suite, before, entry)),
  };
}

/** Whether two claims about one round can both be true. */
export function agree(a: ForkClaim, b: ForkClaim): boolean {
  return (
    equalBytes(a.schemeCommitment, b.schemeCommitment) &&
    equalBytes(a.globalRoot, b.globalRoot) &&
    (a.historyRoot === null || b.historyRoot === null || equalBytes(a.historyRoot, b.historyRoot))
  );
}

/**
 * Returns the round on which the two sides of the evidence differ, or throws a `Rejection`.
 *
 * @example
 * ```ts
 * const { conflicts } = audit(checkpoint, genesis, { archive, proofs });
 * for (const { kind, evidence } of conflicts) {
 *   if (kind === "fork-evidence") console.log(verifyForkEvidence(evidence, genesis).round);
 * }
 * ```
 */
export function verifyForkEvidence(file: Uint8Array, genesis: Genesis): Fork {
  const bytes = takeProofFile(file, "the evidence");
  checkGenesisArgument(genesis);
  const evidence = FORK_EVIDENCE.decode(bytes);
  const [earlier, tip] = [evidence.earlier, evidence.later].map((view) => verifyView(genesis, view));
  const later = evidence.membership === null ? tip : rewind(genesis, tip, evidence.membership);
  if (later.round !== earlier.round) {
    throw new Rejection("no-conflict", `the two sides speak of rounds ${earlier.round} and ${later.round}`);
  }
  if (agree(earlier, later))
    throw new Rejection("no-conflict", `the two sides agree on round ${later.round}`);
  return { round: later.round, earlier, later };
}
