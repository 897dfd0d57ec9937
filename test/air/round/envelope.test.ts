import fc from "fast-check";
import { beforeAll, describe, expect, test } from "vitest";
import { ALL_PROFILES, PROFILES, type ProfileName, RELEASED_PROFILES } from "../../../air/profiles.js";
import { ROUND_AIR, roundTables } from "../../../air/round/air.js";
import { classesOf } from "../../../air/round/classes.js";
import { decodeRoundProof, encodeRoundProof, type RoundProof } from "../../../air/round/envelope.js";
import { type ProveRoundOptions, proveRound } from "../../../air/round/prover.js";
import { LARGEST_SHAPE, largestAdmitted, SMALLEST_SHAPE } from "../../../air/round/shape.js";
import { verifyRound } from "../../../air/round/verifier.js";
import { proofLayout } from "../../../air/stark/shape.js";
import { localBackend } from "../../../fri/backends/local.js";
import { poseidon2 } from "../../../spec/1-hashing/suites.js";
import type { Round } from "../../../spec/3-transcripts/round.js";
import { misspelt } from "../../../spec/counterexamples/waivers.js";
import { rejectionOf } from "../../../spec/support/checks.js";
import { bindings, roundOf } from "./rounds.js";

const proved = (round: Round, options?: Partial<ProveRoundOptions>) =>
  proveRound(round, { profile: "default", backend: localBackend(), ...options });
const ruleAgainst = (bytes: Uint8Array) => rejectionOf(() => verifyRound(bytes))?.rule;
const edited = (bytes: Uint8Array, change: Partial<RoundProof>) =>
  encodeRoundProof({ ...decodeRoundProof(bytes), ...change });

const recorded = bindings("old", 30);
const round = roundOf(recorded, bindings("new", 9));
const otherRoot = roundOf([], recorded.slice(1)).newRoot as Uint8Array;
/** Where the fields lie in a file whose old root is present. */
const [PROFILE, FLAG, COUNT, SHAPE, STARK] = [6, 7, 72, 76, 84];

let bytes: Uint8Array;
beforeAll(async () => {
  bytes = await proved(round);
});

// @tests Theorem 5
test.each([PROFILES.default, PROFILES.small, PROFILES.sha256, PROFILES.blake3, RELEASED_PROFILES.blake3])(
  "a round proves and verifies under $name of version $version, and under no other identifier",
  async (profile) => {
    const proof = await proved(round, { profile });
    expect(verifyRound(proof)).toMatchObject({
      profile: profile.name,
      profileId: profile.id,
      oldRoot: round.oldRoot,
      newRoot: round.newRoot,
    });
    for (const id of [0, 255, ...ALL_PROFILES.map(({ id }) => id)].filter((other) => other !== profile.id)) {
      for (const version of [1, 2])
        expect(ruleAgainst(proof.with(PROFILE, id).with(PROFILE - 1, version))).toBeDefined();
    }
  },
);

test("the first round of a tree starts from the absent root, which is not a root of zeros", async () => {
  const first = await proved(roundOf([], bindings("new", 1)));
  expect(verifyRound(first)).toMatchObject({
    oldRoot: null,
    segments: [{ shape: [5, 5, 0, 5, 5, 0, 11, 5] }],
  });
  expect(ruleAgainst(edited(first, { oldRoot: new Uint8Array(32) }))).toBe("proof-of-work");
});

test("the prover names a bad option, and stops when told to", async () => {
  await expect(proved(round, { profile: "toString" as ProfileName })).rejects.toThrow("a profile is one of");
  await expect(proved(round, { profile: "blake3", foldable: true })).rejects.toThrow("cannot be folded");
  await expect(proved(round, { signal: AbortSignal.abort() })).rejects.toThrow("aborted");
});

describe("a proof is rejected", () => {
  test("for other roots", () => {
    const swapped = { oldRoot: round.newRoot, newRoot: round.oldRoot as Uint8Array };
    for (const change of [{ oldRoot: otherRoot }, { oldRoot: null }, { newRoot: otherRoot }, swapped]) {
      expect(ruleAgainst(edited(bytes, change))).toBeDefined();
    }
  });

  test("with a second spelling of a root or a flag", () => {
    const { oldRoot, newRoot } = round as RoundProof & Round;
    expect(ruleAgainst(edited(bytes, { oldRoot: misspelt(poseidon2, oldRoot as Uint8Array) }))).toBe(
      "root-digest",
    );
    expect(ruleAgainst(edited(bytes, { newRoot: misspelt(poseidon2, newRoot) }))).toBe("root-digest");
    expect(ruleAgainst(bytes.with(FLAG, 2))).toBe("encoding");
  });

  test("with any byte of its envelope changed", () => {
    for (let at = 0; at < STARK; at++)
      expect(ruleAgainst(bytes.with(at, bytes[at] ^ 1)), `${at}`).toBeDefined();
  });

  test("with a byte changed in any part of its STARK", () => {
    const { instance, logHeights } = roundTables(decodeRoundProof(bytes).segments[0].shape);
    let start = STARK;
    for (const { words } of proofLayout(PROFILES.default, instance.air, logHeights)) {
      for (const at of [start, start + 2 * words, start + 4 * words - 1]) {
        expect(ruleAgainst(bytes.with(at, bytes[at] ^ 4)), `${at}`).toBeDefined();
      }
      start += 4 * words;
    }
    expect(start).toBe(bytes.length);
  });

  test("when it is cut short, or runs on", () => {
    for (const length of [
      ...Array(STARK + 8).keys(),
      bytes.length >> 1,
      bytes.length - 4,
      bytes.length - 1,
    ]) {
      expect(ruleAgainst(bytes.subarray(0, length))).toBe("truncated");
    }
    const longer = new Uint8Array(bytes.length + 1);
    longer.set(bytes);
    expect(ruleAgainst(longer)).toBe("trailing-bytes");
  });

  test("with a height beyond the limits", () => {
    for (const t of ROUND_AIR.tables.keys()) {
      for (const logHeight of [
        t === 2 || t === 5 ? 1 : 0,
        SMALLEST_SHAPE[t] - 1,
        largestAdmitted(PROFILES.default)[t] + 1,
        255,
      ]) {
        expect(ruleAgainst(bytes.with(SHAPE + t, logHeight))).toBe("shape");
      }
    }
  });

  test("in version 1, with a listing left out or a height that only version 2 admits", () => {
    const released = bytes.with(PROFILE - 1, 1).with(PROFILE, 1);
    for (const [t, logHeight] of [
      [0, 18],
      [1, 18],
      [2, 0],
      [5, 0],
    ]) {
      released.set(SMALLEST_SHAPE.with(t, logHeight), SHAPE);
      expect(ruleAgainst(released)).toBe("shape");
    }
  });

  test("at once, when its header promises four billion segments of the largest shape", () => {
    const header = bytes
      .slice(0, STARK + 32)
      .fill(255, COUNT, SHAPE)
      .fill(0, STARK);
    header.set(LARGEST_SHAPE, SHAPE);
    expect(ruleAgainst(header)).toBe("truncated");
  });
});

