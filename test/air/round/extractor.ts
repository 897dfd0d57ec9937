/** Reads a run of Algorithm 2 off a witness, as the argument in docs/security.md does. */
import { hexToBytes } from "@noble/hashes/utils.js";
import type { Expr } from "../../../air/engine/expression.js";
import type { Witness } from "../../../air/engine/instance.js";
import { columnOf } from "../../../air/engine/trace.js";
import type { RootPair } from "../../../air/round/air.js";
import type { Digits } from "../../../air/round/tables/digits.js";
import { LEAVES } from "../../../air/round/tables/leaves.js";
import { OPCODES } from "../../../air/round/tables/opcodes.js";
import { OPENINGS } from "../../../air/round/tables/openings.js";
import { poseidon2 } from "../../../spec/1-hashing/suites.js";
import type { Binding } from "../../../spec/2-accumulator/maps.js";
import type { Opcode, Round } from "../../../spec/3-transcripts/round.js";
import { verifyTranscript } from "../../../spec/3-transcripts/verifier.js";
import { LIMB_WIDTHS } from "../../../spec/primitives/limbs.js";
import { wordsToDigest } from "../../../spec/primitives/sponge.js";
import { Rejection } from "../../../spec/support/rejection.js";
import { A, L, O, rowOf } from "./draft.js";

export function claimOf({ publicValues }: Witness): RootPair {
  const oldRoot = publicValues[16] === 1 ? null : wordsToDigest(publicValues);
  return { oldRoot, newRoot: wordsToDigest(publicValues.slice(8)) };
}

/** Limbs that spell no 32-byte string give an empty one, which Algorithm 2 refuses. */
function bytesOfLimbs(limbs: number[]) {
  if (limbs.some((limb, i) => limb >= 2 ** LIMB_WIDTHS[i])) return new Uint8Array();
  const number = limbs.reduce((high, limb, i) => (high << BigInt(LIMB_WIDTHS[i])) | BigInt(limb), 0n);
  return hexToBytes(number.toString(16).padStart(64, "0"));
}

/** Table A's rows, down to the first that is padding, with their operands from Tables L and O. */
export function extract(witness: Witness): Round {
  const [batch, transcript]: [Binding[], Opcode[]] = [[], []];
  for (let row = 0; ; row++) {
    const entry = rowOf(witness, A, row);
    const op = OPCODES.selectors.map(entry).lastIndexOf(1);
    if (op < 0) return { ...claimOf(witness), batch, transcript };
    const [t, key] = op === 1 ? [O, OPENINGS.row] : [L, LEAVES.row];
    const helper = rowOf(
      witness,
      t,
      Math.max(0, columnOf(witness.traces[t], key).indexOf(entry(OPCODES.entry.row))),
    );
    const bytes = (limbs: Digits[]) => bytesOfLimbs(limbs.map(({ value }) => helper(value)));
    const digest = (words: Expr[], value = helper) => wordsToDigest(words.map(value));
    const leaf = () => ({ key: bytes(LEAVES.key), value: bytes(LEAVES.value) });
    const depth = entry(OPCODES.entry.depth);
    if (op === 0) transcript.push({ op: "S", digest: digest(OPCODES.entry.oldDigest, entry) });
    if (op === 1) {
      const [left, right] = [digest(OPENINGS.left), digest(OPENINGS.right)];
      transcript.push({ op: "O", depth, region: bytes(OPENINGS.limbs), left, right });
    }
    if (op === 2) transcript.push({ op: "OL", ...leaf() });
    if (op === 3) batch.push(leaf());
    if (op === 3) transcript.push({ op: "L" });
    if (op === 4) transcript.push({ op: "N", depth });
  }
}

/** The check of Algorithm 2 that refuses a round, or null if it is accepted. */
export function refusalOf(round: Round) {
  try {
    verifyTranscript(poseidon2, round);
    return null;
  } catch (error) {
    if (error instanceof Rejection) return error.rule;
    throw error;
  }
}
