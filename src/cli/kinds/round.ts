/**
 * `verify` and `inspect` of a round's file: a STARK, or a direct transcript.
 *
 * @module
 */
import { ROUND_AIR } from "../../../air/round/air.js";
import { decodeRoundProof } from "../../../air/round/envelope.js";
import { securityOf } from "../../../air/security/budget.js";
import { proofLayout } from "../../../air/stark/shape.js";
import { equalRoots, type Root } from "../../../spec/2-hashing/suite.js";
import { kindOf } from "../../../spec/frame.js";
import { decodeTranscript, opcodeBytes } from "../../formats/transcript.js";
import { verifyRoundFile } from "../../verifiers/round.js";
import type { Expectations, KindHandler, KindReport } from "../kinds.js";
import { count, hex, size, table } from "../text.js";

export const handler: KindHandler = {
  checks: ["old", "new", "suite", "profile"],
  verify,
  inspect: (bytes) => (kindOf(bytes) === "transcript" ? inspectTranscript(bytes) : inspectStark(bytes)),
};

function roots(oldRoot: Root, newRoot: Root): string[][] {
  return [
    ["old root", hex(oldRoot)],
    ["new root", hex(newRoot)],
  ];
}

function verify(bytes: Uint8Array, expected: Expectations): KindReport {
  const statement = verifyRoundFile(bytes, { ...expected, oldRoot: expected.old, newRoot: expected.new });
  const { oldRoot, newRoot, suite, profile } = statement;
  const unchecked = (["old", "new"] as const).filter((flag) => expected[flag] === undefined);
  const caveat = [
    "Nothing ties these roots to a state that you trust. Name yours with --old and --new.",
    "Nothing ties the old root to a state that you trust. Name yours with --old.",
  ][unchecked.length === 2 ? 0 : 1];
  const anchored = expected.old !== undefined;
  return {
    json: { ...statement, anchored },
    text: [
      equalRoots(oldRoot, newRoot)
        ? "Valid: the round left the tree as it was."
        : "Valid: the tree only grew.",
      ...table([
        ...roots(oldRoot, newRoot),
        ["proof", profile === null ? `direct transcript, suite ${suite}` : `STARK, profile ${profile}`],
      ]),
      ...(anchored ? [] : [caveat]),
    ],
  };
}

/** The named parts of a file, and the rest of it as the envelope. */
function sizesOf(total: number, parts: [name: string, bytes: number][]): { json: object; text: string[] } {
  const sizes = new Map([["envelope", total - parts.reduce((sum, [, bytes]) => sum + bytes, 0)]]);
  for (const [name, bytes] of parts) sizes.set(name, (sizes.get(name) ?? 0) + bytes);
  const rows = [...sizes].map(([name, bytes]) => [
    name,
    size(bytes),
    `${((100 * bytes) / total).toFixed(1)}%`,
  ]);
  return { json: Object.fromEntries(sizes), text: ["", `Size: ${size(total)}`, ...table(rows)] };
}

function inspectStark(bytes: Uint8Array): KindReport {
  const { profile, oldRoot, newRoot, segments } = decodeRoundProof(bytes);
  const sizes = sizesOf(
    bytes.length,
    segments.flatMap(({ shape }) =>
      proofLayout(profile, ROUND_AIR, shape).map(({ name, words }): [string, number] => [name, 4 * words]),
    ),
  );
  // A false chain has a false segment, and its forger picks the weakest.
  const budgets = segments.map(({ shape }) => securityOf(profile, ROUND_AIR, shape).total);
  const least = (regime: "conjectured" | "proven"): number =>
    Math.floor(10 * Math.min(...budgets.map((bits) => bits[regime]))) / 10;
  const securityBits =
    segments.length === 0 ? null : { conjectured: least("conjectured"), proven: least("proven") };

  const names = ROUND_AIR.tables.map(({ name }) => name);
  const shapes = segments.map(({ shape }, i) => [
    `segment ${i + 1}`,
    ...shape.map((logHeight) => `2^${logHeight}`),
  ]);
  const { name, hash, logBlowup, queries, grinding } = profile;
  return {
    json: {
      suite: "poseidon2",
      profile: name,
      oldRoot,
      newRoot,
      segments: segments.map(({ oldRoot, newRoot, shape }) => ({
        oldRoot,
        newRoot,
        rows: Object.fromEntries(shape.map((logHeight, t) => [names[t], 2 ** logHeight])),
      })),
      sizes: sizes.json,
      securityBits,
    },
    text: [
      segments.length === 0
        ? "The proof of an empty round, which needs no STARK. It claims that the root stayed."
        : "A round's STARK. It claims that the tree only grew.",
      ...table([
        ...roots(oldRoot, newRoot),
        [
          "profile",
          `${name}: ${hash} commitments, blowup ${2 ** logBlowup}, ${queries} queries, ${grinding.queries} bits of grinding`,
        ],
        ...(securityBits === null
          ? []
          : [["security", `${securityBits.conjectured} bits conjectured, ${securityBits.proven} proven`]]),
      ]),
      ...(segments.length === 0 ? [] : ["", "Rows of each table:", ...table([["", ...names], ...shapes])]),
      ...sizes.text,
    ],
  };
}

function inspectTranscript(bytes: Uint8Array): KindReport {
  const { oldRoot, newRoot, batch, transcript } = decodeTranscript(bytes);
  const opcodes = { S: 0, O: 0, OL: 0, L: 0, N: 0 };
  for (const { op } of transcript) opcodes[op]++;
  const sizes = sizesOf(bytes.length, [
    ["batch", batch.reduce((sum, { key, value }) => sum + key.length + 4 + value.length, 0)],
    ["opcodes", transcript.reduce((sum, opcode) => sum + opcodeBytes(opcode), 0)],
  ]);
  // Half the bits of SHA-256: the verifier is deterministic, so only a collision deceives it.
  const securityBits = { conjectured: 128, proven: 128 };
  return {
    json: {
      suite: "sha256",
      oldRoot,
      newRoot,
      inserted: batch.length,
      opcodes,
      sizes: sizes.json,
      securityBits,
    },
    text: [
      `A round's direct transcript. It claims that the tree grew by ${count(batch.length, "key")}.`,
      ...table([
        ...roots(oldRoot, newRoot),
        [
          "opcodes",
          Object.entries(opcodes)
            .map(([op, n]) => `${n} ${op}`)
            .join(", "),
        ],
        ["security", "128 bits, the collision resistance of SHA-256"],
      ]),
      ...sizes.text,
    ],
  };
}
