/**
 * The opcodes that carry no bytes, made once. They take a byte or two in a file, so an object for each
 * would let a small file fill memory.
 *
 * @module
 */
import type { Opcode } from "../../spec/3-transcripts/round.js";

export const NEW_LEAF: Opcode = Object.freeze({ op: "L" });

/** By depth. */
export const JUNCTIONS: readonly Opcode[] = Array.from({ length: 256 }, (_, depth) =>
  Object.freeze({ op: "N", depth }),
);
