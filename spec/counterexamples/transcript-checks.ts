/**
 * One round for each check of Algorithm 2. See specimens.ts.
 *
 * @module
 */
import { concatBytes } from "@noble/hashes/utils.js";
import type { Digest, Suite } from "../1-hashing/suite.js";
import type { Binding } from "../2-accumulator/maps.js";
import type { Opcode, Round } from "../3-transcripts/round.js";
import type { TranscriptRule } from "../3-transcripts/rules.js";
import {
  a,
  again,
  b,
  besideA,
  c,
  d,
  listed,
  type Specimen,
  withLongValue,
  withShortKey,
} from "./specimens.js";
import { depthModulus, isOverField, misspelt, withImpliedRoots } from "./waivers.js";

interface RoundCounterexample extends Specimen {
  readonly rule: TranscriptRule;
  readonly round: Round;
}

export const L: Opcode = { op: "L" };
export const N = (depth: number): Opcode => ({ op: "N", depth });
const S = (digest: Digest): Opcode => ({ op: "S", digest });
export const OL = (binding: Binding): Opcode => ({ op: "OL", ...binding });

export function roundCounterexamples(suite: Suite): RoundCounterexample[] {
  const hash = ({ key, value }: Binding): Digest => suite.leafHash(key, value);
  const round = (batch: Binding[], ...transcript: Opcode[]): Round =>
    withImpliedRoots(suite, { batch, transcript });
  const overField = isOverField(suite);
  const overAC = { op: "O", depth: 0, region: a.key, left: hash(a), right: hash(c) } as const;
  const overAB = { ...overAC, depth: 1, right: hash(b) };
  const recut = overField
    ? { left: misspelt(suite, overAB.left) }
    : { left: overAB.left.slice(0, -1), right: concatBytes(overAB.left.slice(-1), overAB.right) };

  return listed<TranscriptRule, { round: Round }>({
    "empty-batch-roots": {
      harm: "forgery",
      story: "An empty round swaps the tree for another.",
      recorded: [a],
      round: { ...round([]), oldRoot: hash(a), newRoot: hash(c) },
    },
    "empty-batch-transcript": {
      harm: "malformed",
      story: "An empty round carries opcodes that nobody reads.",
      recorded: [a],
      round: { ...round([], S(hash(a))), oldRoot: hash(a), newRoot: hash(a) },
    },
    "batch-key": {
      harm: "forgery",
      story: "A key one byte short is recorded as another, full-length key.",
      recorded: [],
      round: round([withShortKey(suite, c)], L),
    },
    "batch-value": overField
      ? {
          harm: "forgery",
          story: "A value one byte too long is recorded without that byte.",
          recorded: [],
          round: round([withLongValue(a)], L),
        }
      : undefined,
    "batch-distinct": {
      harm: "redundant",
      story: "A batch has one key twice. Where its two leaves meet, one is on the wrong side.",
      recorded: [],
      round: round([c, again(c)], L, L, N(0)),
    },
    "subtree-digest": {
      harm: "malformed",
      story: "An opaque subtree's digest is misspelt.",
      recorded: [a, c],
      round: round([d], S(misspelt(suite, hash(a))), OL(c), L, N(1), N(0)),
    },
    "opening-depth": {
      harm: "forgery",
      story: "A depth wraps around when hashed: the root passes for a deep node, and a key is re-recorded.",
      recorded: [a, c],
      round: round([again(c)], { ...overAC, depth: depthModulus(suite) }, L, N(0)),
    },
    "opening-region": {
      harm: "malformed",
      story: "An opening's region has a bit set past its depth.",
      recorded: [a, b],
      round: round([c], { ...overAB, region: besideA.key }, L, N(0)),
    },
    "opening-digest": {
      harm: "malformed",
      story: "An opening's children are misspelt, and hash as the true ones do.",
      recorded: [a, b],
      round: round([c], { ...overAB, ...recut }, L, N(0)),
    },
    "opened-key": overField
      ? {
          harm: "malformed",
          story: "An opened key lacks its last byte, a zero.",
          recorded: [a],
          round: round([c], OL(withShortKey(suite, a)), L, N(0)),
        }
      : {
          harm: "forgery",
          story: "A key's last byte moves into its value: the leaf shifts left, and is re-recorded.",
          recorded: [besideA],
          round: round([again(besideA)], OL(withShortKey(suite, besideA)), L, N(255)),
        },
    "opened-value": overField
      ? {
          harm: "malformed",
          story: "An opened value has a byte that is not hashed.",
          recorded: [a],
          round: round([c], OL(withLongValue(a)), L, N(0)),
        }
      : undefined,
    "batch-overrun": {
      harm: "malformed",
      story: "A new leaf finds no binding left, and is skipped.",
      recorded: [],
      round: round([a], L, L),
    },
    "junction-depth": {
      harm: "forgery",
      story: "A negative depth hashes as 255, yet lies above any child, so a key is re-recorded below it.",
      recorded: [a, besideA],
      round: round([again(besideA)], OL(a), L, N(255), S(hash(besideA)), N(255 - depthModulus(suite))),
    },
    "stack-underflow": {
      harm: "malformed",
      story: "A junction finds one child only, and is skipped.",
      recorded: [],
      round: round([a], L, N(0)),
    },
    "coherence-depth": {
      harm: "forgery",
      story: "The root hangs at its own depth, where its padding reads as left, and a key is re-recorded.",
      recorded: [a, c],
      round: round([again(c)], overAC, L, N(0)),
    },
    "coherence-side": {
      harm: "forgery",
      story: "A leaf is moved to the wrong side, and its key is re-recorded on the right one.",
      recorded: [c],
      round: round([again(c)], OL(c), L, N(0)),
    },
    agreement: {
      harm: "forgery",
      story: "A recorded key gets a second leaf in another region, beside a leaf that belongs there.",
      recorded: [a, d],
      round: round([again(a)], S(hash(a)), L, OL(d), N(1), N(0)),
    },
    "advised-child": {
      harm: "malformed",
      story: "A junction over two opaque subtrees takes zeros for its region, which the old root then pins.",
      recorded: [a, b, c],
      round: round([d], S(hash(a)), S(hash(b)), N(1), OL(c), L, N(1), N(0)),
    },
    confinement: {
      harm: "forgery",
      story: "Remark 1: the old tree hangs unopened below a new junction, and a key is re-recorded.",
      recorded: [c],
      round: round([again(c)], S(hash(c)), L, N(0)),
    },
    "unknown-opcode": {
      harm: "malformed",
      story: "An opcode outside the alphabet is skipped.",
      recorded: [],
      round: round([a], L, { op: "X" } as unknown as Opcode),
    },
    "batch-consumed": {
      harm: "forgery",
      story: "A binding of the batch is never recorded.",
      recorded: [],
      round: round([a, c], L),
    },
    "single-root": {
      harm: "forgery",
      story: "A new leaf stays on the stack, outside the tree.",
      recorded: [a],
      round: round([c], S(hash(a)), L),
    },
    "old-root": {
      harm: "forgery",
      story: "The round starts afresh from the empty tree, and a key is re-recorded.",
      recorded: [a],
      round: { ...round([again(a)], L), oldRoot: hash(a) },
    },
    "new-root": {
      harm: "forgery",
      story: "An honest transcript comes with the root of a tree that lacks the old key.",
      recorded: [a],
      round: { ...round([c], OL(a), L, N(0)), newRoot: hash(c) },
    },
  });
}
