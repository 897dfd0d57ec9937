/**
 * The verifier of the proofs that Unicity's wallets hold, as `unicity-aggregation/wallets`. It runs in a browser too.
 *
 * @module
 */
export type { WalletTrustBase } from "../../spec/10-wallets/certificate.js";
export { Rejection } from "../../spec/support/rejection.js";
export type { RejectionRule } from "../../spec/support/rules.js";
export { InputError } from "../base/input-error.js";
export { parseWalletTrustBase } from "../wallets/trust-base.js";
export {
  type CertifiedShard,
  verifyWalletProof,
  type WalletExpectations,
  type WalletStatement,
} from "../wallets/verifier.js";
