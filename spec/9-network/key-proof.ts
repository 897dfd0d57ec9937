/**
 * A key's full proof, which a client checks offline from the genesis: the path in the shard's tree, the
 * routing of the key to that shard, the shard's path to the global root, and the quorum's seal on that root.
 *
 * @module
 */
import { type Digest, isKey } from "../1-hashing/suite.js";
import type { Certificate } from "../5-certificates/certificate.js";
import { type Certified, verifyCertificate } from "../5-certificates/verifier.js";
import { equalBytes } from "../primitives/bits.js";
import { Rejection } from "../support/rejection.js";
import type { Genesis } from "./genesis.js";
import { covers, isPrefix } from "./scheme.js";
import { impliedGlobalRoot, type ShardRoot } from "./shard-tree.js";
import { extendTrustBase, type Seal, type TrustBase, verifySeal } from "./trust-base.js";

/** Ties one shard's root to a certified round. */
export interface UnicityCertificate extends ShardRoot {
  /** In the shard-root tree, from the top down. */
  readonly siblings: readonly Digest[];
  /** `null` for round 0, the empty state, which the genesis itself vouches for. */
  readonly seal: Seal | null;
}

export interface KeyProof {
  readonly key: Uint8Array;
  readonly path: Certificate;
  readonly certificate: UnicityCertificate;
  /** The epochs up to that of the seal, for a client that knows only the genesis. */
  readonly trustBase: TrustBase;
}

/** A non-inclusion holds for that round only: the key may have been recorded since. */
export type KeyStatement = Certified & { readonly round: number };

/** Returns what the proof shows of its key, if its seal is a quorum's. That is for the caller to verify. */
export function verifyKeyPath(genesis: Genesis, { key, path, certificate }: KeyProof): KeyStatement {
  const { suite } = genesis;
  const { prefix, root, siblings, seal } = certificate;
  // The seal is on the global root alone. Without the path to it, a shard could answer from a tree of its choice.
  // Harmless in `!isPrefix(prefix)`, `!isKey(suite, key)`: no file can spell a prefix or a key that fails them.
  if (
    !isPrefix(prefix) ||
    siblings.length !== prefix.length ||
    !siblings.every(suite.isDigest) ||
    (root !== null && !suite.isDigest(root)) ||
    !equalBytes(impliedGlobalRoot(suite, certificate, siblings), (seal ?? genesis).globalRoot)
  ) {
    throw new Rejection("shard-path", "the shard's root does not lie under the certified global root");
  }
  // Any key is absent from the shards that it does not belong to.
  if (!isKey(suite, key) || !covers(prefix, key)) {
    throw new Rejection("routing", `the key does not belong to shard ${prefix}`);
  }
  return { ...verifyCertificate(suite, root, key, path), round: seal?.round ?? 0 };
}

/**
 * Returns what the proof shows of its key, or throws a `Rejection`.
 *
 * A client that has a verified Trust Base passes it as `known`. The proof's seals must then agree with it, so a
 * committee that the client knows to have retired cannot speak for later rounds, or end its epoch in another way.
 */
export function verifyFullProof(genesis: Genesis, proof: KeyProof, known: TrustBase = []): KeyStatement {
  const trustBase = extendTrustBase(genesis, known, proof.trustBase);
  const { seal } = proof.certificate;
  if (seal !== null) verifySeal(genesis, trustBase, seal);
  return verifyKeyPath(genesis, proof);
}
