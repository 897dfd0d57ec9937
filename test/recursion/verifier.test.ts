/** The checks of a checkpoint that its vectors cannot tell from later ones. It proves nothing, so mutants can use it. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { PROFILES } from "../../air/profiles.js";
import { roundSecurity } from "../../air/round/security.js";
import { securityOf } from "../../air/security/budget.js";
import { digestOfPrograms } from "../../recursion/history/allowed.js";
import { decodeCheckpoint, spanOfCheckpoint } from "../../recursion/history/checkpoint.js";
import { PROGRAM_KEYS } from "../../recursion/history/keys.js";
import { HISTORY_SYSTEM } from "../../recursion/history/protocol.js";
import { RELEASED_SYSTEM } from "../../recursion/history/released.js";
import { checkpointSecurity, systemOf } from "../../recursion/history/security.js";
import { asWords } from "../../recursion/history/state.js";
import { verifyHistoryProof, verifySpan } from "../../recursion/history/verifier.js";
import { HEADER_LIMIT } from "../../spec/9-network/hash.js";
import { VECTORS } from "../conformance/bundled.js";
import { releasedFile } from "./released.js";

const file = new Uint8Array(readFileSync(join(VECTORS, "checkpoint-2.bin")));
const claim = decodeCheckpoint(file);

test("without a genesis, a checkpoint speaks of the one that it names", () => {
  expect(verifyHistoryProof(file)).toMatchObject({ rounds: 1, genesisDigest: claim.genesisDigest });
});

test.each([
  ["α", 6],
  ["n", 10],
])("%s is below 2^30", (_, at) => {
  const changed = file.slice();
  new DataView(changed.buffer).setUint32(at, HEADER_LIMIT);
  expect(() => decodeCheckpoint(changed)).toThrow("encoding");
});

test("the pinned digest is that of the programs' keys", () => {
  // A copy, since the digest of the keys themselves is remembered.
  expect(digestOfPrograms([...PROGRAM_KEYS])).toEqual(asWords(claim.programsDigest));
});

test("a span that allows other programs is refused before its proof is read", () => {
  const span = spanOfCheckpoint(claim, claim.origin);
  expect(() => verifySpan({ ...span, programs: span.genesis })).toThrow("program-set");
});

test("a checkpoint is as strong as the weakest proof in it, by each count", () => {
  const under = (profileId) => checkpointSecurity({ ...claim, origin: { ...claim.origin, profileId } }).total;
  const own = securityOf(HISTORY_SYSTEM.profile, HISTORY_SYSTEM.air, HISTORY_SYSTEM.logHeights).total;
  const { conjectured } = roundSecurity(PROFILES.default).total;
  expect(under(PROFILES.default.id)).toEqual({ conjectured, proven: own.proven });
  expect(under(PROFILES.proven.id)).toEqual(own);
  expect(() => under(255)).toThrow("no profile has the identifier 255");
  expect(systemOf(decodeCheckpoint(releasedFile))).toBe(RELEASED_SYSTEM);
});
