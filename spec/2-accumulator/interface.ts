/**
 * What is asked of the aggregation layer, before anything is said of trees: a digest of a map, proofs
 * that one digest extends another, and certificates that answer for one key. Its security is stated as
 * two extractors. Chapter 8 supplies them.
 *
 * @module
 */
import type { Collision } from "../1-hashing/collision.js";
import type { Root } from "../1-hashing/suite.js";
import type { PartialMap } from "./maps.js";

/** A consistency proof, with the two digests that it is meant to link. */
export interface Transition<Proof> {
  readonly oldRoot: Root;
  readonly newRoot: Root;
  readonly proof: Proof;
}

/**
 * The verifiers say no by throwing a `Rejection`. The extractors take only what verifies.
 *
 * @statement Definition 1 (def:append-only-accumulator)
 */
export interface Accumulator<Proof, Certificate> {
  /** Dig(M) */
  digest(map: PartialMap): Root;
  verifyTransition(transition: Transition<Proof>): void;
  /** Returns M(k), where `undefined` is ⊥. */
  verifyAnswer(root: Root, key: Uint8Array, certificate: Certificate): Uint8Array | undefined;
  /**
   * (i) The maps M ⊆ M′ behind the two digests of a transition that verifies. The paper asks for them
   * from that proof alone, which cannot be: it hides the untouched subtrees, and verifies even if they
   * are no trees at all. So the extractor also takes the transitions that led to it from the empty map.
   */
  extractMaps(
    earlier: readonly Transition<Proof>[],
    transition: Transition<Proof>,
  ): { before: PartialMap; after: PartialMap } | Collision;
  /** (ii) Two certificates that give different answers for one key under one digest are a collision. */
  extractCollision(root: Root, key: Uint8Array, first: Certificate, second: Certificate): Collision;
}
