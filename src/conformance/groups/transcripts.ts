/**
 * Vectors for a round: making its transcript, and Algorithm 2.
 *
 * @module
 */
import { z } from "zod";
import type { Digest } from "../../../spec/1-hashing/suite.js";
import { type Binding, sortedByKey } from "../../../spec/2-accumulator/maps.js";
import type { Opcode, Round } from "../../../spec/3-transcripts/round.js";
import { TRANSCRIPT_RULES, type TranscriptRule } from "../../../spec/3-transcripts/rules.js";
import { verifyTranscript } from "../../../spec/3-transcripts/verifier.js";
import { treeOf } from "../../../spec/4-trees/tree.js";
import { generateRound } from "../../../spec/7-rounds/generator.js";
import { L, N, OL, roundCounterexamples } from "../../../spec/counterexamples/transcript-checks.js";
import { isOverField, withImpliedRoots } from "../../../spec/counterexamples/waivers.js";
import { type Context, caseOf, type DraftCase, defineGroup } from "../group.js";
import type { Random } from "../random.js";
import { arrayOf, binding, hexRoot, nothing, opcode } from "../shapes.js";
import { checkCase, EDGE_DEPTHS, flipped, ONES, unreduced, ZERO_DIGEST } from "../slips.js";

interface Growth {
  readonly recorded: readonly Binding[];
  readonly batch: readonly Binding[];
}

function growths(random: Random): DraftCase<Growth>[] {
  const growth = (id: string, reason: string, bindings: Binding[], fresh: number): DraftCase<Growth> => {
    const old = bindings.length - fresh;
    return caseOf(id, reason, { recorded: bindings.slice(0, old), batch: bindings.slice(old) });
  };
  const [b, a, c] = random.comb([2, 5], flipped(ZERO_DIGEST, 2));
  return [
    growth("empty-on-empty", "No batch, no opcodes, and both roots absent.", [], 0),
    growth("empty-batch", "No batch, no opcodes, and the root stays.", random.bindings(2), 0),
    growth("first-leaf", "One L, and the old root is absent.", random.bindings(1), 1),
    growth("first-batch", "Junctions over nothing old leave the old root absent.", random.bindings(5), 5),
    growth(
      "unsorted-batch",
      "The batch comes in decreasing order.",
      sortedByKey(random.bindings(4)).reverse(),
      4,
    ),
    growth("worked-example", "The example of Section 6.2: S, OL, L, N, N.", [a, b, c], 1),
    growth("new-on-the-right", "The old digest passes up from the left.", random.comb([0], ZERO_DIGEST), 1),
    growth("new-on-the-left", "The old digest passes up from the right.", random.comb([0], ONES), 1),
    growth("depth-255", "A new junction at the last depth.", random.comb([255]), 1),
    growth("opening-at-255", "A junction at the last depth is opened.", random.comb([255, 254]), 1),
    growth("above-the-root", "The old root is opened below a new one at depth 0.", random.comb([1, 0]), 1),
    growth(
      "chain",
      "An old digest passes through three new junctions.",
      random.comb([90, 9, 20, 33], ONES),
      3,
    ),
    growth("old-edges", "Old junctions at the edges of bytes and limbs.", random.comb(EDGE_DEPTHS), 1),
    growth("new-edges", "New junctions at those edges.", random.comb(EDGE_DEPTHS), EDGE_DEPTHS.length),
    growth("random", "All five opcodes.", random.bindings(40), 10),
  ];
}

export const roundGroup = defineGroup({
  name: "round",
  statement: "Definition 11",
  description:
    "Record a batch of fresh keys in the tree of the recorded ones. Give both roots and the transcript.",
  perSuite: true,
  input: z.object({ recorded: arrayOf(binding), batch: arrayOf(binding) }),
  output: z.object({ oldRoot: hexRoot, newRoot: hexRoot, transcript: arrayOf(opcode) }),
  cases: ({ random }) => growths(random),
  answer: ({ recorded, batch }, suite) => generateRound(suite, treeOf(recorded), batch),
});

export const transcript = defineGroup({
  name: "transcript",
  statement: "Algorithm 2",
  description: "Verify that the transcript takes the old root to the new one by recording the batch.",
  perSuite: true,
  input: z.object({
    oldRoot: hexRoot,
    newRoot: hexRoot,
    batch: arrayOf(binding),
    transcript: arrayOf(opcode),
  }),
  output: nothing,
  cases(context): DraftCase<Round>[] {
    const { random, suite } = context;
    return [
      ...growths(random).map(({ input, ...draft }) => ({
        ...draft,
        input: generateRound(suite, treeOf(input.recorded), input.batch),
      })),
      ...oddities(context),
      ...roundCounterexamples(suite).map((one) => checkCase(one, TRANSCRIPT_RULES[one.rule], one.round)),
      ...slips(context),
    ];
  },
  answer: (input, suite) => verifyTranscript(suite, input),
});

/** Transcripts that no honest prover makes, and that Algorithm 2 accepts. */
function oddities({ random, suite }: Context): DraftCase<Round>[] {
  const [near, far, fresh] = random.comb([0, 9], ONES);
  const beside = (first: Opcode): Round =>
    withImpliedRoots(suite, { batch: [fresh], transcript: [first, L, OL(near), N(9), N(0)] });
  return [
    {
      id: "needless-opening",
      reason: "A leaf is opened where S would do. A transcript need not be the shortest.",
      input: beside(OL(far)),
    },
    {
      id: "zero-digest",
      reason: "An opaque subtree whose digest is zeros is present, so its junction is an old one.",
      input: beside({ op: "S", digest: ZERO_DIGEST }),
    },
  ];
}

