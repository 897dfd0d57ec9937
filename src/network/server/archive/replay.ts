/**
 * Replaying an archive: run the core again on each round's transactions, and see that it reaches what the
 * quorum sealed. It needs no tree and no key, and it trusts neither the archive nor the committee.
 *
 * @implements Definition 12
 * @module
 */
import type { Genesis } from "../../../../spec/9-network/genesis.js";
import { appendRound, EMPTY_HISTORY, type History, historyRoot } from "../../../../spec/9-network/history.js";
import type { ProofVerifier } from "../../../../spec/9-network/round.js";
import { roundMessage } from "../../../../spec/9-network/trust-base.js";
import { equalBytes } from "../../../../spec/primitives/bits.js";
import { Rejection } from "../../../../spec/support/rejection.js";
import { type ArchivedRound, type IndexEntry, PAGE_ROUNDS } from "../../protocol/archive-layout.js";
import { type CertifiedState, verifyCertifiedState } from "../../protocol/state.js";
import { applyBlock } from "../core/machine.js";
import type { Archive } from "./archive.js";

/** A rejection that names the round at fault. */
export class BadRound extends Rejection {
  readonly round: number;

  constructor(round: number, cause: Rejection) {
    super(cause.rule, `in round ${round}, ${cause.detail}`, cause.statement);
    this.round = round;
  }
}

/** Runs a step, and blames the round for any rejection. */
export async function inRound<T>(round: number, step: () => T | Promise<T>): Promise<T> {
  try {
    return await step();
  } catch (error) {
    throw error instanceof Rejection && !(error instanceof BadRound) ? new BadRound(round, error) : error;
  }
}

/** Returns the round if it follows from the verified state before it, and a quorum sealed it. */
export function checkNextRound(
  genesis: Genesis,
  before: CertifiedState,
  round: ArchivedRound,
  verify: ProofVerifier,
): ArchivedRound {
  const time = round.state.timing?.time;
  const { refusals, decision } = applyBlock(genesis, before.state, round.transactions, verify, time);
  const refusal = refusals.find((reason) => reason !== null);
  if (refusal !== undefined) throw refusal;
  if (decision === null || round.seal === null) throw new Rejection("empty-round", "nothing was certified");
  if (!equalBytes(roundMessage(genesis, round.seal), roundMessage(genesis, decision.statement))) {
    throw new Rejection(
      "round-statement",
      "the transactions do not lead to the sealed state",
      "Definition 12",
    );
  }
  return { ...verifyCertifiedState(genesis, round, before.trustBase), transactions: decision.transactions };
}

/** Returns if the entries, which follow `before`, complete the history of a verified state. */
export function checkIndex(
  { suite }: Genesis,
  entries: Iterable<IndexEntry>,
  expected: History,
  before = EMPTY_HISTORY,
): void {
  let history = before;
  for (const entry of entries) {
    const isSound = [entry.schemeCommitment, entry.globalRoot].every(suite.isDigest);
    const next = isSound ? appendRound(suite, history, entry) : undefined;
    if (next === undefined || !equalBytes(next.peaks[next.peaks.length - 1], entry.peak)) {
      throw new BadRound(history.round + 1, new Rejection("archive-damaged", "the index contradicts itself"));
    }
    history = next;
  }
  if (!equalBytes(historyRoot(suite, history), historyRoot(suite, expected))) {
    throw new Rejection(
      "history-append",
      "the index of the pruned rounds is not the sealed history",
      "Definition 12",
    );
  }
}

/** The index up to a round, a page at a time. */
export function* indexOf(archive: Archive, rounds: number): Generator<IndexEntry> {
  // Harmless in `before < rounds → before <= rounds`: one more page would give no entry.
  for (let before = 0; before < rounds; before += PAGE_ROUNDS) {
    const last = Math.min(before + PAGE_ROUNDS, rounds);
    yield* archive.page(last).slice(0, last - before);
  }
}

/**
 * Returns the last state, or throws a `BadRound` for the first round that is false, damaged or missing.
 * A pruned archive is replayed from its pruning point, for whose state only the quorum's seal vouches here.
 */
export async function replay(
  archive: Archive,
  verify: ProofVerifier,
  onRound?: (round: number, rounds: number) => void,
): Promise<CertifiedState> {
  const { genesis, pruned, rounds } = archive;
  let certified = await inRound(pruned, () => {
    const base = verifyCertifiedState(genesis, archive.certified(pruned));
    checkIndex(genesis, indexOf(archive, pruned), base.state);
    return base;
  });
  for (let round = pruned + 1; round <= rounds; round++) {
    certified = await inRound(round, () => checkNextRound(genesis, certified, archive.round(round), verify));
    onRound?.(round, rounds);
  }
  const { state, seal, trustBase } = certified;
  return { state, seal, trustBase };
}
