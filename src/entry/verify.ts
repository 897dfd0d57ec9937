/**
 * The verifier alone, as `unicity-aggregation/verify`. It imports nothing of Node, so it runs in a browser too.
 *
 * @module
 */
export type { CheckpointStatement } from "../../recursion/history/checkpoint.js";
export { programsDigest } from "../../recursion/history/verifier.js";
export type { Equivocation } from "../../spec/9-network/evidence.js";
export type { Genesis } from "../../spec/9-network/genesis.js";
export { Rejection } from "../../spec/support/rejection.js";
export type { RejectionRule } from "../../spec/support/rules.js";
export { InputError } from "../base/input-error.js";
export { parseGenesis } from "../network/protocol/genesis.js";
export { type Audit, audit } from "../verifiers/audit.js";
export type { LeastBits } from "../verifiers/bits.js";
export type { CertificateStatement } from "../verifiers/certificate.js";
export { verifyCheckpoint } from "../verifiers/checkpoint.js";
export { verify } from "../verifiers/file.js";
export { verifyForkEvidence } from "../verifiers/fork.js";
export {
  findEvidence,
  type KeyProofOptions,
  type VerifiedKey,
  verifyEvidence,
  verifyKeyProof,
} from "../verifiers/key-proof.js";
export { Contradicted } from "../verifiers/knowledge.js";
export type { RoundStatement } from "../verifiers/round.js";