describe("the identity transition", () => {
  test("is the proof of an empty batch, and holds only between equal, present roots", async () => {
    const identity = await proved(roundOf(recorded, []));
    const { oldRoot } = round;
    expect(verifyRound(identity)).toEqual({
      profile: "default",
      profileId: 1,
      oldRoot,
      newRoot: oldRoot,
      segments: [],
    });
    expect(ruleAgainst(identity.with(6, 2))).toBe("profile");
    expect(ruleAgainst(edited(identity, { newRoot: otherRoot }))).toBe("identity");
    expect(ruleAgainst(edited(identity, { oldRoot: null, newRoot: new Uint8Array(32) }))).toBe("identity");
    expect(ruleAgainst(edited(bytes, { segments: [] }))).toBe("identity");
  });

  test("is not made for the empty tree, or for a false round", async () => {
    await expect(proved(roundOf([], []))).rejects.toMatchObject({ rule: "identity" });
    await expect(proved({ ...round, batch: [] })).rejects.toMatchObject({ rule: "empty-batch-roots" });
  });
});

describe("a chain of segments", () => {
  const batch = bindings("many", 130);
  const [shape] = classesOf(RELEASED_PROFILES.small);
  const options = { profile: RELEASED_PROFILES.small, classes: [shape] } as const;
  const fractions: number[] = [];
  let chain: RoundProof;
  beforeAll(async () => {
    const onProgress = ({ fraction }: { fraction: number }) => fractions.push(fraction);
    chain = decodeRoundProof(await proved(roundOf(recorded, batch), { ...options, onProgress }));
  });

  /** The file that a forger would make of some segments, with the outer roots that suit them best. */
  const relinked = (segments: RoundProof["segments"]) =>
    encodeRoundProof({
      ...chain,
      oldRoot: segments[0].oldRoot,
      newRoot: segments[segments.length - 1].newRoot,
      segments,
    });

  test("verifies as one round, and tells each segment's shape", () => {
    const { oldRoot, newRoot, segments } = verifyRound(relinked(chain.segments));
    expect({ oldRoot, newRoot }).toEqual({
      oldRoot: round.oldRoot,
      newRoot: roundOf(recorded, batch).newRoot,
    });
    expect(segments.map((segment) => segment.shape)).toEqual([shape, shape, shape]);
    expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
    expect([fractions[0], fractions.indexOf(1)]).toEqual([0, fractions.length - 1]);
  });

  test.each([
    ["the first dropped", [1, 2]],
    ["the middle dropped", [0, 2]],
    ["the last dropped", [0, 1]],
    ["one alone", [1]],
    ["two swapped", [1, 0, 2]],
    ["one repeated", [0, 1, 1, 2]],
  ])("is rejected with %s", (_, order) => {
    expect(ruleAgainst(relinked(order.map((i) => chain.segments[i])))).toBeDefined();
  });

  test("is rejected with a segment of another chain, even one that proves the same step", async () => {
    const last = { key: new Uint8Array(32).fill(255), value: new Uint8Array(32) };
    const [foreign] = decodeRoundProof(await proved(roundOf(recorded, [...batch, last]), options)).segments;
    expect(foreign.newRoot).toEqual(chain.segments[0].newRoot);
    expect(ruleAgainst(relinked(chain.segments.with(0, foreign)))).toBeDefined();
  });
});

test("the decoder rejects a mangled file, or reads one that encodes back to the same bytes", () => {
  const place = fc.oneof(fc.noBias(fc.nat(STARK)), fc.noBias(fc.nat(bytes.length - 1)));
  const edits = fc.array(fc.tuple(place, fc.oneof(fc.nat(20), fc.nat(255))), { minLength: 1, maxLength: 4 });
  let read = 0;
  fc.assert(
    fc.property(edits, fc.option(place, { freq: 2 }), (changes, length) => {
      const mangled = bytes.slice(0, length ?? bytes.length);
      for (const [at, byte] of changes) mangled[at] = byte;
      if (rejectionOf(() => decodeRoundProof(mangled)) !== null) return;
      read++;
      expect(Buffer.compare(encodeRoundProof(decodeRoundProof(mangled)), mangled)).toBe(0);
    }),
    { numRuns: 1000 },
  );
  expect(read).toBeGreaterThan(100);
});
