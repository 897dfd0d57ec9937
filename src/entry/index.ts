/**
 * The library, as `unicity-aggregation`. Keys, values and roots are `Uint8Array`s, and the root of the empty
 * tree is `null`.
 *
 * @module
 */
export type { Binding } from "../../spec/2-accumulator/maps.js";
export { type BatchRow, readBatch } from "../batch/read.js";
export type { BatchOptions } from "../batch/rows.js";
export type { Dictionary } from "../dictionary/dictionary.js";
export { openDictionary, prove } from "../dictionary/open.js";
export type { ProvedRound, ProveOptions } from "../dictionary/prover.js";
export * from "./verify.js";
