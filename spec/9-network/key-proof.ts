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
import { type Seal, type TrustBase, verifySeal, verifyTrustBase } from "./trust-base.js";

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

/** Returns if the shard had this root in the seal's round. The Trust Base must have been verified. */
function verifyUnicityCertificate(
  genesis: Genesis,
  trustBase: TrustBase,
  certificate: UnicityCertificate,
): void {
  const { suite } = genesis;
  const { prefix, root, siblings, seal } = certificate;
  if (seal !== null) verifySeal(genesis, trustBase, seal);
  // The seal is on the global root alone. Without the path to it, a shard could answer from a tree of its choice.
  if (
    !isPrefix(prefix) ||
    siblings.length !== prefix.length ||
    !siblings.every(suite.isDigest) ||
    (root !== null && !suite.isDigest(root)) ||
    !equalBytes(impliedGlobalRoot(suite, certificate, siblings), (seal ?? genesis).globalRoot)
  ) {
    throw new Rejection("shard-path", "the shard's root does not lie under the certified global root");
  }
}

/**
 * Returns what the proof shows of its key, or throws a `Rejection`.
 *
 * A client that has a verified Trust Base passes it as `known`. Its epochs then overrule those in the proof,
 * so a committee that the client knows to have retired cannot speak for later rounds.
 */
export function verifyFullProof(genesis: Genesis, proof: KeyProof, known: TrustBase = []): KeyStatement {
  const { key, path, certificate } = proof;
  const trustBase = [...known, ...proof.trustBase.slice(known.length)];
  // The proof brings its own committees. Unchecked, they could be anyone's keys.
  verifyTrustBase(genesis, trustBase, known.length);
  verifyUnicityCertificate(genesis, trustBase, certificate);
  // Any key is absent from the shards that it does not belong to.
  if (!isKey(genesis.suite, key) || !covers(certificate.prefix, key)) {
    throw new Rejection("routing", `the key does not belong to shard ${certificate.prefix}`);
  }
  return {
    ...verifyCertificate(genesis.suite, certificate.root, key, path),
    round: certificate.seal?.round ?? 0,
  };
}
