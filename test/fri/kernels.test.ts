import { afterAll, describe, expect, test } from "vitest";
import { rotated, upload } from "../../fri/backends/backend.js";
import { openBackend } from "../../fri/backends/node.js";
import { ROW_FORMULAS } from "../../fri/backends/operations.js";
import { plainBackend } from "../../fri/backends/plain/backend.js";
import { evaluatePolynomial, interpolate } from "../../fri/backends/plain/ntt.js";
import { ProgramBuilder } from "../../fri/backends/program.js";
import { subgroup } from "../../fri/field/domain.js";
import { extension, scale } from "../../spec/primitives/extension.js";
import { add, mul, P } from "../../spec/primitives/field.js";
import { elements } from "./elements.js";

const simd = openBackend({ kind: "simd", threads: 2 });
afterAll(() => simd.close());

/** Runs the job on both backends, with the same random input, and expects the same output. */
async function agree(make) {
  const [expected, found] = await Promise.all(
    [plainBackend(), simd].map((backend) =>
      backend.exclusive(async () => {
        const random = elements(7);
        const columns = (count, rows) => Array.from({ length: count }, () => upload(backend, random(rows)));
        const { job, output } = make({ backend, columns, random });
        await backend.run([job]);
        return output.map((column) => Array.from(column));
      }),
    ),
  );
  expect(found.join()).toBe(expected.join());
  return found;
}

test("the plain transform evaluates and interpolates", () => {
  const coefficients = elements(1)(16);
  const at = (x) => coefficients.reduceRight((sum, c) => add(mul(sum, x), c), 0);
  expect(evaluatePolynomial(coefficients, 31)).toEqual(Array.from(subgroup(4), (x) => at(mul(31, x))));
  expect(interpolate(evaluatePolynomial(coefficients, 1))).toEqual(coefficients);
});

