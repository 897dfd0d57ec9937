/**
 * The interpreter of column programs, a tile of rows a task, and the inner products that open columns.
 *
 * @module
 */
import { P } from "../../../spec/primitives/field.js";
import { MAX_TERMS } from "../../field/numbers.js";
import { memoize } from "../../support/memo.js";
import type { Instruction } from "../backend.js";
import {
  type Operation,
  ROW_FORMULAS,
  type RowArithmetic,
  type RowOperation,
  rowFormula,
} from "../operations.js";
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
  splat,
  store,
  storeInt,
  transpose,
  type Vec,
  when,
} from "./emit.js";
import { toDoubles, VectorField } from "./field.js";
import { fetchAhead } from "./rows.js";

export const TILE_ROWS = 256;

const TERM_BYTES = 64;

const OPERATIONS = [...Object.keys(ROW_FORMULAS), "extensionMul", "combine", "invert"] as Operation[];

/**
 * Each instruction is its operation, its length in bytes, its outputs, then its inputs and a scalar, used or not.
 * `combine` pairs each input with its scalars. Operands are byte offsets into tables of words.
 */
export const encode: (code: readonly Instruction[]) => Uint32Array = memoize((code: readonly Instruction[]) =>
  Uint32Array.from(
    code.flatMap(({ op, outputs, inputs, scalars }) => {
      const read =
        op === "combine" ? inputs.flatMap((input, i) => [input, scalars[i]]) : [...inputs, scalars[0] ?? 0];
      const operands = [...outputs, ...read].map((index) => 4 * index);
      return [OPERATIONS.indexOf(op), 8 + 4 * operands.length, ...operands];
    }),
  ),
);

/** What an operation is given: its instruction, the addresses of the registers, the scalars and some room. */
interface Context {
  readonly f: VectorField;
  readonly at: Int;
  readonly bytes: Int;
  readonly scalars: Int;
  readonly staging: Int;
  register(operand: number): Int;
  resolve(offset: Int): Int;
}

/** Stores a formula of each vector of the tile into operand 0, four vectors a turn. */
function fill(op: RowOperation, { f, at, bytes, scalars, register }: Context): void {
  const formula = rowFormula(op);
  const [output, ...inputs] = Array.from({ length: formula.length }, (_, i) => register(i));
  const scalar = loadSplat(scalars.add(loadInt(at, 8 + 4 * formula.length)));
  const overP = f.overP(toDoubles(scalar));
  const arithmetic: RowArithmetic<Vec> = {
    ...{ add: f.add, sub: f.sub, mul: f.mul },
    scalar: () => scalar,
    scale: (a) => f.fromSigned(f.centeredProduct(a, scalar, overP)),
    looseSquare: (a) => f.centeredProduct(a, a),
  };
  forRange(0, bytes, 64, (j) => {
    const [to, ...from] = [output, ...inputs].map((base) => hold(base.add(j)));
    for (const offset of [0, 16, 32, 48])
      store(to, offset, formula(arithmetic, ...from.map((input) => load(input, offset))));
  });
}

function extensionMul({ f, bytes, register }: Context): void {
  const addresses = Array.from({ length: 12 }, (_, i) => register(i));
  forRange(0, bytes, 16, (j) => {
    const inputs = addresses.slice(4).map((address) => load(address.add(j)));
    f.extensionMul(inputs.slice(0, 4), inputs.slice(4), (k, coordinate) =>
      store(addresses[k].add(j), 0, coordinate),
    );
  });
}

/** Montgomery's trick along the tile: running products, one exponentiation, and the way back. */
function invert({ f, bytes, register }: Context): void {
  const [output, input, product] = [register(0), register(1), hold(splat(1))];
  forRange(0, bytes, 16, (j) => {
    store(output.add(j), 0, product);
    product.set(f.mul(product, load(input.add(j))));
  });
  const [inverse, exponent] = [hold(splat(1)), hold(P - 2)];
  repeat(() => {
    when(exponent.and(1), () => inverse.set(f.mul(inverse, product)));
    product.set(f.mul(product, product));
    exponent.set(exponent.shr(1));
    return exponent;
  });
  const j = hold(bytes);
  repeat(() => {
    j.set(j.sub(16));
    store(output.add(j), 0, f.mul(inverse, load(output.add(j))));
    inverse.set(f.mul(inverse, load(input.add(j))));
    return j;
  });
}

/** First gathers each term into a record of its own: its weights as doubles and as integers, and its address. */
function combine({ f, at, bytes, scalars, staging, register, resolve }: Context): void {
  const end = hold(staging);
  forRange(at.add(24), at.add(loadInt(at, 4)), 8, (term) => {
    const weights = load(scalars.add(loadInt(term, 4)));
    for (const [i, vector] of [...toDoubles(weights), weights].entries()) store(end, 16 * i, vector);
    storeInt(end, 48, resolve(loadInt(term)));
    end.set(end.add(TERM_BYTES));
  });
  forRange(0, bytes, 16, (j) => {
    const sums = f.sumsOfProducts<Int>((body) => forRange(staging, end, TERM_BYTES, body), {
      value: (term) => load(loadInt(term, 48).add(j)),
      weight: (term, k) => loadSplat(term, 32 + 4 * k),
      weightAsDoubles(term, k) {
        const weight = loadSplat(term, 8 * k, 64);
        return [weight, weight];
      },
    });
    for (const [k, sum] of sums.entries()) store(register(k).add(j), 0, sum);
  });
}

