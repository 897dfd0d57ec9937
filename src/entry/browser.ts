/**
 * Proving in a page or a Web Worker, as `unicity-aggregation/browser`. It has all of the verifier too.
 *
 * @module
 */
export type { Binding } from "../../spec/2-accumulator/maps.js";
export { openDictionaryInBrowser as openDictionary, proveInBrowser as prove } from "../dictionary/browser.js";
export type { Dictionary } from "../dictionary/dictionary.js";
export type { ProvedRound, ProveOptions } from "../dictionary/prover.js";
export * from "./verify.js";