describe("SIMD agrees with plain", () => {
  test.each([5, 6, 7, 8, 11, 14])("on the extension of 2^%i rows", (logHeight) =>
    agree(({ backend, columns }) => {
      const targets = [31, 1, 12345].map((shift) => ({
        shift,
        columns: backend.allocate(3, 2 ** logHeight),
      }));
      const job = { kind: "extend", sources: columns(3, 2 ** logHeight), targets };
      return { job, output: targets.flatMap((target) => target.columns) };
    }),
  );

  describe.each(["poseidon2", "sha256", "blake3"])("on %s", (hash) => {
    const hashing = (width, rows, pair) =>
      agree(({ backend, columns }) => {
        const output = backend.allocate(8, rows);
        return { job: { kind: "hash", hash, pair, input: columns(width, rows), output }, output };
      });
    // Either side of a block, of SHA-256's padding, and of each shape of BLAKE3's tree.
    test.each([1, 8, 9, 13, 14, 15, 16, 17, 30, 256, 257, 512, 513, 1024, 1025, 1793])(
      "rows of %i",
      (width) => hashing(width, 5, false),
    );
    test.each([1, 128, 1001])("%i pairs", (rows) => hashing(16, rows, true));
  });

  test.each([1, 3, 4, 129, 1000])("on %i permutations", (count) =>
    agree(({ columns }) => {
      const [states] = columns(1, 16 * count);
      return { job: { kind: "permute", states }, output: [states] };
    }),
  );

  test("on permutations of states that it first puts together", () =>
    agree(({ backend, columns, random }) => {
      const [[heap], [states, output]] = [columns(1, 500), backend.allocate(2, 16 * 131)];
      const places = upload(
        backend,
        random(2 * 134).map((word) => word % 480),
      );
      return {
        job: { kind: "permute", states, output, absorbing: { heap, places } },
        output: [states, output],
      };
    }));

  test.each([0, 5])("on collecting %i rows of 70 columns", (count) =>
    agree(({ backend, columns, random }) => {
      const [[output], picks] = [
        columns(1, 400),
        upload(
          backend,
          random(count).map((word) => word % 64),
        ),
      ];
      const places = upload(backend, [320, 0, 160, 80, 240].slice(0, count));
      return { job: { kind: "collect", columns: columns(70, 64), picks, places, output }, output: [output] };
    }),
  );

  test.each([0, 1, 300, 512])("on gathering %i records into 512 rows", (count) =>
    agree(({ backend, columns, random }) => {
      const [[records], output] = [columns(1, 700), columns(5, 512)];
      const picks = upload(
        backend,
        random(count).map((word) => word % 100),
      );
      return { job: { kind: "gather", records, stride: 7, picks, output }, output };
    }),
  );

  test.each(Object.keys(ROW_FORMULAS))("on the instruction %s", (op) =>
    agree(({ columns }) => {
      const all = columns(ROW_FORMULAS[op].length, 64);
      const code = [{ op, outputs: [0], inputs: [...all.keys()].slice(1), scalars: [1] }];
      return { job: { kind: "program", code, slots: 0, columns: all, scalars: [3, P - 5] }, output: all };
    }),
  );

  test("on permutations and products of the extreme words", () =>
    agree(({ backend }) => {
      const edges = [0, 1, (P - 1) / 2, (P + 1) / 2, P - 1];
      const [a, b] = [1, 5].map((step) =>
        upload(
          backend,
          Array.from({ length: 1024 }, (_, i) => edges[Math.floor(i / step) % 5]),
        ),
      );
      const builder = new ProgramBuilder();
      const [x, y] = [a, b].map((column) => builder.read(() => column));
      const output = backend.allocate(7, 1024);
      const { mul, constant } = builder.base;
      const lanes = [
        mul(x, y),
        mul(x, x),
        mul(x, constant(P - 1)),
        ...builder.ext.mul([x, x, x, x], [y, y, y, y]),
      ];
      for (const [i, lane] of lanes.entries()) builder.write(() => output[i], lane);
      const [permuted] = backend.allocate(1, 1024);
      backend.runNow([{ kind: "permute", states: b, output: permuted }]);
      return { job: builder.compile()(), output: [...output, permuted] };
    }));

  test.each([0, 3, 11])("on the least nonce for %i bits", async (bits) => {
    const [[nonce]] = await agree(({ backend, columns }) => {
      const best = upload(backend, [P]);
      return {
        job: { kind: "grind", state: columns(1, 16)[0], bits, first: 0, count: 2 ** 15, best },
        output: [best],
      };
    });
    expect(nonce).toBeLessThan(2 ** 15);
  });

  test.each([32, 4096])("on inner products of %i rows, the largest values included", (rows) =>
    agree(({ backend, columns }) => {
      const largest = upload(backend, Array(rows).fill(P - 1));
      const [output] = backend.allocate(1, 4 * 19);
      const job = {
        kind: "inner-product",
        columns: [largest, ...columns(18, rows)],
        weights: [largest, ...columns(3, rows)],
        output,
      };
      return { job, output: [output] };
    }),
  );

  test.each([32, 512])("on a program over %i rows, which computes what it says", async (rows) => {
    const builder = new ProgramBuilder();
    const [a, b] = [0, 4].map((first) => builder.readWide((env, k) => env.input[first + k]));
    const cells = Array.from({ length: 20 }, (_, i) => builder.read((env) => rotated(env.input[i])));
    const weights = cells.map((_, i) => builder.challenge((env) => env.weights[i]));
    const quotient = builder.ext.mul(a, builder.invertWide(b));
    builder.writeWide((env, k) => env.output[k], builder.ext.sub(quotient, builder.combine(weights, cells)));
    const program = builder.compile();

    const challenges = cells.map((_, i) => elements(i)(4));
    const found = await agree(({ backend, columns }) => {
      const env = { input: columns(20, rows), output: backend.allocate(4, rows), weights: challenges };
      return { job: program(env), output: [...env.output, ...env.input] };
    });
    for (let row = 0; row < rows; row++) {
      const [result, x, y] = [0, 4, 8].map((first) =>
        found.slice(first, first + 4).map((column) => column[row]),
      );
      const sum = challenges.map((w, i) => scale(w, found[4 + i][(row + 1) % rows])).reduce(extension.add);
      expect(extension.mul(extension.add(result, sum), y)).toEqual(x);
    }
  });
});

test("kernels reach addresses past 2 GiB", async () => {
  const backend = openBackend({ kind: "simd", threads: 2 });
  backend.allocate(1, 2 ** 29);
  const values = elements(3)(2 ** 15);
  const [source, target] = [upload(backend, values), backend.allocate(1, values.length)];
  await backend.run([{ kind: "extend", sources: [source], targets: [{ shift: 1, columns: target }] }]);
  expect(source.byteOffset).toBeGreaterThan(2 ** 31);
  expect(target[0].join()).toBe(values.join());
  await backend.close();
});
