/**
 * Every rule that a `Rejection` can name. docs/rejections.md says what each means. A released name never changes.
 *
 * @module
 */
const GROUPS = [
  // Any file or message.
  ["encoding", "truncated", "trailing-bytes", "file-kind", "version", "checksum", "limit", "suite"],
  // What the caller expected.
  ["expected-key", "expected-value", "expected-root", "expected-old-root", "expected-new-root"],
  ["expected-suite", "expected-profile", "expected-bits", "answer"],
  // A certificate, and one insertion.
  ["target-key", "empty-certificate", "terminal-key", "terminal-value", "absent-key", "new-value"],
  ["path-length", "path-depth", "path-order", "path-sibling", "path-descent", "path-root"],
  // A transcript.
  [
    "empty-batch-roots",
    "empty-batch-transcript",
    "batch-key",
    "batch-value",
    "batch-distinct",
    "batch-order",
  ],
  ["subtree-digest", "opening-depth", "opening-region", "opening-digest", "opened-key", "opened-value"],
  ["batch-overrun", "junction-depth", "stack-underflow", "coherence-depth", "coherence-side", "agreement"],
  ["advised-child", "confinement", "unknown-opcode", "batch-consumed", "single-root", "old-root", "new-root"],
  // A STARK.
  ["profile", "identity", "root-digest", "shape", "count-wrap", "public-values", "canonical-word"],
  ["proof-of-work", "bus-balance", "out-of-domain", "merkle-path", "merkle-root", "constraints"],
  ["fri-folding", "fri-final"],
  // A genesis, a seal, and a key's full proof.
  ["genesis", "prefix", "scheme-gap", "scheme-overlap", "committee", "network", "seal", "epoch"],
  ["unknown-epoch", "trust-base", "quorum", "duplicate-signer", "signature", "routing", "shard-path"],
  // A round of the core.
  ["unknown-shard", "shard-signature", "stale-root", "replayed-request", "identity-update", "one-a-round"],
  ["proof-roots", "size-class", "root-opening", "shard-prefix", "split-depth", "split-key", "split-witness"],
  ["scheme-commitment", "global-root", "history-append", "history-full", "segment-limit"],
  ["stale-epoch", "epoch-limit", "engine-key"],
  // A wallet network, and its proofs.
  ["tick", "uncertified", "owner", "expired", "reference-time"],
  // A service.
  ["conflict", "unauthenticated", "refused"],
  // An archive.
  [
    "archive-damaged",
    "archive-missing",
    "empty-round",
    "round-statement",
    "state-form",
    "state-hash",
    "fork",
  ],
  // A checkpoint, an audit, and evidence.
  ["other-genesis", "other-history", "program-set", "history-round", "history-shape", "history-path"],
  ["no-conflict", "invalid-proof", "unplaced", "contradiction", "stale-proof", "unsealed"],
  // Folding.
  ["unfoldable", "round-order", "segment-chain", "base-field", "bit", "canonical-bits", "coordinates"],
  ["unused-hint", "span-gap", "span-origin", "other-span"],
  // A conformance scenario.
  ["roots"],
] as const;

/** The name of a check that can fail. A `switch` over it can be exhaustive, though later releases add names. */
export type RejectionRule = (typeof GROUPS)[number][number];

export const REJECTION_RULES: readonly RejectionRule[] = GROUPS.flat();
