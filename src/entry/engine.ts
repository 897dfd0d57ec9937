/**
 * The proof engine, as `unicity-aggregation/engine`: write an AIR of your own, check a witness, prove it and
 * verify the proof. Cells and public values are integers modulo `P`.
 *
 * @module
 */
export { check, type Violation } from "../../air/engine/checker.js";
export type { Expr } from "../../air/engine/expression.js";
export type { Instance, Witness } from "../../air/engine/instance.js";
export { type Air, type Bus, publicValue, TableBuilder } from "../../air/engine/table.js";
export { columnOf, type Trace, zeroTrace } from "../../air/engine/trace.js";
export type { Budget } from "../../air/security/budget.js";
export { P } from "../../spec/primitives/field.js";
export { Rejection } from "../../spec/support/rejection.js";
export type { RejectionRule } from "../../spec/support/rules.js";
export { InputError } from "../base/input-error.js";
export type { ProveOptions } from "../dictionary/prover.js";
export { type AirVerifier, airVerifier, proveAir } from "../engine/own-air.js";
