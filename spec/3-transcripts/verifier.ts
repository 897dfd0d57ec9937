/**
 * The stack machine that verifies a round. One pass over the transcript rebuilds the old root and the
 * new root together, and checks each new edge against the keys below it.
 *
 * @module
 */

import {
  type Digest,
  equalRoots,
  isDepth,
  isKey,
  isRegion,
  type Root,
  type Suite,
} from "../1-hashing/suite.js";
import { sortedByKey } from "../2-accumulator/maps.js";
import { bitAt, bytesFor, equalBytes, hasPrefix, prefix } from "../primitives/bits.js";
import { type Check, enforcing } from "../support/checks.js";
import type { Opcode, Round } from "./round.js";
import { TRANSCRIPT_RULES, type TranscriptRule } from "./rules.js";

/** (δ, ϱ): the depth and region of a subtree's top node. For a leaf they are κ and its key. */
export interface Advice {
  readonly depth: number;
  readonly region: Uint8Array;
}

/** What the machine knows of a subtree. An opaque one has no advice. */
export interface Entry {
  readonly oldDigest: Root;
  readonly newDigest: Digest;
  readonly advice: Advice | null;
}

/**
 * A junction's digest before the round. It existed only if both its sides did; otherwise it vanishes,
 * and the side that existed, if any, takes its place.
 *
 * @statement Equation 2 (eq:hash-pre-state)
 */
export function hashPreState(suite: Suite, depth: number, region: Uint8Array, left: Root, right: Root): Root {
  if (left === null) return right;
  if (right === null) return left;
  return suite.nodeHash(depth, region, left, right);
}

export const enforceTranscriptRules: Check<TranscriptRule> = enforcing(TRANSCRIPT_RULES, "opcode");

/**
 * Returns if the transcript proves that the new root is the old one plus the batch, and throws a
 * `Rejection` otherwise. The old root must be trusted already: Theorem 4 starts from a valid tree.
 *
 * @statement Algorithm 2 (alg:stackverify)
 *
 * @example
 * ```ts
 * verifyTranscript(sha256, generateRound(sha256, tree, batch));
 * ```
 */
export function verifyTranscript(suite: Suite, round: Round): void {
  for (const _ of execute(suite, round, enforceTranscriptRules));
}

/** Algorithm 2, one opcode at a time. After each it yields the stack itself, bottom first: copy it to keep it. */
export function* execute(
  suite: Suite,
  round: Round,
  check: Check<TranscriptRule>,
): Generator<readonly Entry[]> {
  if (round.batch.length === 0) {
    check("empty-batch-roots", equalRoots(round.oldRoot, round.newRoot));
    check("empty-batch-transcript", round.transcript.length === 0);
    return;
  }
  check(
    "batch-key",
    round.batch.every(({ key }) => isKey(suite, key)),
  );
  check(
    "batch-value",
    round.batch.every(({ value }) => suite.isValue(value)),
  );
  const batch = sortedByKey(round.batch);
  // Harmless in `check( "batch-distinct"…`, `batch.every(…`, `i === 0 || …`: two leaves of one key fail coherence.
  check(
    "batch-distinct",
    batch.every(({ key }, i) => i === 0 || !equalBytes(batch[i - 1].key, key)),
  );

  const stack: Entry[] = [];
  let consumed = 0;
  for (const [at, opcode] of round.transcript.entries()) {
    const demand: Check<TranscriptRule> = (rule, holds) => check(rule, holds, at);
    switch (opcode.op) {
      case "S":
      case "O":
      case "OL":
        stack.push(preserved(suite, opcode, demand));
        break;
      case "L":
        if (demand("batch-overrun", consumed < batch.length)) {
          const { key, value } = batch[consumed++];
          const advice = { depth: suite.keyBits, region: key };
          stack.push({ oldDigest: null, newDigest: suite.leafHash(key, value), advice });
        }
        break;
      case "N":
        demand("junction-depth", isDepth(suite, opcode.depth));
        if (demand("stack-underflow", stack.length >= 2)) {
          const [left, right] = stack.splice(-2);
          stack.push(join(suite, opcode.depth, left, right, demand));
        }
        break;
      default:
        demand("unknown-opcode", false);
    }
    yield stack;
  }

  check("batch-consumed", consumed === batch.length);
  check("single-root", stack.length === 1);
  // Harmless in `stack.length > 0`: the stack is empty only where a counterexample has waived the check above.
  check("old-root", stack.length > 0 && equalRoots(stack[0].oldDigest, round.oldRoot));
  check("new-root", stack.length > 0 && equalRoots(stack[0].newDigest, round.newRoot));
}

/** An untouched subtree has one digest for both trees. Opening it binds its advice to that digest. */
function preserved(
  suite: Suite,
  opcode: Extract<Opcode, { op: "S" | "O" | "OL" }>,
  demand: Check<TranscriptRule>,
): Entry {
  const entry = (digest: Digest, advice: Advice | null): Entry => ({
    oldDigest: digest,
    newDigest: digest,
    advice,
  });
  switch (opcode.op) {
    case "S":
      demand("subtree-digest", suite.isDigest(opcode.digest));
      return entry(opcode.digest, null);
    case "O": {
      const { depth, region, left, right } = opcode;
      demand("opening-depth", isDepth(suite, depth));
      demand("opening-region", isRegion(suite, depth, region));
      demand("opening-digest", suite.isDigest(left) && suite.isDigest(right));
      return entry(suite.nodeHash(depth, region, left, right), { depth, region });
    }
    case "OL":
      demand("opened-key", isKey(suite, opcode.key));
      demand("opened-value", suite.isValue(opcode.value));
      return entry(suite.leafHash(opcode.key, opcode.value), { depth: suite.keyBits, region: opcode.key });
  }
}

function join(suite: Suite, depth: number, left: Entry, right: Entry, demand: Check<TranscriptRule>): Entry {
  let region: Uint8Array | undefined;
  for (const [side, { advice }] of [left, right].entries()) {
    if (advice === null) continue;
    demand("coherence-depth", advice.depth > depth);
    demand("coherence-side", bitAt(advice.region, depth) === side);
    const derived = prefix(advice.region, depth);
    if (region !== undefined) demand("agreement", hasPrefix(derived, region, depth));
    region = derived;
  }
  demand("advised-child", region !== undefined);
  // Reached without a region only when a counterexample has waived the check above.
  region ??= new Uint8Array(bytesFor(suite.keyBits));
  if (left.oldDigest === null || right.oldDigest === null) {
    demand("confinement", left.advice !== null && right.advice !== null);
  }
  return {
    oldDigest: hashPreState(suite, depth, region, left.oldDigest, right.oldDigest),
    newDigest: suite.nodeHash(depth, region, left.newDigest, right.newDigest),
    advice: { depth, region },
  };
}
