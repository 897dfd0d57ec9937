/** The polynomial commitment against a prover who commits to anything, and opens it to anything. */
import { describe, expect, test, vi } from "vitest";
import { upload } from "../../fri/backends/backend.js";
import { localBackend } from "../../fri/backends/local.js";
import { cosetShifts, omega, subgroup } from "../../fri/field/domain.js";
import { planCommitment } from "../../fri/pcs/commit.js";
import type { FriConfig } from "../../fri/pcs/config.js";
import { proveOpening } from "../../fri/pcs/prover.js";
import { verifyOpening } from "../../fri/pcs/verifier.js";
import { Challenger } from "../../fri/transcript/challenger.js";
import { nativeMachine, Words } from "../../fri/transcript/native.js";
import { type Machine, ProofReader } from "../../fri/transcript/reader.js";
import { packDigest, spongeOn } from "../../fri/transcript/words.js";
import { ProofWriter } from "../../fri/transcript/writer.js";
import { type Ext, embed, extension, ONE, scale, ZERO } from "../../spec/primitives/extension.js";
import { add, GENERATOR, mul, pow, sub } from "../../spec/primitives/field.js";
import { rejectionOf } from "../../spec/support/checks.js";
import { joiningEverywhere } from "./joining.js";

const backend = localBackend();
const CONFIG: FriConfig = {
  version: 2,
  hash: "poseidon2",
  logBlowup: 1,
  queries: 100,
  grinding: { batching: 0, folding: 0, queries: 0 },
};
const Z: Ext = [5, 6, 7, 8];

/** A column's height, and the function whose values on the whole domain are committed. */
type Committal = [logHeight: number, f: (x: number) => number];

const ofDegree = (degree: number) => (x: number) => add(pow(x, degree), 3);
const noise = (x: number) => pow(add(x, 1), 1_000_003);

async function opening(columns: Committal[], config = CONFIG, Channel = ProofWriter) {
  return backend.exclusive(async () => {
    const groups = columns.map(([logHeight]) => ({
      logHeight,
      columns: [upload(backend, subgroup(logHeight))],
    }));
    const committed = planCommitment(backend, config, groups);
    for (const [m, [logHeight, f]] of columns.entries()) {
      for (const [c, shift] of cosetShifts(logHeight, config.logBlowup).entries()) {
        committed.matrices[m].cosets[c][0].set(subgroup(logHeight).map((x) => f(mul(shift, x))));
      }
    }
    const writer = new Channel(
      joiningEverywhere(backend, () => committed.matrices.map(({ cosets }) => cosets)),
      config,
    );
    // The first phase would extend honest polynomials over these values.
    await writer.run(...committed.phases.slice(1));
    const root = packDigest(config.hash, committed.tree.root());
    await proveOpening(writer, [committed], Z);
    return { config, commitment: { root, matrices: committed.matrices }, proof: writer.finish() };
  });
}

type Opening = Awaited<ReturnType<typeof opening>>;

const readerOf = ({ config, proof }: Opening, changes: Partial<Machine<Ext, Uint32Array>> = {}) =>
  new ProofReader({ ...nativeMachine(backend, config, new Words(config, proof)), ...changes });
const ruleAgainst = (input: Opening) =>
  rejectionOf(() => verifyOpening(readerOf(input), [input.commitment], Z))?.rule;