/** The specification's counterexamples try each check once. These try its other side, and its edges. */
function slips({ random, suite }: Context): DraftCase<Round>[] {
  const drafts: DraftCase<Round>[] = [];
  const bad = (id: string, rule: TranscriptRule, reason: string, input: Round): void => {
    drafts.push({ id, rule, statement: TRANSCRIPT_RULES[rule].statement, reason, input });
  };
  const forged = (batch: Binding[], ...transcript: Opcode[]): Round =>
    withImpliedRoots(suite, { batch, transcript });
  const [low, high] = [random.binding(ZERO_DIGEST), random.binding(ONES)];
  const hash = ({ key, value }: Binding): Digest => suite.leafHash(key, value);
  const S = (one: Binding): Opcode => ({ op: "S", digest: hash(one) });
  const at = (key: Uint8Array): Binding => random.binding(key);

  bad(
    "confinement-right",
    "confinement",
    "The opaque child is on the right.",
    forged([at(ZERO_DIGEST)], L, S(low), N(0)),
  );
  const zeros = forged([high], { op: "S", digest: ZERO_DIGEST }, L, N(0));
  bad("confinement-zeros", "confinement", "An opaque digest of zeros is no absent subtree.", zeros);
  const leftward = forged([at(ZERO_DIGEST)], OL(low), L, N(255));
  bad("side-right", "coherence-side", "The right child's bit 255 is 0: a key is re-recorded.", leftward);
  const mirror = forged([at(flipped(ZERO_DIGEST, 7))], OL(low), L, N(0));
  bad(
    "side-bit-order",
    "coherence-side",
    "The keys part at bit 7, the bottom bit of byte 0, not at 0.",
    mirror,
  );
  for (const [bit, depth] of [
    [0, 255],
    [11, 12],
    [29, 30],
    [30, 61],
    [254, 255],
  ]) {
    const apart = forged([at(flipped(flipped(ZERO_DIGEST, bit), depth))], OL(low), L, N(depth));
    bad(
      `agreement-${bit}-${depth}`,
      "agreement",
      `The children of depth ${depth} differ at bit ${bit}.`,
      apart,
    );
  }
  const shortKey = { ...low, key: new Uint8Array(31) };
  bad(
    "batch-key-among-others",
    "batch-key",
    "Only one key of two is malformed.",
    forged([shortKey, high], L, L, N(0)),
  );
  if (!suite.isValue(ONES.subarray(1))) {
    const mixed = forged([low, { ...high, value: ONES.subarray(1) }], L, L, N(0));
    bad("batch-value-among-others", "batch-value", "Only one value of two is malformed.", mixed);
  }
  const level = forged(
    [low, at(flipped(ZERO_DIGEST, 8)), at(flipped(flipped(ZERO_DIGEST, 8), 9))],
    L,
    L,
    N(8),
    L,
    N(8),
  );
  bad("depth-equal", "coherence-depth", "A new junction lies at the depth of its new parent.", level);

  const [left, right] = random.comb([13], ZERO_DIGEST).map(hash);
  const over: Extract<Opcode, { op: "O" }> = { op: "O", depth: 13, region: ZERO_DIGEST, left, right };
  const above = (change: Partial<typeof over>): Round => forged([high], { ...over, ...change }, L, N(0));
  const unmasked = above({ region: flipped(ZERO_DIGEST, 13) });
  bad("region-not-masked", "opening-region", "The region keeps the bit at its own depth.", unmasked);
  bad(
    "region-cut",
    "opening-region",
    "The region is cut to its two bytes.",
    above({ region: ZERO_DIGEST.slice(30) }),
  );
  bad("opening-at-256", "opening-depth", "Depth 256 belongs to leaves.", above({ depth: 256 }));
  bad("junction-at-256", "junction-depth", "Depth 256 is not depth 0.", {
    ...forged([high], OL(low), L, N(0)),
    transcript: [OL(low), L, N(256)],
  });
  if (isOverField(suite)) {
    const last = above({ right: unreduced(over.right, 7) });
    bad("unreduced-last-word", "opening-digest", "The right child's last word has p added.", last);
  }

  const first = forged([low], L);
  bad("zeros-for-absent", "old-root", "The old root is absent, not zeros.", {
    ...first,
    oldRoot: ZERO_DIGEST,
  });
  bad("absent-new-root", "new-root", "A tree with a leaf has a root.", { ...first, newRoot: null });
  bad("absent-to-zeros", "empty-batch-roots", "Absent and zeros differ.", {
    ...forged([]),
    newRoot: ZERO_DIGEST,
  });
  bad("no-opcodes", "batch-consumed", "A batch needs a transcript.", { ...first, transcript: [] });
  const twice = { ...first, batch: [low, low] };
  bad("binding-twice", "batch-distinct", "The verifier does not drop a repeated binding.", twice);
  const honest = forged([high], OL(low), L, N(0));
  const swapped = { ...honest, oldRoot: honest.newRoot, newRoot: honest.oldRoot };
  bad("roots-swapped", "old-root", "Run backwards, the round would delete a key.", swapped);
  bad("other-value", "new-root", "The batch has another value than the tree.", {
    ...honest,
    batch: [at(ONES)],
  });
  bad("pre-order", "stack-underflow", "A junction comes after its children.", {
    ...honest,
    transcript: [N(0), OL(low), L],
  });
  return drafts;
}
