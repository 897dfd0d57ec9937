/** Each attack here succeeds against a verifier that leaves one thing out of its transcript, and fails against ours. */
import { describe, expect, test } from "vitest";
import { TableBuilder } from "../../air/engine/table.js";
import { PROFILES } from "../../air/profiles.js";
import type { VerifyInput } from "../../air/stark/verifier.js";
import { ProofWriter } from "../../fri/transcript/writer.js";
import { type Ext, extension, ZERO } from "../../spec/primitives/extension.js";
import { add, P } from "../../spec/primitives/field.js";
import { rejectionOf } from "../../spec/support/checks.js";
import { Rejection } from "../../spec/support/rejection.js";
import {
  constantTables,
  DeafVerifier,
  proofOf,
  ruleAgainst,
  shifted,
  UNGROUND,
  verifyWith,
  wordsOf,
} from "./cheats.js";
import { counterExample } from "./example.js";

/** A table whose rule says that x is zero. No rule reads y. */
function zeroTable(name = "zero") {
  const table = new TableBuilder(name);
  table.rule("zero", "", table.column("x"));
  table.column("y");
  return table;
}

function expectOnlyDeafAccepts(deaf: DeafVerifier, forged: VerifyInput) {
  expect(rejectionOf(() => deaf.verify(forged))).toBeNull();
  expect(ruleAgainst(forged)).toBeDefined();
}

describe("a false statement cannot be saved by choosing late", () => {
  test("the opened values", async () => {
    const input = await proofOf(constantTables([[zeroTable(), 6, 1, 0]]));
    expect(ruleAgainst(input)).toBe("constraints");
    const deaf = new DeafVerifier(input);
    const [x] = deaf.starts.get(wordsOf(input, "opened values")) as number[];
    // A lie about x meets the rule, and a lie about y cancels it in the batch.
    const lie = deaf.solve(input, x, "constraints");
    expectOnlyDeafAccepts(
      deaf,
      shifted(shifted(input, x, lie), x + 4, extension.sub(ZERO, extension.mul(deaf.alpha, lie))),
    );
  });

  test("the LogUp sums", async () => {
    const bus = { name: "bus", width: 1 };
    const [sender, receiver] = [zeroTable("sender"), zeroTable("receiver")];
    sender.send("seven", bus, [7], 1);
    receiver.receive("seven", bus, [7], 1);
    // The two tables break their rule by opposite amounts, which opposite sums can absorb.
    const input = await proofOf(
      constantTables([
        [sender, 6, 1, 0],
        [receiver, 6, P - 1, 0],
      ]),
    );
    expect(ruleAgainst(input)).toBe("constraints");
    const deaf = new DeafVerifier(input);
    const [, first, second] = deaf.starts.get(4) as number[];
    const lie = deaf.solve(input, first, "constraints");
    expectOnlyDeafAccepts(deaf, shifted(shifted(input, first, lie), second, extension.sub(ZERO, lie)));
  });

  test("the final polynomial", async () => {
    const example = constantTables([[zeroTable(), 6, 1, 0]]);
    const lying = async (id: number) => {
      const profile = { ...UNGROUND, id, queries: 1 };
      const truthful = await proofOf(example, profile);
      const words = wordsOf(truthful, "opened values");
      const spy = new DeafVerifier(truthful);
      const lie = spy.solve(truthful, (spy.starts.get(words) as number[])[0], "constraints");
      // This prover opens x to what the rule needs, and folds the function, of high degree, that follows.
      class Lying extends ProofWriter {
        override send(message: readonly Ext[]) {
          if (4 * message.length === words) Object.assign(message[0], extension.add(message[0], lie));
          super.send(message);
        }
      }
      return proofOf(example, profile, Lying);
    };
    // A single query passes half of all such proofs. Take one that it does not.
    let input = await lying(0);
    for (let id = 1; id < 16 && ruleAgainst(input) === undefined; id++) input = await lying(id);
    expect(ruleAgainst(input)).toBe("fri-final");
    const deaf = new DeafVerifier(input);
    const [constant] = deaf.starts.get(wordsOf(input, "final polynomial")) as number[];
    expectOnlyDeafAccepts(deaf, shifted(input, constant, deaf.solve(input, constant, "fri-final")));
  });
});

describe("a proof does not carry over to", () => {
  // Nothing but the transcript tells these statements from the one that was proved.
  const tables = (last = zeroTable()) => {
    const example = constantTables(
      [
        [zeroTable(), 8, 0, 0],
        [zeroTable(), 7, 0, 0],
        [last, 6, 0, 0],
      ],
      [3],
    );
    // One column is not constant, or the proof would hold under any challenges.
    example.witness.traces[0].cells[300] = 1;
    return example;
  };
  const twice = zeroTable();
  twice.rule("again", "", twice.build().rules[0].constraints);

  test.each<[string, Partial<VerifyInput>]>([
    ["other public values", { publicValues: [4] }],
    ["another context", { context: [6] }],
    ["another shape", { logHeights: [8, 6, 7] }],
    ["another protocol identifier", { profile: { ...UNGROUND, id: 9 } }],
    ["another AIR", { air: tables(twice).instance.air }],
  ])("%s", async (_, change) => {
    const input = await proofOf(tables());
    expect(ruleAgainst(input)).toBeUndefined();
    expectOnlyDeafAccepts(new DeafVerifier(input), { ...input, ...change });
  });
});

test.each([PROFILES.default, PROFILES.sha256])(
  "under $name, every word before the openings moves the queries",
  async (profile) => {
    const input = await proofOf(counterExample(6), { ...profile, grinding: UNGROUND.grinding, queries: 8 });
    const queriesOf = (changed: Partial<VerifyInput>) =>
      rejectionOf(() =>
        verifyWith({ ...input, ...changed }, () => ({
          assertEqual() {},
          open(_root, _matrices, indices) {
            throw new Rejection("queries", indices.join());
          },
        })),
      )?.detail;
    const parts = ["roots", "nonces", "LogUp sums", "opened values", "final polynomial"];
    const count = parts.reduce((sum, part) => sum + wordsOf(input, part), 0);
    const changes: Partial<VerifyInput>[] = [
      {},
      { key: { ...input.key, root: input.key.root.toReversed() } },
      ...Array.from({ length: count }, (_, at) => ({
        proof: input.proof.with(at, add(input.proof[at] % P, 1)),
      })),
    ];
    expect(new Set(changes.map(queriesOf)).size).toBe(changes.length);
  },
);
