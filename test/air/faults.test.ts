/** Faults that STARK verifiers have shipped, other than those of the transcript. */
import fc from "fast-check";
import { beforeAll, describe, expect, test } from "vitest";
import { TableBuilder } from "../../air/engine/table.js";
import { PROFILES } from "../../air/profiles.js";
import { checkShape } from "../../air/stark/shape.js";
import { type VerifyInput, verifyStark } from "../../air/stark/verifier.js";
import { CAP_WORDS } from "../../fri/merkle/shape.js";
import { FINAL_LOG_HEIGHT } from "../../fri/pcs/config.js";
import { ProofWriter } from "../../fri/transcript/writer.js";
import * as E from "../../spec/primitives/extension.js";
import { GENERATOR, mul, P, rootOfUnity } from "../../spec/primitives/field.js";
import { rejectionOf } from "../../spec/support/checks.js";
import { constantTables, proofOf, ruleAgainst, UNGROUND, verifyWith } from "./cheats.js";
import { counterExample } from "./example.js";

let honest: VerifyInput;
beforeAll(async () => {
  honest = await proofOf(counterExample(7), { ...UNGROUND, queries: 8 });
  verifyStark(honest);
});

test("a final polynomial that is too long is rejected, even if the rest is zeros", async () => {
  class Padding extends ProofWriter {
    override send(message: readonly E.Ext[]) {
      super.send(
        message.length === 2 ** FINAL_LOG_HEIGHT ? [...message, ...message.map(() => E.ZERO)] : message,
      );
    }
  }
  const input = await proofOf(counterExample(7), honest.profile, Padding);
  expect(input.proof.length).toBe(honest.proof.length + 4 * 2 ** FINAL_LOG_HEIGHT);
  expect(ruleAgainst(input)).toMatch(/^merkle/);
});

test.each([
  [[]],
  [[7]],
  [[7, 5, 5]],
  [[0, 5]],
  [[4, 5]],
  [[23, 5]],
  [[255, 5]],
  [[-7, 5]],
  [[7.5, 5]],
  [[NaN, 5]],
  [[7, 6]],
])("the heights %j are rejected before anything is read", (logHeights) => {
  expect(ruleAgainst({ ...honest, logHeights, proof: new Uint32Array() })).toBe("shape");
});

describe("a Merkle opening is rejected", () => {
  // With one table of three columns and one query, the first opening is: cap, row, two siblings.
  const table = new TableBuilder("three");
  table.columns("x", 3);
  const ROW_END = CAP_WORDS + 3;
  test.each<[string, (words: number[]) => number[]]>([
    ["with a row that runs on in a zero, which hashes alike", (words) => words.toSpliced(ROW_END, 0, 0)],
    ["with a row that lacks its last zero, which hashes alike", (words) => words.toSpliced(ROW_END - 1, 1)],
    ["with a path that is too short", (words) => words.slice(0, -8)],
    ["with a path that is too long", (words) => [...words, ...words.slice(-8)]],
  ])("%s", async (_, reshape) => {
    let openings = 0;
    class Reshaping extends ProofWriter {
      override sendOpening(words: Uint32Array) {
        super.sendOpening(openings++ === 0 ? Uint32Array.from(reshape([...words])) : words);
      }
    }
    const input = await proofOf(
      constantTables([[table, 7, 1, 2, 0]]),
      { ...UNGROUND, queries: 1 },
      Reshaping,
    );
    expect(ruleAgainst(input)).toMatch(/^merkle/);
  });
});

