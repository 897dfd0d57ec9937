/**
 * Coset extension of one column a task. The inverse transform leaves the coefficients in bit-reversed
 * order and the forward transform takes them so, and each coset's shift is folded into its twiddles.
 * Nothing is ever permuted or scaled in a pass of its own.
 *
 * A pass does two layers of butterflies on four vectors. The two layers that lie inside a vector are done
 * on transposed 4 × 4 blocks, which stay transposed between the two transforms.
 *
 * @module
 */
import { inverse, mul, pow } from "../../../spec/primitives/field.js";
import { subgroup } from "../../field/domain.js";
import { memoize } from "../../support/memo.js";
import {
  call,
  forRange,
  hold,
  type Int,
  load,
  loadInt,
  loadSplat,
  type Routine,
  repeat,
  routine,
  shuffle,
  store,
  transpose,
  type Vec,
  when,
} from "./emit.js";
import { shoupQuotient, VectorField } from "./field.js";

/** Groups of four twiddles, each followed by their four Shoup quotients. */
function twiddleTable(count: number, twiddle: (i: number) => number): Uint32Array {
  const table = new Uint32Array(2 * count);
  for (let i = 0; i < count; i++) {
    const [at, w] = [2 * i - (i & 3), twiddle(i)];
    table[at] = w;
    table[at + 4] = shoupQuotient(w);
  }
  return table;
}

/** Entry k belongs to block k of any layer: ω^−reverse(k). The scale 1 / n follows them. */
export const inverseTwiddles: (logHeight: number) => Uint32Array = memoize((logHeight: number) => {
  const [elements, half] = [subgroup(logHeight), 2 ** (logHeight - 1)];
  const reversed = new Uint32Array(half);
  for (let k = 1; k < half; k++) reversed[k] = (reversed[k >> 1] >> 1) | ((k & 1) * (half >> 1));
  return twiddleTable(half + 4, (k) =>
    k < half ? elements[-reversed[k] & (2 * half - 1)] : inverse(2 * half),
  );
});

/** Entry m + j belongs to butterfly j of the layer that joins halves of m: (shift · ω^j)^(n / 2m). */
export const forwardTwiddles: (logHeight: number) => (shift: number) => Uint32Array = memoize(
  (logHeight: number) =>
    memoize((shift: number) => {
      const elements = subgroup(logHeight);
      const shifts = Array.from({ length: logHeight }, (_, layer) =>
        pow(shift, 2 ** (logHeight - 1 - layer)),
      );
      return twiddleTable(elements.length, (i) => {
        const layer = 31 - Math.clz32(i || 1);
        return i === 0 ? 0 : mul(shifts[layer], elements[(i - (1 << layer)) << (logHeight - 1 - layer)]);
      });
    }),
);

type Twiddle = readonly [w: Vec, quotient: Vec];

const fourTwiddles = (at: Int, offset = 0): Twiddle => [load(at, offset), load(at, offset + 16)];
const oneTwiddle = (at: Int, offset = 0): Twiddle => [loadSplat(at, offset), loadSplat(at, offset + 16)];
const entry = (table: Int, i: Int): Int => hold(table.add(i.mul(8).sub(i.and(3).mul(4))));

function butterfly(f: VectorField, a: Vec, b: Vec, [w, quotient]: Twiddle): Vec[] {
  const product = f.mulShoup(b, w, quotient);
  return [f.add(a, product), f.sub(a, product)];
}

/** Pairs (0, 2) and (1, 3) under one twiddle, then (0, 1) and (2, 3) under one each. */
function inverseLayers(f: VectorField, x: readonly Vec[], [outer, left, right]: readonly Twiddle[]): Vec[] {
  const [a, c] = butterfly(f, x[0], x[2], outer);
  const [b, d] = f.looseSumAndDifference(x[1], f.mulShoup(x[3], ...outer));
  return [...butterfly(f, a, b, left), ...butterfly(f, c, d, right)];
}

/** The same network, with the roles of elements 1 and 2 exchanged. */
function forwardLayers(f: VectorField, x: readonly Vec[], twiddles: readonly Twiddle[]): Vec[] {
  const [a, c, b, d] = inverseLayers(f, [x[0], x[2], x[1], x[3]], twiddles);
  return [a, b, c, d];
}

/** Replaces the vectors that lie `stride` bytes apart, from `from` on, and stores them from `to` on. */
function update(count: number, from: Int, to: Int, stride: Int | number, change: (x: Vec[]) => Vec[]): void {
  const at = (base: Int, i: number): [Int, number] =>
    typeof stride === "number" ? [base, i * stride] : [base.add(stride.mul(i)), 0];
  const changed = change(Array.from({ length: count }, (_, i) => load(...at(from, i))));
  for (const [i, vector] of changed.entries()) store(...at(to, i), vector);
}