describe.each([1, 2])("at blowup 2^%i", (logBlowup) => {
  const config = { ...CONFIG, logBlowup };
  const honest: Committal[] = [
    [10, ofDegree(1023)],
    [8, ofDegree(255)],
    [5, ofDegree(31)],
  ];

  test("polynomials of the highest degree allowed are opened", async () => {
    expect(ruleAgainst(await opening(honest, config))).toBeUndefined();
  });

  test.each([0, 1, 2])(
    "matrix %i cannot be far from low degree, or have the degree of a taller one",
    async (m) => {
      const [logHeight] = honest[m];
      for (const f of [noise, ofDegree(2 ** logHeight + 1), ofDegree(2 ** (logHeight + 1) - 1)]) {
        expect(ruleAgainst(await opening(honest.with(m, [logHeight, f]), config))).toBe("fri-final");
      }
    },
  );

  test.each([0, 1, 2])("matrix %i can have one coefficient too many in version 1 alone", async (m) => {
    const columns = honest.with(m, [honest[m][0], ofDegree(2 ** honest[m][0])]);
    // The prover finds its values at ζ from one coset, on which x^height is constant. This one sends the true ones.
    class Truthful extends ProofWriter {
      override send(message: readonly Ext[]) {
        if (message.length === 6) {
          for (const [i, point] of [Z, scale(Z, omega(honest[m][0]))].entries()) {
            Object.assign(
              message[2 * m + i],
              extension.add(extension.pow(point, 2 ** honest[m][0]), embed(3)),
            );
          }
        }
        super.send(message);
      }
    }
    expect(ruleAgainst(await opening(columns, { ...config, version: 1 }, Truthful))).toBeUndefined();
    expect(ruleAgainst(await opening(columns, config, Truthful))).toBe("fri-final");
  });

  test.each([0, 1, 2, 3, 4, 5])(
    "opened value %i cannot be false, with the true quotient folded instead",
    async (i) => {
      class Lying extends ProofWriter {
        override send(message: readonly Ext[]) {
          super.send(message.length === 6 ? message.with(i, extension.add(message[i], ONE)) : message);
        }
      }
      expect(ruleAgainst(await opening(honest, config, Lying))).toBe(i < 4 ? "fri-folding" : "fri-final");
    },
  );
});

// With a weight that the fold also uses (1 or β), an error in the shorter matrix could cancel one in the taller.
test("a shorter matrix is rolled in with a power of the challenge that the fold has not used", async () => {
  const input = await opening(
    [
      [6, ofDegree(63)],
      [5, ofDegree(31)],
    ],
    { ...CONFIG, queries: 1 },
  );
  const honest = readerOf(input);
  const sample = vi.spyOn(honest.challenger, "sample");
  verifyOpening(honest, [input.commitment], Z);
  const challenges: Ext[] = sample.mock.results.map(({ value }) => value);
  const [kappa, beta, [index]] = [challenges[2], challenges[4], challenges[6]];

  // Under the same challenges, lower the shorter matrix's last opened value by one, and watch the final check.
  const misses: Ext[] = [];
  const proof = input.proof.with(12, sub(input.proof[12], 1));
  const reader = readerOf(
    { ...input, proof },
    { assertEqual: (a, b) => void misses.push(extension.sub(b, a)) },
  );
  vi.spyOn(reader.challenger, "sample").mockImplementation(() => challenges.shift() as Ext);
  verifyOpening(reader, [input.commitment], Z);

  const distance = extension.sub(embed(mul(GENERATOR, pow(omega(6), index % 64))), scale(Z, omega(5)));
  expect(extension.mul(misses[misses.length - 1], distance)).toEqual(
    [beta, beta, kappa].reduce(extension.mul),
  );
});

test("the challenger tells a message from its extension by zeros, and from its halves", () => {
  const [a, zero] = [embed(7), ZERO];
  const transcripts = [
    [[a]],
    [[a, zero]],
    [[a, zero, zero]],
    [[a, zero, zero, zero]],
    [[a], [zero]],
    [
      [a, zero],
      [zero, zero],
    ],
    [[zero]],
    [],
  ];
  const challenges = transcripts.map((messages) => {
    const challenger = new Challenger(spongeOn(backend));
    for (const message of messages) challenger.absorb(message);
    return challenger.sample().join();
  });
  expect(new Set(challenges).size).toBe(transcripts.length);
  expect(() => new Challenger(spongeOn(backend)).absorb([])).toThrow("empty message");
});
