/**
 * From a proof term to its transcript, and back.
 *
 * @module
 */
import { type Binding, sortedByKey } from "../1-accumulator/maps.js";
import type { Opcode } from "../3-transcripts/round.js";
import type { Term } from "./terms.js";

/** Post-order. The labels of the new leaves are left out, since the batch has them. */
export function serialize(term: Term): Opcode[] {
  if (term.op === "N")
    return serialize(term.left).concat(serialize(term.right), { op: "N", depth: term.depth });
  return [term.op === "L" ? { op: "L" } : term];
}

/** The one term that serializes to the transcript and whose new leaves are the sorted batch, if there is one. */
export function parse(transcript: readonly Opcode[], batch: readonly Binding[]): Term | undefined {
  const unplaced = sortedByKey(batch).reverse();
  const stack: Term[] = [];
  for (const opcode of transcript) {
    if (opcode.op === "L") {
      const binding = unplaced.pop();
      if (binding === undefined) return undefined;
      stack.push({ op: "L", key: binding.key, value: binding.value });
    } else if (opcode.op === "N") {
      if (stack.length < 2) return undefined;
      const [left, right] = stack.splice(-2);
      stack.push({ op: "N", depth: opcode.depth, left, right });
    } else {
      stack.push(opcode);
    }
  }
  return stack.length === 1 && unplaced.length === 0 ? stack[0] : undefined;
}
