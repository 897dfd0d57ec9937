/**
 * The paper's algorithms, as `unicity-aggregation/spec`: plain functions over immutable values, to read and to
 * test other code against. They are slow, and take arguments of the right types on trust. Nothing here needs Node.
 *
 * @module
 */

export type { Root, Suite } from "../../spec/1-hashing/suite.js";
export { poseidon2, sha256 } from "../../spec/1-hashing/suites.js";
export type { Binding } from "../../spec/2-accumulator/maps.js";
export type { Opcode, Round } from "../../spec/3-transcripts/round.js";
export { verifyTranscript } from "../../spec/3-transcripts/verifier.js";
export { digestOf, type Tree, treeOf } from "../../spec/4-trees/tree.js";
export { type Certificate, certify } from "../../spec/5-certificates/certificate.js";
export { type Certified, verifyCertificate } from "../../spec/5-certificates/verifier.js";
export { nextRoot } from "../../spec/6-insertion/update.js";
export { generateRound } from "../../spec/7-rounds/generator.js";
export { Rejection } from "../../spec/support/rejection.js";
export type { RejectionRule } from "../../spec/support/rules.js";
