/**
 * Vectors for the file that proves a round. There is room for one real proof of each version, so it is the shortest that uses
 * every table. The other profiles' hashes and blowup come with the group `stark`.
 *
 * @module
 */
import { concatBytes } from "@noble/hashes/utils.js";
import { z } from "zod";
import { PROFILES, RELEASED_PROFILES } from "../../../air/profiles.js";
import { decodeRoundProof, encodeRoundProof, type RoundProof } from "../../../air/round/envelope.js";
import { proveRound } from "../../../air/round/prover.js";
import { largestAdmitted } from "../../../air/round/shape.js";
import { verifyRound } from "../../../air/round/verifier.js";
import { localBackend } from "../../../fri/backends/local.js";
import type { Binding } from "../../../spec/2-accumulator/maps.js";
import { treeOf } from "../../../spec/4-trees/tree.js";
import { generateRound } from "../../../spec/7-rounds/generator.js";
import { ANY_RULE, defineGroup, type Group } from "../group.js";
import { bytes, hexBlob, hexRoot } from "../shapes.js";
import { unreduced, ZERO_DIGEST } from "../slips.js";
import { fileCase, headerCases } from "./files.js";
import { inVersion } from "./starks.js";

const PROFILE_AT = 6;
/** The shape follows the profile, two present roots and the count. */
const SHAPE_AT = PROFILE_AT + 1 + 33 + 32 + 4;

export const roundProof = (version: number): Group =>
  defineGroup({
    name: inVersion(version, "round-proof"),
    statement: "Theorem 4",
    description: "Verify a round's proof file. Give its two roots.",
    input: z.object({ file: hexBlob }),
    output: z.object({ oldRoot: hexRoot, newRoot: bytes }),
    async cases({ random, suite, attach }) {
      const profiles = version === 1 ? RELEASED_PROFILES : PROFILES;
      const [fresh, ...recorded] = random.comb([29, 255, 0]).toReversed();
      const prove = (batch: Binding[]): Promise<Uint8Array> =>
        proveRound(generateRound(suite, treeOf(recorded), batch), {
          profile: profiles.small,
          backend: localBackend(),
        });
      const [identity, proof] = [await prove([]), await prove([fresh])];
      attach(`${inVersion(version, "round-proof")}.bin`, proof);

      const [claim, other] = [decodeRoundProof(proof), random.digest(suite)];
      const { oldRoot, newRoot } = claim;
      const restated: [id: string, rule: string, reason: string, change: Partial<RoundProof>][] = [
        ["identity-moves", "identity", "With no segment, the roots must be equal.", { segments: [] }],
        [
          "identity-of-nothing",
          "identity",
          "Zeros are not absent.",
          { segments: [], oldRoot: null, newRoot: ZERO_DIGEST },
        ],
        ["other-old-root", ANY_RULE, "The proof is of another old root.", { oldRoot: other }],
        ["absent-old-root", ANY_RULE, "The proof is not of a first round.", { oldRoot: null }],
        ["other-new-root", ANY_RULE, "The proof is of another new root.", { newRoot: other }],
        [
          "roots-swapped",
          ANY_RULE,
          "Backwards, it would delete.",
          { oldRoot: newRoot, newRoot: oldRoot ?? other },
        ],
        [
          "unreduced-root",
          "root-digest",
          "A word of the new root has p added.",
          { newRoot: unreduced(newRoot) },
        ],
      ];
      const rewritten: [id: string, rule: string, reason: string, at: number, byte: number][] = [
        ["unknown-profile", "profile", "No profile has the identifier 0.", PROFILE_AT, 0],
        [
          "other-profile",
          ANY_RULE,
          "The proof is not one of the default profile.",
          PROFILE_AT,
          profiles.default.id,
        ],
        ["huge-count", ANY_RULE, "The count claims over 2^31 segments.", SHAPE_AT - 4, 0x80],
        ["too-low", "shape", "No table has fewer than 32 rows.", SHAPE_AT, 4],
        [
          "too-tall",
          "shape",
          "Table A is above its limit.",
          SHAPE_AT,
          largestAdmitted(profiles.small)[0] + 1,
        ],
        ["other-fixed-height", "shape", "The last table's height is fixed.", SHAPE_AT + 7, 6],
        ["last-word", "merkle-path", "The last query is checked too.", -4, proof[proof.length - 4] ^ 1],
      ];
      if (version > 1) {
        rewritten.push(
          ["released-profile", "version", "A profile of version 1 is in a file of version 2.", PROFILE_AT, 2],
          [
            "released-version",
            "version",
            "A profile of version 2 is in a file of version 1.",
            PROFILE_AT - 1,
            1,
          ],
          ["joins-left-out", "shape", "Only the second B and O may be left out.", SHAPE_AT + 4, 0],
        );
      }
      return [
        fileCase("identity", "An empty round has no segment.", identity),
        fileCase("one-key", "One key joins a tree of three.", proof),
        ...headerCases(identity),
        ...restated.map(([id, rule, reason, change]) =>
          fileCase(id, reason, encodeRoundProof({ ...claim, ...change }), rule),
        ),
        ...rewritten.map(([id, rule, reason, at, byte]) => fileCase(id, reason, proof.with(at, byte), rule)),
        fileCase("cut-short", "The last byte is missing.", proof.slice(0, -1), "truncated"),
        fileCase("trailing-byte", "A byte follows.", concatBytes(proof, Uint8Array.of(0)), "trailing-bytes"),
      ];
    },
    answer: ({ file }) => verifyRound(file),
  });
