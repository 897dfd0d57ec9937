/**
 * From a proof term to its transcript, and back.
 *
 * @module
 */

import type { Suite } from "../1-hashing/suite.js";
import { type Binding, sortedByKey } from "../2-accumulator/maps.js";
import type { Opcode, Round } from "../3-transcripts/round.js";
import { verifyTranscript } from "../3-transcripts/verifier.js";
import { rejectionOf } from "../support/checks.js";
import { assume, conclude } from "../support/claims.js";
import { accepts, type Term } from "./terms.js";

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

/**
 * Algorithm 2 accepts a round exactly if its transcript spells a term that accepts: the stack holds the
 * attributes of the subterms read so far, and the checks at a junction are those of ok. Returns that
 * term, or `undefined` if both say no. This is the only place where the proofs meet the machine.
 *
 * @statement Lemma 5 (lem:parse)
 */
export function streamTermCorrespondence(suite: Suite, round: Round): Term | undefined {
  assume("Lemma 5", "the batch is not empty", round.batch.length > 0);
  const term = parse(round.transcript, round.batch);
  const byTerm = term !== undefined && accepts(suite, term, round);
  const byMachine = rejectionOf(() => verifyTranscript(suite, round)) === null;
  conclude("Lemma 5", "the machine accepts exactly if the term does", byMachine === byTerm);
  return byTerm ? term : undefined;
}
