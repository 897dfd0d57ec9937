/**
 * A proof term is a transcript read as a syntax tree. What the stack machine computes becomes an
 * attribute of a subterm, and what it checks becomes a condition on one junction, so that the proofs
 * that follow can go by induction. Nothing here calls the machine: Lemma 5 says that the two agree.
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
import { type Binding, equalBindings, hasDistinctKeys, sortedByKey } from "../2-accumulator/maps.js";
import type { Opcode, Round } from "../3-transcripts/round.js";
import { type Advice, hashPreState } from "../3-transcripts/verifier.js";
import { bitAt, hasPrefix, prefix } from "../primitives/bits.js";

export interface JunctionTerm {
  readonly op: "N";
  readonly depth: number;
  readonly left: Term;
  readonly right: Term;
}

/**
 * Unlike its opcode, a new leaf carries its binding.
 *
 * @statement Definition 10 (def:pterm)
 */
export type Term =
  Extract<Opcode, { op: "S" | "O" | "OL" }> | ({ readonly op: "L" } & Binding) | JunctionTerm;

/** adv(P) */
export function adviceOf(suite: Suite, term: Term): Advice | null {
  switch (term.op) {
    case "S":
      return null;
    case "O":
      return { depth: term.depth, region: term.region };
    case "OL":
    case "L":
      return { depth: suite.keyBits, region: term.key };
    case "N":
      return { depth: term.depth, region: derivedRegion(suite, term) };
  }
}

/** A junction takes its region from an advised child. Where `isOk` holds there is one, and either will do. */
export function derivedRegion(suite: Suite, term: JunctionTerm): Uint8Array {
  const advice = adviceOf(suite, term.left) ?? adviceOf(suite, term.right);
  if (advice === null) throw new RangeError("a junction over two opaque subtrees has no region");
  return prefix(advice.region, term.depth);
}

/** old(P) */
export function oldDigestOf(suite: Suite, term: Term): Root {
  if (term.op === "L") return null;
  if (term.op !== "N") return newDigestOf(suite, term);
  const [left, right] = [oldDigestOf(suite, term.left), oldDigestOf(suite, term.right)];
  return hashPreState(suite, term.depth, derivedRegion(suite, term), left, right);
}

/** new(P) */
export function newDigestOf(suite: Suite, term: Term): Digest {
  switch (term.op) {
    case "S":
      return term.digest;
    case "O":
      return suite.nodeHash(term.depth, term.region, term.left, term.right);
    case "OL":
    case "L":
      return suite.leafHash(term.key, term.value);
    case "N": {
      const [left, right] = [newDigestOf(suite, term.left), newDigestOf(suite, term.right)];
      return suite.nodeHash(term.depth, derivedRegion(suite, term), left, right);
    }
  }
}

/** The labels of the new leaves, from left to right. */
export function newLeavesOf(term: Term): Binding[] {
  if (term.op === "N") return newLeavesOf(term.left).concat(newLeavesOf(term.right));
  return term.op === "L" ? [{ key: term.key, value: term.value }] : [];
}

/**
 * ok(P): every operand lies in its domain, and every junction has (a) coherence, (b) agreement and
 * (c) confinement.
 *
 * @statement Definition 10 (def:pterm)
 */
export function isOk(suite: Suite, term: Term): boolean {
  switch (term.op) {
    case "S":
      return suite.isDigest(term.digest);
    case "O":
      return (
        isDepth(suite, term.depth) &&
        isRegion(suite, term.depth, term.region) &&
        suite.isDigest(term.left) &&
        suite.isDigest(term.right)
      );
    case "OL":
    case "L":
      return isKey(suite, term.key) && suite.isValue(term.value);
    case "N":
      return (
        isDepth(suite, term.depth) &&
        isOk(suite, term.left) &&
        isOk(suite, term.right) &&
        isJoined(suite, term)
      );
    default:
      return false;
  }
}

function isJoined(suite: Suite, { depth, left, right }: JunctionTerm): boolean {
  const advices = [adviceOf(suite, left), adviceOf(suite, right)];
  const advised = advices.filter((advice) => advice !== null);
  const coherence = advices.every(
    (advice, side) => advice === null || (advice.depth > depth && bitAt(advice.region, depth) === side),
  );
  const agreement =
    advised.length > 0 && advised.every(({ region }) => hasPrefix(region, advised[0].region, depth));
  const confinement =
    advised.length === 2 || (oldDigestOf(suite, left) !== null && oldDigestOf(suite, right) !== null);
  return coherence && agreement && confinement;
}

/** Whether P accepts (r_o, r_n, B). */
export function accepts(
  suite: Suite,
  term: Term,
  { oldRoot, newRoot, batch }: Omit<Round, "transcript">,
): boolean {
  return (
    isOk(suite, term) &&
    equalRoots(oldDigestOf(suite, term), oldRoot) &&
    equalRoots(newDigestOf(suite, term), newRoot) &&
    hasDistinctKeys(batch) &&
    equalBindings(newLeavesOf(term), sortedByKey(batch))
  );
}