function perform(op: Operation, context: Context): void {
  if (op === "extensionMul") extensionMul(context);
  else if (op === "combine") combine(context);
  else if (op === "invert") invert(context);
  else fill(op, context);
}

/** The scratch space holds the address of each register, then the temporaries themselves, then the terms of a combination. */
export function scratchBytes(columns: number, slots: number): number {
  return 4 * (columns + slots) + 64 + slots * 4 * TILE_ROWS + TERM_BYTES * MAX_TERMS;
}

function interpreter(): Routine {
  const operations = OPERATIONS.map((op) =>
    routine((at, registers, bytes, scalars, staging) => {
      const resolve = (offset: Int): Int => loadInt(registers.add(offset));
      const register = (operand: number): Int => resolve(loadInt(at, 8 + 4 * operand));
      perform(op, { f: new VectorField(), at, bytes, scalars, staging, register, resolve });
    }),
  );
  return routine((task, scratch, code, codeEnd, columns, columnCount, slots, scalars, bytes) => {
    const [firstSlot, end] = [
      hold(scratch.add(columnCount.mul(4))),
      hold(scratch.add(columnCount.add(slots).mul(4))),
    ];
    forRange(0, columnCount.mul(4), 4, (i) =>
      storeInt(scratch.add(i), 0, loadInt(columns.add(i)).add(task.mul(bytes))),
    );
    const temporary = hold(end.add(64).and(-64));
    forRange(firstSlot, end, 4, (slot) => {
      storeInt(slot, 0, temporary);
      temporary.set(temporary.add(bytes));
    });
    fetchAhead(columns, columnCount, hold(task.mul(bytes)), bytes, temporary);
    const at = hold(code);
    repeat(() => {
      const op = loadInt(at);
      const dispatch = (from: number, to: number): void => {
        const middle = (from + to) >> 1;
        if (middle === from) call(operations[from], at, scratch, bytes, scalars, temporary);
        else
          when(
            op.below(middle),
            () => dispatch(from, middle),
            () => dispatch(middle, to),
          );
      };
      dispatch(0, operations.length);
      at.set(at.add(loadInt(at, 4)));
      return at.below(codeEnd);
    });
  });
}

export const INNER_PRODUCT_COLUMNS = 16;

/** What a vector of rows has of the four weights: for each, two vectors of doubles and one of integers. */
const WEIGHT_BYTES = 4 * 48;

/** A few columns a task, against four columns of weights, which are converted once for all of them. */
function innerProduct(): Routine {
  return routine((task, scratch, table, count, weightTable, bytes, outputs) => {
    const [f, first] = [new VectorField(), hold(task.mul(INNER_PRODUCT_COLUMNS))];
    const [columns, output] = [hold(table.add(first.mul(4))), hold(outputs.add(first.mul(16)))];
    const [width, chunk] = [
      hold(count.sub(first).min(INNER_PRODUCT_COLUMNS)),
      hold(bytes.min(4 * TILE_ROWS)),
    ];
    const weightsAt = (j: Int): Int => hold(scratch.add(j.mul(WEIGHT_BYTES / 16)));
    forRange(0, width, 1, (i) => store(output.add(i.mul(16)), 0, splat(0)));
    forRange(0, bytes, chunk, (start) => {
      fetchAhead(columns, width, start, chunk, scratch);
      forRange(0, 4, 1, (k) => {
        const weights = hold(loadInt(weightTable.add(k.mul(4))).add(start));
        forRange(0, chunk, 16, (j) => {
          const [weight, at] = [load(weights.add(j)), hold(weightsAt(j).add(k.mul(48)))];
          for (const [i, vector] of [...toDoubles(weight), weight].entries()) store(at, 16 * i, vector);
        });
      });
      forRange(0, width, 1, (i) => {
        const [column, total] = [
          hold(loadInt(columns.add(i.mul(4))).add(start)),
          hold(output.add(i.mul(16))),
        ];
        const sums = f.sumsOfProducts<[value: Int, weights: Int]>(
          (body) => forRange(0, chunk, 16, (j) => body([column.add(j), weightsAt(j)])),
          {
            value: ([value]) => load(value),
            weight: ([, at], k) => load(at, 48 * k + 32),
            weightAsDoubles: ([, at], k) => [load(at, 48 * k), load(at, 48 * k + 16)],
          },
        );
        store(
          total,
          0,
          transpose(sums).reduce((sum, lanes) => f.add(sum, lanes), load(total)),
        );
      });
    });
  });
}

export function machineKernels(): Record<string, Routine> {
  return { program: interpreter(), innerProduct: innerProduct() };
}
