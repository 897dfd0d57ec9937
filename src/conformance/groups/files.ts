/**
 * Vectors for the binary files that hold a certificate and a transcript. What is inside them has groups of
 * its own, so these cases are about the encoding.
 *
 * @module
 */
import { sha256 as sha256Of } from "@noble/hashes/sha2.js";
import { concatBytes } from "@noble/hashes/utils.js";
import { z } from "zod";
import { SUITES, sha256 } from "../../../spec/1-hashing/suites.js";
import { treeOf } from "../../../spec/4-trees/tree.js";
import { generateRound } from "../../../spec/7-rounds/generator.js";
import { encodeCertificate } from "../../formats/certificate.js";
import { encodeTranscript, verifyTranscriptFile } from "../../formats/transcript.js";
import { verifyCertificateFile } from "../../verifiers/certificate.js";
import { caseOf, type DraftCase, defineGroup } from "../group.js";
import { bytes, hexRoot } from "../shapes.js";
import { flipped, ZERO_DIGEST } from "../slips.js";
import { claimOfCase, type Lookup } from "./certificates.js";

type FileCase = DraftCase<{ file: Uint8Array }>;

/** A case of a group that is asked about one file. */
export function fileCase(id: string, reason: string, file: Uint8Array, rule?: string): FileCase {
  return caseOf(id, reason, { file }, rule);
}

/** What every reader of the six-byte header must refuse. */
export function headerCases(file: Uint8Array): FileCase[] {
  return [
    fileCase("no-bytes", "The file is empty.", new Uint8Array(), "truncated"),
    fileCase("other-magic", "The file does not start with RSMT.", file.with(0, 0x72), "file-kind"),
    fileCase("other-kind", "The header names another kind of file.", file.with(4, 5), "file-kind"),
    fileCase(
      "other-version",
      "A reader refuses a version that it does not know.",
      file.with(5, 0xff),
      "version",
    ),
  ];
}

export const certificateFile = defineGroup({
  name: "certificate-file",
  statement: "Definition 5",
  description: "Verify a certificate file. Give what it states; the value is null if the key is absent.",
  input: z.object({ file: bytes }),
  output: z.object({ suite: z.string(), root: hexRoot, key: bytes, value: bytes.nullable() }),
  cases({ random }) {
    const fileOf = (suite: "sha256" | "poseidon2", lookup: Lookup): Uint8Array =>
      encodeCertificate({ suite, ...claimOfCase(SUITES[suite], lookup) });
    const bindings = random.comb([0, 77, 255]);
    const { key } = bindings[0];
    const good = fileOf("sha256", { bindings, key });
    const empty = fileOf("sha256", { bindings: [], key });
    const body = good.slice(0, -4);
    const bad = (id: string, reason: string, rule: string, unsealed: Uint8Array) =>
      fileCase(id, reason, concatBytes(unsealed, sha256Of(unsealed.subarray(6)).subarray(0, 4)), rule);
    const longer = (file: Uint8Array): Uint8Array => Uint8Array.of(...file.slice(0, -4), 0);
    const keyAt = 8 * (6 + 1 + 33);
    return [
      fileCase("inclusion-sha256", "A key that is present.", good),
      fileCase("inclusion-poseidon2", "The file names its suite.", fileOf("poseidon2", { bindings, key })),
      fileCase(
        "non-inclusion",
        "A key that is absent.",
        fileOf("poseidon2", { bindings, key: flipped(key, 5) }),
      ),
      fileCase("empty-tree", "Under the absent root there is no terminal and no path.", empty),
      fileCase(
        "empty-value",
        "A value of no bytes is present.",
        fileOf("sha256", { bindings: [{ key, value: new Uint8Array() }], key }),
      ),
      ...headerCases(good),
      fileCase("damaged-key", "Only the checksum notices this damage.", flipped(good, keyAt + 5), "checksum"),
      fileCase("cut-short", "The last byte is missing.", good.slice(0, -1), "checksum"),
      bad("unknown-suite", "No suite has the identifier 3.", "suite", body.with(6, 3)),
      bad("flag-of-2", "A presence flag is 0 or 1.", "encoding", body.with(7, 2)),
      bad("long-value", "The value claims 4 GB.", "truncated", body.with(keyAt / 8 + 64, 0xff)),
      bad("trailing-byte", "A byte follows the path.", "path-length", longer(good)),
      bad("after-empty", "A byte follows the empty certificate.", "trailing-bytes", longer(empty)),
      bad("other-root", "The checksum is right, and the root is not.", "path-root", flipped(body, 64)),
    ];
  },
  answer: ({ file }) => verifyCertificateFile(file, {}),
});

export const transcriptFile = defineGroup({
  name: "transcript-file",
  statement: "Algorithm 2",
  description: "Verify a transcript file, whose suite is sha256. Give its two roots.",
  input: z.object({ file: bytes }),
  output: z.object({ oldRoot: hexRoot, newRoot: hexRoot }),
  cases({ random }) {
    const [a, b, c, d, ...batch] = random.comb([3, 50, 60, 40, 1], ZERO_DIGEST);
    const beside = { key: flipped(b.key, 255), value: random.bytes(5) };
    const grown = generateRound(sha256, treeOf([a, b, c, d]), [...batch, beside]);
    const deep = generateRound(sha256, treeOf([a, b]), [
      { key: flipped(a.key, 200), value: new Uint8Array() },
    ]);
    const first = generateRound(sha256, null, random.bindings(2));
    const good = encodeTranscript(first);
    const [countAt, bindingBytes] = [6 + 1 + 33, 32 + 4 + 32];
    const [one, two] = [0, 1].map((i) =>
      good.subarray(countAt + 4 + i * bindingBytes).subarray(0, bindingBytes),
    );
    const unsorted = good.slice();
    unsorted.set(concatBytes(two, one), countAt + 4);
    return [
      fileCase("first-batch", "The absent root takes one byte.", good),
      fileCase("openings", "Openings of a junction and a leaf, and a short value.", encodeTranscript(grown)),
      fileCase("opaque", "An opaque subtree, and an empty value.", encodeTranscript(deep)),
      fileCase("empty-round", "Both roots are absent.", encodeTranscript(generateRound(sha256, null, []))),
      ...headerCases(good),
      fileCase("flag-of-2", "A presence flag is 0 or 1.", good.with(7, 2), "encoding"),
      fileCase("unsorted", "A file holds its batch in key order.", unsorted, "batch-order"),
      fileCase("huge-count", "The count claims 2^31 bindings.", good.with(countAt, 0x80), "limit"),
      fileCase("unknown-tag", "No opcode has the tag 5.", good.with(-2, 5), "unknown-opcode"),
      fileCase("cut-short", "The last byte is missing.", good.slice(0, -1), "truncated"),
      fileCase("trailing-byte", "A byte follows.", concatBytes(good, Uint8Array.of(0)), "trailing-bytes"),
      fileCase(
        "zeros-for-absent",
        "Absent is not zeros.",
        encodeTranscript({ ...first, oldRoot: ZERO_DIGEST }),
        "old-root",
      ),
    ];
  },
  answer: ({ file }) => verifyTranscriptFile(file),
});
