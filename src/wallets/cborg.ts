/**
 * `cborg` can be imported but not required, and the command is joined into one CommonJS file. So it requires this
 * module, which scripts/bundle.ts leaves out.
 *
 * @module
 */
export { type DecodeOptions, type Token, Tokenizer, tokensToObject } from "cborg";
