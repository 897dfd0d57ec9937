import { describe, expect, test } from "vitest";
import { answer, isBuilt } from "../../bench/plonky3/crate.js";
import { permuteOn, upload } from "../../fri/backends/backend.js";
import { openBackend } from "../../fri/backends/node.js";
import { evaluatePolynomial, interpolate } from "../../fri/backends/plain/ntt.js";
import { cosetShifts } from "../../fri/field/domain.js";
import { equal, extension, ONE, ZERO } from "../../spec/primitives/extension.js";
import { GENERATOR } from "../../spec/primitives/field.js";
import { permute } from "../../spec/primitives/poseidon2.js";
import { elements } from "./elements.js";

const random = elements(Number(process.env.SEED ?? 1));
const many = (count, length) => Array.from({ length: count }, () => random(length));

describe.skipIf(!isBuilt())("Plonky3 agrees (needs `cargo build --release` in bench/plonky3)", () => {
  test("on products and inverses in the extension field", () => {
    const pairs = many(2000, 8).map((words) => [words.slice(0, 4), words.slice(4)]);
    expect(pairs.map(([a, b]) => extension.mul(a, b))).toEqual(answer({ op: "multiply", pairs }));
    const units = [ONE, [0, 1, 0, 0], ...pairs.flat().filter((a) => !equal(a, ZERO))];
    expect(units.map((a) => extension.inverse(a))).toEqual(answer({ op: "invert", elements: units }));
  });

  test("on the specification's permutation", () => {
    const states = many(1000, 16);
    expect(states.map((state) => permute(state))).toEqual(answer({ op: "permute", states }));
  });

  test.each([0, 1, 2, 5, 10])("on the transform of 2^%i points, and its inverse", (logHeight) => {
    const columns = many(3, 2 ** logHeight);
    const values = answer({ op: "transform", columns });
    expect(columns.map((column) => evaluatePolynomial(column, 1))).toEqual(values);
    expect(values.map((column) => interpolate(column))).toEqual(columns);
  });

  describe.each(["plain", "simd"])("with the %s backend", (kind) => {
    const backend = openBackend({ kind, threads: 1 });

    test("on the permutation", () => {
      const states = many(1001, 16);
      const words = Uint32Array.from(states.flat());
      permuteOn(backend, words);
      expect([...words]).toEqual(answer({ op: "permute", states }).flat());
    });

    const logHeights = kind === "plain" ? [5, 8, 11] : [5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16];
    test.each(logHeights)("on the extension of 2^%i rows to twice and four times as many", (logHeight) => {
      const columns = many(3, 2 ** logHeight);
      for (const logBlowup of [1, 2]) {
        const extended = backend.scoped(() => {
          const targets = cosetShifts(logHeight, logBlowup).map((shift) => ({
            shift,
            columns: backend.allocate(columns.length, 2 ** logHeight),
          }));
          backend.runNow([
            { kind: "extend", sources: columns.map((column) => upload(backend, column)), targets },
          ]);
          // Point i of the whole domain is in coset i mod blowup.
          const point = (c, i) => targets[i % targets.length].columns[c][i >> logBlowup];
          return columns.map((_, c) =>
            Array.from({ length: 2 ** (logHeight + logBlowup) }, (_, i) => point(c, i)),
          );
        });
        expect(extended).toEqual(answer({ op: "extend", columns, logBlowup, shift: GENERATOR }));
      }
    });
  });
});