function inverseTransform(): Routine {
  const halves = routine((source, data, bytes) => {
    const [f, half] = [new VectorField(), hold(bytes.shr(1))];
    forRange(0, half, 16, (j) =>
      update(2, source.add(j), data.add(j), half, ([a, b]) => [f.add(a, b), f.sub(a, b)]),
    );
  });
  const quarters = routine((source, data, bytes, quarter, table) => {
    const [f, k] = [new VectorField(), hold(0)];
    forRange(0, bytes, quarter.mul(4), (block) => {
      const children = entry(table, hold(k.mul(2)));
      const twiddles = [oneTwiddle(entry(table, k)), oneTwiddle(children), oneTwiddle(children, 4)];
      forRange(block, block.add(quarter), 16, (j) => {
        update(4, source.add(j), data.add(j), quarter, (x) => inverseLayers(f, x, twiddles));
      });
      k.set(k.add(1));
    });
  });
  const insideVectors = routine((data, bytes, table) => {
    const [f, scale] = [new VectorField(), fourTwiddles(table.add(bytes))];
    forRange(0, bytes, 64, (j) => {
      const [first, second] = [fourTwiddles(table.add(j)), fourTwiddles(table.add(j), 32)];
      const pick = (lanes: number[]): Twiddle => [
        hold(shuffle(first[0], second[0], lanes)),
        hold(shuffle(first[1], second[1], lanes)),
      ];
      const twiddles = [fourTwiddles(table.add(j.shr(1))), pick([0, 2, 4, 6]), pick([1, 3, 5, 7])];
      update(4, data.add(j), data.add(j), 16, (x) =>
        inverseLayers(f, transpose(x), twiddles).map((y) => f.mulShoup(y, ...scale)),
      );
    });
  });
  return routine((source, data, bytes, table) => {
    const [from, quarter] = [hold(source), hold(bytes.shr(2))];
    when(hasOddLayer(bytes), () => {
      call(halves, source, data, bytes);
      from.set(data);
      quarter.set(quarter.shr(1));
    });
    repeat(() => {
      call(quarters, from, data, bytes, quarter, table);
      from.set(data);
      quarter.set(quarter.shr(2));
      return quarter.shr(4);
    });
    call(insideVectors, data, bytes, table);
  });
}

function forwardTransform(): Routine {
  const insideVectors = routine((source, data, bytes, table) => {
    const [f, twiddles] = [new VectorField(), [4, 8, 12].map((offset) => oneTwiddle(table, offset))];
    forRange(0, bytes, 64, (j) => {
      update(4, source.add(j), data.add(j), 16, (x) => transpose(forwardLayers(f, x, twiddles)));
    });
  });
  const quarters = routine((data, bytes, quarter, table) => {
    const f = new VectorField();
    forRange(data, data.add(bytes), quarter.mul(4), (block) => {
      const at = hold(table.add(quarter.mul(2)));
      forRange(block, block.add(quarter), 16, (j) => {
        const twiddles = [at, at.add(quarter.mul(2)), at.add(quarter.mul(4))].map((row) => fourTwiddles(row));
        update(4, j, j, quarter, (x) => forwardLayers(f, x, twiddles));
        at.set(at.add(32));
      });
    });
  });
  const halves = routine((data, bytes, table) => {
    const [f, half] = [new VectorField(), hold(bytes.shr(1))];
    forRange(0, half, 16, (j) => {
      const twiddle = fourTwiddles(table.add(bytes).add(j.mul(2)));
      update(2, data.add(j), data.add(j), half, ([a, b]) => butterfly(f, a, b, twiddle));
    });
  });
  return routine((source, data, bytes, table) => {
    call(insideVectors, source, data, bytes, table);
    const quarter = hold(16);
    repeat(() => {
      call(quarters, data, bytes, quarter, table);
      quarter.set(quarter.mul(4));
      return quarter.below(bytes.shr(1));
    });
    when(hasOddLayer(bytes), () => call(halves, data, bytes, table));
  });
}

function hasOddLayer(bytes: Int): Int {
  return bytes.and(0xaaaaaaaa);
}

/**
 * `sources` is a table of column addresses. Each target is two words: its twiddles, and its table of column
 * addresses. The coefficients wait in the last target, which is transformed in place.
 */
export function nttKernels(): Record<string, Routine> {
  const [toCoefficients, toValues] = [inverseTransform(), forwardTransform()];
  const extend = routine((task, _scratch, sources, bytes, twiddles, targets, lastTarget) => {
    const columnOf = (table: Int): Int => loadInt(table.add(task.mul(4)));
    const coefficients = columnOf(loadInt(lastTarget, 4));
    call(toCoefficients, columnOf(sources), coefficients, bytes, twiddles);
    forRange(targets, lastTarget.add(8), 8, (target) => {
      call(toValues, coefficients, columnOf(loadInt(target, 4)), bytes, loadInt(target));
    });
  });
  return { extend };
}
