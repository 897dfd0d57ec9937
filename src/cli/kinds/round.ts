/**
 * `verify` and `inspect` of a round's file: a STARK, or a direct transcript.
 *
 * @module
 */
import { LEFT_OUT, ROUND_AIR, roundTables } from "../../../air/round/air.js";
import { decodeRoundProof, type RoundProof } from "../../../air/round/envelope.js";
import { roundSecurity } from "../../../air/round/security.js";
import { proofLayout } from "../../../air/stark/shape.js";
import { equalRoots, type Root } from "../../../spec/1-hashing/suite.js";
import { kindOf } from "../../../spec/support/frame.js";
import { decodeTranscript, opcodeBytes } from "../../formats/transcript.js";
import { TRANSCRIPT_BITS, verifyRoundFile } from "../../verifiers/round.js";
import { count, hex, table } from "../text.js";
import type { Expectations, KindHandler, KindReport } from "./handler.js";
import { profileRow, securityReport, sizesOf } from "./parts.js";

export const roundHandler: KindHandler = {
  checks: ["old", "new", "suite", "profile", "minBits", "minProvenBits"],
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
  const caveat =
    expected.new === undefined
      ? "Nothing ties these roots to a state that you trust. Name yours with --old and --new."
      : "Nothing ties the old root to a state that you trust. Name yours with --old.";
  const form = equalRoots(oldRoot, newRoot) ? "identity transition" : `STARK, profile ${profile}`;
  const anchored = expected.old !== undefined;
  return {
    json: { ...statement, anchored },
    text: [
      equalRoots(oldRoot, newRoot)
        ? "Valid: the round left the tree as it was."
        : "Valid: the tree only grew.",
      ...table([
        ...roots(oldRoot, newRoot),
        ["proof", profile === null ? `direct transcript, suite ${suite}` : form],
      ]),
      ...(anchored ? [] : [caveat]),
    ],
  };
}

/** A forger picks the weakest shape that the profile admits, whatever shape this file has. */
function securityOfChain({ profile, segments }: RoundProof): { json: object; text: string[] } {
  if (segments.length === 0) return { json: { securityBits: null, securityTerms: null }, text: [] };
  return securityReport(roundSecurity(profile));
}

function inspectStark(bytes: Uint8Array): KindReport {
  const proof = decodeRoundProof(bytes);
  const { profile, oldRoot, newRoot, segments } = proof;
  const sizes = sizesOf(
    bytes.length,
    segments
      .map(({ shape }) => roundTables(shape))
      .flatMap(({ instance, logHeights }) => proofLayout(profile, instance.air, logHeights))
      .map(({ name, words }): [string, number] => [name, 4 * words]),
  );
  const security = securityOfChain(proof);
  const names = ROUND_AIR.tables.map(({ name }) => name);
  const shapes = segments.map(({ shape }, i) => [
    `segment ${i + 1}`,
    ...shape.map((logHeight) => (logHeight === LEFT_OUT ? "none" : `2^${logHeight}`)),
  ]);
  return {
    json: {
      suite: "poseidon2",
      profile: profile.name,
      protocolVersion: profile.version,
      oldRoot,
      newRoot,
      segments: segments.map(({ oldRoot, newRoot, shape }) => ({
        oldRoot,
        newRoot,
        tables: shape.map((logHeight, t) => ({
          name: names[t],
          rows: logHeight === LEFT_OUT ? 0 : 2 ** logHeight,
        })),
      })),
      sizes: sizes.json,
      ...security.json,
    },
    text: [
      segments.length === 0
        ? "The proof of an empty round, which needs no STARK. It claims that the root stayed."
        : "A round's STARK. It claims that the tree only grew.",
      ...table([...roots(oldRoot, newRoot), profileRow(profile)]),
      ...(segments.length === 0 ? [] : ["", "Rows of each table:", ...table([["", ...names], ...shapes])]),
      ...security.text,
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
  return {
    json: {
      suite: "sha256",
      oldRoot,
      newRoot,
      inserted: batch.length,
      opcodes,
      sizes: sizes.json,
      securityBits: TRANSCRIPT_BITS,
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