describe("buses", () => {
  const ends = (sent: [string, ...number[]], received: [string, ...number[]]) => {
    const table = new TableBuilder("ends");
    table.column("x");
    table.send("out", { name: sent[0], width: sent.length - 1 }, sent.slice(1), 1);
    table.receive("in", { name: received[0], width: received.length - 1 }, received.slice(1), 1);
    return constantTables([[table, 5, 0]]);
  };

  test("a tuple must have its bus's width, and a bus has one width", async () => {
    expect(() => new TableBuilder("t").send("out", { name: "bus", width: 2 }, [7], 1)).toThrow(
      "has 1 fields",
    );
    const input = await proofOf(ends(["bus", 7], ["bus", 7]));
    verifyStark(input);
    expect(() => verifyStark({ ...input, air: ends(["bus", 7], ["bus", 7, 0]).instance.air })).toThrow(
      "two widths",
    );
  });

  test("a tuple does not cross to another bus, whatever its width", async () => {
    for (const received of [[7], [7, 0], [6], [0, 7]]) {
      expect(ruleAgainst(await proofOf(ends(["one", 7], ["other", ...received])))).toBe("bus-balance");
    }
  });

  test("a shape at which p receives of one tuple would pass for none is rejected", () => {
    // 480 · 2^22 = p − 1, and a second table adds the rest.
    const [tall, short] = [new TableBuilder("tall"), new TableBuilder("short")];
    const bus = { name: "bus", width: 1 };
    for (let i = 0; i < 480; i++) tall.receive(`${i}`, bus, [7], 1);
    short.receive("once", bus, [7], short.column("count"));
    const air = { name: "wrap", publicValues: 0, tables: [tall.build(), short.build()] };
    expect(ruleAgainst({ ...honest, air, logHeights: [22, 5] })).toBe("count-wrap");
    expect(rejectionOf(() => checkShape(air, [21, 5]))).toBeNull();
  });
});

describe("the out-of-domain point", () => {
  /** Every challenge is z, and only the checks on z itself are left on. */
  const ruleAt = (z: number) =>
    rejectionOf(() =>
      verifyWith(honest, () => ({
        permute: (state) => state.map(() => E.embed(z)),
        assertEqual() {},
        open() {
          throw new RangeError("the point was let through");
        },
      })),
    )?.rule;

  test.each([
    ["the first row", 1],
    ["a row of the tallest table", rootOfUnity(7)],
    ["a row of the lowest table", rootOfUnity(5)],
    ["the first committed point", GENERATOR],
    ["a point of the last coset", mul(GENERATOR, rootOfUnity(8))],
  ])("is not %s", (_, z) => expect(ruleAt(z)).toBe("out-of-domain"));

  test("may be any other", () => expect(() => ruleAt(12345)).toThrow("let through"));
});

describe("a proof has one encoding", () => {
  test("no word may have p added to it", () => {
    for (let at = 0; at < honest.proof.length; at += 29) {
      expect(ruleAgainst({ ...honest, proof: honest.proof.with(at, honest.proof[at] + P) })).toBe(
        "canonical-word",
      );
    }
    expect(ruleAgainst({ ...honest, publicValues: [honest.publicValues[0] + P] })).toBe("public-values");
    expect(ruleAgainst({ ...honest, context: [5 + P] })).toBe("public-values");
  });

  test("no word may follow it, or be missing", () => {
    expect(ruleAgainst({ ...honest, proof: Uint32Array.of(...honest.proof, 0) })).toBe("trailing-bytes");
    expect(ruleAgainst({ ...honest, proof: honest.proof.subarray(0, -1) })).toBe("truncated");
  });

  test.each([PROFILES.default, PROFILES.blake3])(
    "under $name, a mangled proof is rejected, and crashes nothing",
    async (profile) => {
      const input = await proofOf(counterExample(7), { ...profile, grinding: UNGROUND.grinding, queries: 8 });
      const word = fc.oneof(fc.constantFrom(0, 1, P - 1, P, 2 ** 31, 2 ** 32 - 1), fc.nat(P - 1));
      const place = fc.noBias(fc.nat(input.proof.length - 1));
      fc.assert(
        fc.property(place, fc.constantFrom(1, 4, 8, 1000), word, (at, length, value) => {
          fc.pre(input.proof[at] !== value);
          expect(
            ruleAgainst({ ...input, proof: input.proof.slice().fill(value, at, at + length) }),
          ).toBeDefined();
        }),
        { numRuns: 300 },
      );
    },
  );
});
