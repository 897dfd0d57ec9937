/**
 * The files that a client keeps and passes on: a key's full proof, and the evidence that a quorum cheated.
 *
 * @module
 */
import type { Binding } from "../../../spec/2-accumulator/maps.js";
import type { PathCertificate, PathStep } from "../../../spec/5-certificates/certificate.js";
import type { Evidence } from "../../../spec/9-network/evidence.js";
import type { KeyEvidence } from "../../../spec/9-network/key-evidence.js";
import type { KeyProof, UnicityCertificate } from "../../../spec/9-network/key-proof.js";
import { MAX_PREFIX_BITS } from "../../../spec/9-network/scheme.js";
import { bytes32, format, list, optional, root, struct, uint } from "../../../spec/support/codec.js";
import { seal, shardPrefix, trustBase, value } from "./parts.js";

export const MAX_PROOF_FILE_BYTES = 2 ** 28;

const path = struct<PathCertificate>({
  terminal: struct<Binding>({ key: bytes32, value }),
  steps: list(struct<PathStep>({ depth: uint(1), sibling: bytes32 }), 256),
});

const certificate = struct<UnicityCertificate>({
  prefix: shardPrefix,
  root,
  siblings: list(bytes32, MAX_PREFIX_BITS),
  seal: optional(seal),
});

export const keyProofLayout = struct<KeyProof>({
  key: bytes32,
  path: optional(path),
  certificate,
  trustBase,
});

export const KEY_PROOF = format("key-proof", 1, keyProofLayout);

export const KEY_EVIDENCE = format(
  "key-evidence",
  1,
  struct<KeyEvidence>({ earlier: keyProofLayout, later: keyProofLayout }),
);

export const EVIDENCE = format("evidence", 1, struct<Evidence>({ trustBase, first: seal, second: seal }));
